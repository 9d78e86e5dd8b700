/*
 * clock.h
 *	  Write times, and the present as expiry sees it.
 */
#ifndef CLUSTORE_CLOCK_H
#define CLUSTORE_CLOCK_H

#include "storage/table/table.h"

/* A write time above every earlier one in this database, whatever happened since. */
extern int64 clock_tick(Table *table);

/* Makes later ticks exceed "time". */
extern void clock_raise(Table *table, int64 time);

/* The start of the statement, or of the transaction above READ COMMITTED. */
extern int64 clock_now(void);

#endif
