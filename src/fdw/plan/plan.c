/*
 * plan.c
 *	  From the chosen path to a scan's plan.
 */
#include "postgres.h"

#include "optimizer/planmain.h"
#include "optimizer/restrictinfo.h"

#include "fdw/callbacks.h"
#include "fdw/plan/aggregate_plan.h"
#include "fdw/plan/estimate.h"

static ForeignScan *
plan_rows(PlannerInfo *root, RelOptInfo *rel, const ForeignPath *path, List *tlist, List *clauses)
{
	const Table *table = planned_table_of(rel)->table;
	Conditions conditions = conditions_analyze(root, rel, table, clauses);
	ScanChoice choice = choice_of_path(path);
	List *operands;
	ScanSpec spec = choice_to_spec(&choice, &conditions, &operands);
	List *local = extract_actual_clauses(conditions.local_clauses, false);
	List *recheck = NIL;

	/* Another table's row may change, and ours must then be tested against it again. */
	if (root->rowMarks != NIL)
		recheck =
			extract_actual_clauses(list_difference_ptr(clauses, conditions.local_clauses), false);

	spec.attributes =
		attributes_used(table, (Node *) list_concat_copy(rel->reltarget->exprs, local), rel->relid);
	return make_foreignscan(tlist, local, rel->relid, operands, spec_to_list(&spec), NIL, recheck,
							NULL);
}

ForeignScan *
clustoreGetForeignPlan(PlannerInfo *root, RelOptInfo *rel, Oid relid, ForeignPath *path,
					   List *tlist, List *clauses, Plan *outer_plan)
{
	return IS_UPPER_REL(rel) ? plan_aggregates(path, tlist, outer_plan)
							 : plan_rows(root, rel, path, tlist, clauses);
}
