/*
 * plan.c
 *	  From the chosen path to a scan's plan.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "optimizer/optimizer.h"
#include "optimizer/planmain.h"
#include "optimizer/prep.h"
#include "optimizer/restrictinfo.h"

#include "fdw/callbacks.h"
#include "fdw/modify/modify_plan.h"
#include "fdw/plan/aggregate_plan.h"
#include "fdw/plan/estimate.h"

/* The numbers of the attributes that the expressions use. */
static List *
attributes_used(const RelOptInfo *rel, const Table *table, List *expressions)
{
	Bitmapset *used = NULL;
	List *numbers = NIL;

	pull_varattnos((Node *) expressions, rel->relid, &used);
	for (int i = 0; i < table->attribute_count; i++)
	{
		const Attribute *attribute = &table->attributes[i];

		if (attribute->kind != ATTRIBUTE_DROPPED &&
			(bms_is_member(attribute->number - FirstLowInvalidHeapAttributeNumber, used) ||
			 bms_is_member(InvalidAttrNumber - FirstLowInvalidHeapAttributeNumber, used)))
			numbers = lappend_int(numbers, attribute->number);
	}
	return numbers;
}

/* The executor rechecks no row of a foreign table, so the scan itself must lock. */
static void
choose_purpose(PlannerInfo *root, const RelOptInfo *rel, const Table *table, ScanSpec *spec)
{
	PlanRowMark *mark = get_plan_rowmark(root->rowMarks, rel->relid);
	CmdType command = root->parse->commandType;

	if ((command == CMD_UPDATE || command == CMD_DELETE) &&
		bms_is_member((int) rel->relid, root->all_result_relids))
		spec->purpose = command == CMD_DELETE || update_may_move_rows(root, table) ? SCAN_TO_DELETE
																				   : SCAN_TO_UPDATE;
	else if (mark && mark->strength != LCS_NONE)
	{
		spec->purpose = mark->strength >= LCS_FORNOKEYUPDATE ? SCAN_TO_LOCK : SCAN_TO_SHARE;
		spec->wait_policy = mark->waitPolicy;
	}
}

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

	spec.attributes = attributes_used(rel, table, list_concat_copy(rel->reltarget->exprs, local));
	choose_purpose(root, rel, table, &spec);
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
