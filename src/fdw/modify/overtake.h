/*
 * overtake.h
 *	  Rows that a trigger or a function changes before its statement gets to them.
 */
#ifndef CLUSTORE_OVERTAKE_H
#define CLUSTORE_OVERTAKE_H

#include "fdw/modify/modify.h"

/* Raises an error if the old row is no longer as the scan saw it. */
extern void refuse_overtaken_row(Modify *modify);

#endif
