/*
 * scan.h
 *	  The state of a ForeignScan node that returns a table's rows, or aggregates of them.
 */
#ifndef CLUSTORE_SCAN_H
#define CLUSTORE_SCAN_H

#include "fdw/scan/aggregate.h"
#include "fdw/scan/interleave.h"

typedef struct RowScan
{
	TableRead *read;
	TupleTableSlot *slot;
	Interleaving *interleaving; /* NULL unless the order needs it */
	Aggregation *aggregation;   /* NULL unless the scan aggregates */
	bool started;
	const Batch *batch; /* "row" is the next of its "count" rows */
	int row;
	int count;
} RowScan;

/* Sets up a RowScan that the caller has allocated, and makes it the node's fdw_state. */
extern void row_scan_init(RowScan *scan, ForeignScanState *node);

#endif
