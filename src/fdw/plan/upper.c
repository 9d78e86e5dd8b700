/*
 * upper.c
 *	  Offering paths for the steps of a query that follow its scan.
 */
#include "postgres.h"

#include "optimizer/planner.h"

#include "fdw/callbacks.h"
#include "fdw/plan/aggregate_plan.h"
#include "fdw/plan/limit.h"

static create_upper_paths_hook_type next_hook;

void
clustoreGetForeignUpperPaths(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input,
							 RelOptInfo *output, void *extra)
{
	if (stage == UPPERREL_GROUP_AGG || stage == UPPERREL_PARTIAL_GROUP_AGG)
		add_aggregate_paths(root, input, output, extra, stage == UPPERREL_PARTIAL_GROUP_AGG);
	else if (stage == UPPERREL_FINAL)
		add_limit_paths(root, input, output, extra);
}

/* No wrapper is asked about a subquery.  Planning one that scans our table loads this module. */
static void
add_paths_above_subquery(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input,
						 RelOptInfo *output, void *extra)
{
	if (next_hook)
		next_hook(root, stage, input, output, extra);
	if (stage == UPPERREL_GROUP_AGG && input->subroot)
		add_aggregate_paths(root, input, output, extra, false);
}

void
upper_paths_init(void)
{
	next_hook = create_upper_paths_hook;
	create_upper_paths_hook = add_paths_above_subquery;
}
