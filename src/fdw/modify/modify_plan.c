/*
 * modify_plan.c
 *	  Planning UPDATE and DELETE.
 *
 * The statement names the attributes of its target, which may be a parent of
 * our table and number them differently.  Their names are the same.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "access/table.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/appendinfo.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "utils/fmgroids.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"

#include "fdw/callbacks.h"
#include "fdw/modify/modify_plan.h"
#include "fdw/plan/conditions.h"

typedef struct EditPattern
{
	Oid function;
	int column_at; /* which argument is the column itself */
	CollectionEdit edit;
} EditPattern;

static const EditPattern patterns[] = {
	{F_ARRAY_APPEND, 0, EDIT_APPEND},
	{F_ARRAY_CAT, 0, EDIT_APPEND},
	{F_ARRAY_PREPEND, 1, EDIT_PREPEND},
	{F_ARRAY_CAT, 1, EDIT_PREPEND},
	{F_ARRAY_REMOVE, 0, EDIT_REMOVE_VALUE},
	{F_JSONB_CONCAT, 0, EDIT_PUT},
	{F_JSONB_CONCAT, 1, EDIT_PUT_MISSING},
	{F_JSONB_DELETE_JSONB_TEXT, 0, EDIT_REMOVE_KEY},
	{F_JSONB_DELETE_JSONB__TEXT, 0, EDIT_REMOVE_KEYS},
};

static Oid
target_relid(PlannerInfo *root)
{
	return planner_rt_fetch(root->parse->resultRelation, root)->relid;
}

static const Attribute *
target_attribute(PlannerInfo *root, const Table *table, int number)
{
	Oid target = target_relid(root);

	if (target != table->relid)
		number = get_attnum(table->relid, get_attname(target, (AttrNumber) number, false));
	return table_attribute(table, (AttrNumber) number);
}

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

static bool
is_target_column(PlannerInfo *root, Node *expression, int number)
{
	const Var *var = (const Var *) strip_implicit_coercions(expression);

	return IsA(var, Var) && var->varno == root->parse->resultRelation && var->varattno == number;
}

static Const *
empty_map(void)
{
	return makeConst(JSONBOID, -1, InvalidOid, -1,
					 DirectFunctionCall1(jsonb_in, CStringGetDatum("{}")), false, false);
}

/* Is it the column, or COALESCE(column, '{}')? */
static bool
is_edited_column(PlannerInfo *root, Node *expression, int number)
{
	const List *choices = IsA(expression, CoalesceExpr) ? ((CoalesceExpr *) expression)->args : NIL;

	if (list_length(choices) == 2 && equal(lsecond(choices), empty_map()))
		expression = linitial(choices);
	return is_target_column(root, expression, number);
}

/* Returns InvalidOid, and no arguments, if it is no call of a function or an operator. */
static Oid
called_function(Node *call, List **arguments)
{
	*arguments = NIL;
	if (IsA(call, OpExpr))
	{
		*arguments = ((OpExpr *) call)->args;
		return get_opcode(((OpExpr *) call)->opno);
	}
	if (IsA(call, FuncExpr))
	{
		*arguments = ((FuncExpr *) call)->args;
		return ((FuncExpr *) call)->funcid;
	}
	return InvalidOid;
}

/* An empty map reads as NULL, which the strict operators || and - would never let it leave. */
static void
take_null_as_empty(PlannerInfo *root, Node *expression, int number)
{
	List *arguments;
	Oid function = called_function(strip_implicit_coercions(expression), &arguments);
	ListCell *cell;

	check_stack_depth();
	if (function != F_JSONB_CONCAT && function != F_JSONB_DELETE_JSONB_TEXT &&
		function != F_JSONB_DELETE_JSONB__TEXT)
		return;
	foreach (cell, arguments)
	{
		if (is_target_column(root, lfirst(cell), number) && exprType(lfirst(cell)) == JSONBOID)
		{
			CoalesceExpr *choice = makeNode(CoalesceExpr);

			choice->coalescetype = JSONBOID;
			choice->args = list_make2(lfirst(cell), empty_map());
			choice->location = -1;
			lfirst(cell) = choice;
		}
		else
			take_null_as_empty(root, lfirst(cell), number);
	}
}

/* Does the call take the same elements for equal as the column's own collation does? */
static bool
compares_as_column(Node *call, const Attribute *attribute)
{
	Oid collation = exprInputCollation(call);

	return collation == attribute->collation ||
		   (equality_is_bytewise(collation) && equality_is_bytewise(attribute->collation));
}

