/*
 * aggregate_plan.h
 *	  Planning aggregates that the engine computes.
 */
#ifndef CLUSTORE_AGGREGATE_PLAN_H
#define CLUSTORE_AGGREGATE_PLAN_H

#include "nodes/pathnodes.h"
#include "nodes/plannodes.h"

/*
 * "input" is any relation; only a clustore table, or a subquery that scans one,
 * gets paths.  "partial" ones give states for an Agg node above to combine.
 */
extern void add_aggregate_paths(PlannerInfo *root, RelOptInfo *input, RelOptInfo *grouped,
								const GroupPathExtraData *extra, bool partial);

extern ForeignScan *plan_aggregates(const ForeignPath *path, List *tlist, Plan *outer_plan);

#endif
