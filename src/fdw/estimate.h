/*
 * estimate.h
 *	  How large a table is, and what a scan of it returns and costs.
 */
#ifndef CLUSTORE_ESTIMATE_H
#define CLUSTORE_ESTIMATE_H

#include "fdw/conditions.h"

/* What the planner knows of a clustore table: its RelOptInfo's fdw_private. */
typedef struct PlannedTable
{
	Table *table;
	double rows;
	double partitions;
	double runs;
	double bytes;
	Conditions conditions; /* from its own restrictions, with no join's */
} PlannedTable;

typedef struct ScanEstimate
{
	double partitions; /* entered */
	double rows_read;  /* within the slices */
	double rows;       /* returned */
	Cost startup_cost;
	Cost total_cost;
} ScanEstimate;

/* Takes the sizes from the runs' headers, so they are right with no ANALYZE. */
extern void estimate_table(PlannedTable *planned);

extern ScanEstimate estimate_scan(PlannerInfo *root, RelOptInfo *rel, const Conditions *conditions,
								  ScanOrder order);

#endif
