/*
 * interleave.h
 *	  The rows of many partitions in one clustering order.
 */
#ifndef CLUSTORE_INTERLEAVE_H
#define CLUSTORE_INTERLEAVE_H

#include "fdw/scan/read.h"

typedef struct Interleaving Interleaving;

/* "slot" is a prepared virtual slot of the table's row type. */
extern Interleaving *interleave_create(TableRead *read, TupleTableSlot *slot);

/* Call this after each read_start(). */
extern void interleave_start(Interleaving *work);

/* Returns NULL at the end, or at the read's limit. */
extern TupleTableSlot *interleave_next(Interleaving *work);

#endif
