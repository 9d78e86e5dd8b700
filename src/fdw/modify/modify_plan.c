/*
 * modify_plan.c
 *	  Planning UPDATE and DELETE.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "access/table.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/appendinfo.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"

#include "compat.h"
#include "fdw/callbacks.h"
#include "fdw/modify/edit_plan.h"
#include "fdw/modify/modify_plan.h"
#include "fdw/modify/target.h"
#include "fdw/plan/conditions.h"

static Table *
table_of_entry(PlannerInfo *root, Index index)
{
	Relation relation = table_open(planner_rt_fetch(index, root)->relid, NoLock);
	Table *table = table_get(relation);

	table_close(relation, NoLock);
	return table;
}

bool
update_may_move_rows(PlannerInfo *root, const Table *table)
{
	Relation relation = table_open(table->relid, NoLock);
	bool moves = (relation->trigdesc && relation->trigdesc->trig_update_before_row) ||
				 (relation->rd_att->constr && relation->rd_att->constr->has_generated_stored);
	ListCell *cell;

	table_close(relation, NoLock);
	foreach (cell, root->update_colnos)
		moves |= target_attribute(root, table, lfirst_int(cell))->kind == ATTRIBUTE_KEY;
	return moves;
}

/* The old row identifies itself.  PostgreSQL fetches it for every UPDATE of a foreign table. */
void
clustoreAddForeignUpdateTargets(PlannerInfo *root, Index target, RangeTblEntry *entry,
								Relation relation)
{
	if (root->parse->commandType == CMD_UPDATE)
		plan_edits(root, table_get(relation));
	else
		add_row_identity_var(root,
							 makeVar((int) target, InvalidAttrNumber, RECORDOID, -1, InvalidOid, 0),
							 target, "wholerow");
}

/*
 * The planner has folded constants by now, and with them perhaps the only mention of a column, as
 * in "$1 IS NULL OR c < $1".  The privileges that the statement needs still tell of it, unless
 * RETURNING needs them too, or a view or a rule has put another target after the one written.
 */
static Bitmapset *
columns_in_conditions(PlannerInfo *root)
{
	const Query *query = root->parse;
	int target = query->resultRelation;
	RangeTblEntry *entry = planner_rt_fetch(target, root);
	Bitmapset *returned = NULL;
	Bitmapset *named = NULL;

	pull_varattnos((Node *) query->returningList, target, &returned);

	/* In "RETURNING f(t)", only the columns that an inlined f() uses are left of the whole row. */
	if (query->returningList != NIL)
		returned = bms_add_member(returned, InvalidAttrNumber - FirstLowInvalidHeapAttributeNumber);
	if (target == 1)
		named = bms_difference(columns_selected(query, entry), returned);
	pull_varattnos((Node *) query->jointree, target, &named);
	pull_varattnos((Node *) entry->securityQuals, target, &named);
	return named;
}

/* Do a DELETE's WHERE clause, views and policies name no clustering or regular column? */
static bool
removes_statics(PlannerInfo *root, const Table *table)
{
	Bitmapset *named = columns_in_conditions(root);
	int member = -1;

	while ((member = bms_next_member(named, member)) >= 0)
	{
		int number = member + FirstLowInvalidHeapAttributeNumber;

		if (number == InvalidAttrNumber ||
			(number > 0 && !attribute_is_shared(table, target_attribute(root, table, number))))
			return false;
	}
	return true;
}

static bool
is_volatile_source(Node *node, void *root)
{
	return is_volatile(root, node);
}

/*
 * Could its conditions tell two rows apart without naming a column in which they differ?  The range
 * table has its policies, and the subqueries that a join may run again for each row.
 */
static bool
picks_by_chance(PlannerInfo *root)
{
	return is_volatile(root, (Node *) root->parse->jointree) ||
		   range_table_walker(root->parse->rtable, is_volatile_source, root, 0);
}

/* "parent" is known to be the table or an ancestor, which spares a search. */
static bool
changes_rows_of(const Query *query, Oid relid, Oid parent)
{
	Oid target;

	if (query->commandType != CMD_UPDATE && query->commandType != CMD_DELETE)
		return false;
	target = rt_fetch(query->resultRelation, query->rtable)->relid;
	return target == parent || list_member_oid(find_all_inheritors(target, NoLock, NULL), relid);
}

/* Has the whole statement, with its WITH clause, another UPDATE or DELETE of the table's rows? */
static bool
has_rival(PlannerInfo *root, const Table *table)
{
	Oid parent = target_relid(root);
	int count;
	ListCell *cell;

	while (root->parent_root)
		root = root->parent_root;
	count = changes_rows_of(root->parse, table->relid, parent);
	foreach (cell, root->parse->cteList)
		count += changes_rows_of((Query *) lfirst_node(CommonTableExpr, cell)->ctequery,
								 table->relid, parent);
	return count > 1;
}

List *
clustorePlanForeignModify(PlannerInfo *root, ModifyTable *plan, Index target, int subplan)
{
	const Table *table = table_of_entry(root, target);

	if (plan->operation == CMD_INSERT)
		return NIL;
	return list_make4(
		makeBoolean(bms_membership(root->all_baserels) == BMS_MULTIPLE || has_rival(root, table)),
		makeBoolean(plan->operation == CMD_DELETE && removes_statics(root, table)),
		makeBoolean(picks_by_chance(root)), plan_edits(root, table));
}

/* The scan that feeds a DELETE this table's rows and does nothing else, if there is one. */
static ForeignScan *
find_bare_scan(Plan *plan, Index target)
{
	ListCell *cell;

	if (IsA(plan, Result) && !((Result *) plan)->resconstantqual && outerPlan(plan))
		plan = outerPlan(plan);
	if (IsA(plan, ForeignScan))
		return ((ForeignScan *) plan)->scan.scanrelid == target && plan->qual == NIL
				   ? (ForeignScan *) plan
				   : NULL;
	foreach (cell, IsA(plan, Append) ? ((Append *) plan)->appendplans : NIL)
	{
		ForeignScan *scan =
			IsA(lfirst(cell), ForeignScan) ? find_bare_scan(lfirst(cell), target) : NULL;

		if (scan)
			return scan;
	}
	return NULL;
}

/* The end of a prefix's slice may be no valid value, and so has no place in a tombstone. */
static bool
tests_prefix(const List *conditions)
{
	ListCell *cell;

	foreach (cell, conditions)
	{
		const List *condition = lfirst(cell);

		if (condition_is_test(condition) ? condition_test(condition).kind >= TEST_LIKE
										 : tests_prefix(junction_members(condition)))
			return true;
	}
	return false;
}

bool
clustorePlanDirectModify(PlannerInfo *root, ModifyTable *plan, Index target, int subplan)
{
	ForeignScan *scan =
		plan->operation == CMD_DELETE ? find_bare_scan(outerPlan(plan), target) : NULL;
	const Table *table = table_of_entry(root, target);
	ScanSpec spec;

	/* A function in RETURNING may change a row that is yet to be deleted. */
	if (!scan || has_rival(root, table) ||
		contain_volatile_functions((Node *) plan->returningLists))
		return false;
	spec = spec_from_list(scan->fdw_private);
	if (spec.filter != NIL || tests_prefix(spec.keys))
		return false;

	if (plan->returningLists == NIL)
		spec.attributes = NIL;
	spec.removes_statics = removes_statics(root, table);
	spec.counts_rows = plan->canSetTag;
	scan->fdw_private = spec_to_list(&spec);
	scan->operation = CMD_DELETE;
	scan->resultRelation = target;
	return true;
}