/* Subqueries have been planned by now, which hides them from contain_volatile_functions(). */
static bool
has_volatile_subplan(Node *node, void *global)
{
	if (node == NULL)
		return false;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, has_volatile_subplan, global, 0);
	if (IsA(node, SubPlan))
	{
		const PlannerInfo *subroot =
			list_nth(((PlannerGlobal *) global)->subroots, ((SubPlan *) node)->plan_id - 1);

		if (contain_volatile_functions((Node *) subroot->parse) ||
			has_volatile_subplan((Node *) subroot->parse, global) ||
			has_volatile_subplan((Node *) subroot->init_plans, global))
			return true;
	}
	return expression_tree_walker(node, has_volatile_subplan, global);
}

/* Recognizes the edit in the expression that is assigned to the target's column "number". */
static CollectionEdit
match_edit(PlannerInfo *root, Node *expression, int number, Node **operand)
{
	Node *call = strip_implicit_coercions(expression);
	List *arguments;
	Oid function = called_function(call, &arguments);

	for (size_t i = 0; arguments != NIL && i < lengthof(patterns); i++)
	{
		const EditPattern *pattern = &patterns[i];

		if (pattern->function != function ||
			!is_edited_column(root, list_nth(arguments, pattern->column_at), number))
			continue;
		*operand = list_nth(arguments, 1 - pattern->column_at);

		/* An operand that is handed over is evaluated twice, and compared with stored elements. */
		if (pattern->edit < EDIT_PUT ||
			(!contain_volatile_functions(*operand) && !has_volatile_subplan(*operand, root->glob) &&
			 getBaseType(exprType(call)) == getBaseType(exprType(expression))))
			return pattern->edit;
	}
	return EDIT_REPLACE;
}

char *
edit_operand_name(int column)
{
	return psprintf("clustore_operand_%d", column);
}

static void
add_junk_once(PlannerInfo *root, Node *expression, char *name)
{
	ListCell *cell;

	foreach (cell, root->processed_tlist)
	{
		const TargetEntry *entry = lfirst(cell);

		if (entry->resjunk && entry->resname && strcmp(entry->resname, name) == 0)
			return;
	}
	root->processed_tlist =
		lappend(root->processed_tlist,
				makeTargetEntry((Expr *) copyObjectImpl(expression),
								(AttrNumber) (list_length(root->processed_tlist) + 1), name, true));
}

/* Lists an UPDATE's element-wise edits, and makes sure that the plan computes their operands. */
static List *
plan_edits(PlannerInfo *root, const Table *table)
{
	List *edits = NIL;
	ListCell *cell;

	foreach (cell, root->update_colnos)
	{
		int number = lfirst_int(cell);
		const Attribute *attribute = target_attribute(root, table, number);
		const TargetEntry *assigned = list_nth(root->processed_tlist, foreach_current_index(cell));
		Node *operand = NULL;
		CollectionEdit edit;

		if (!attribute->collection)
			continue;

		/* A parent's expressions also serve its other children. */
		if (attribute->collection == COLLECTION_MAP && target_relid(root) == table->relid)
			take_null_as_empty(root, (Node *) assigned->expr, number);
		edit = match_edit(root, (Node *) assigned->expr, number, &operand);
		if (edit == EDIT_REMOVE_VALUE &&
			!compares_as_column(strip_implicit_coercions((Node *) assigned->expr), attribute))
			edit = EDIT_REPLACE;
		if (edit >= EDIT_PUT)
			add_junk_once(root, operand, edit_operand_name(assigned->resno));
		if (edit != EDIT_REPLACE)
			edits = lappend(edits, list_make3_int(attribute->number, edit, assigned->resno));
	}
	return edits;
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

/* Do a DELETE's WHERE clause, views and policies name no clustering or regular column? */
static bool
removes_statics(PlannerInfo *root, const Table *table)
{
	int target = root->parse->resultRelation;
	Bitmapset *named = NULL;
	int member = -1;

	pull_varattnos((Node *) root->parse->jointree, target, &named);
	pull_varattnos((Node *) planner_rt_fetch(target, root)->securityQuals, target, &named);
	while ((member = bms_next_member(named, member)) >= 0)
	{
		int number = member + FirstLowInvalidHeapAttributeNumber;

		if (number == InvalidAttrNumber ||
			(number > 0 && !attribute_is_shared(table, target_attribute(root, table, number))))
			return false;
	}
	return true;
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
	return list_make3(
		makeBoolean(bms_membership(root->all_baserels) == BMS_MULTIPLE || has_rival(root, table)),
		makeBoolean(plan->operation == CMD_DELETE && removes_statics(root, table)),
		plan_edits(root, table));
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
