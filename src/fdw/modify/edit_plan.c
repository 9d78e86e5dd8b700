/*
 * edit_plan.c
 *	  Recognizing the assignments that change some elements of a collection.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"

#include "fdw/modify/edit_plan.h"
#include "fdw/modify/target.h"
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
			(!is_volatile(root, *operand) &&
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

List *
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
