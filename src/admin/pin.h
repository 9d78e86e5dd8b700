/*
 * pin.h
 *	  Keeping the user's settings out of work that must not depend on them.
 *
 * Each sets some to fixed values.  End with AtEOXact_GUC(true, result).
 */
#ifndef CLUSTORE_PIN_H
#define CLUSTORE_PIN_H

/* What output functions look at. */
extern int pin_output_settings(void);

/* The few that could make input functions misread that output. */
extern int pin_input_settings(void);

/* Where DDL finds names and puts tables, and what it tells the client. */
extern int pin_ddl_settings(void);

#endif
