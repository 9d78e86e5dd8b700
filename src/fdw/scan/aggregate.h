/*
 * aggregate.h
 *	  A scan that gives a row of aggregates for all that it reads, or for each partition.
 */
#ifndef CLUSTORE_AGGREGATE_H
#define CLUSTORE_AGGREGATE_H

#include "fdw/scan/read.h"

typedef struct Aggregation Aggregation;

/* "slot" is a virtual slot for the spec's summaries.  "read" may be another node's. */
extern Aggregation *aggregation_create(const ScanSpec *spec, TableRead *read, TupleTableSlot *slot);

/* Call this after each read_start(). */
extern void aggregation_start(Aggregation *work);

/* Fills the slot, in the current context, or clears it at the end.  Adds the rows read to *rows. */
extern void aggregation_next(Aggregation *work, int64 *rows);

#endif
