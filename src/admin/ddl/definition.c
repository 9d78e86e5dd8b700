/*
 * definition.c
 *	  Refusing constraints and parents that merging or expiry could falsify.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteManip.h"
#include "utils/builtins.h"
#include "utils/syscache.h"

#include "admin/ddl/definition.h"
#include "admin/ddl/reach.h"

static Check *
read_check(HeapTuple tuple)
{
	Form_pg_constraint form = (Form_pg_constraint) GETSTRUCT(tuple);
	Check *check = palloc(sizeof(Check));
	bool null;
	Datum tree = SysCacheGetAttr(CONSTROID, tuple, Anum_pg_constraint_conbin, &null);

	*check = (Check){form->oid, pstrdup(NameStr(form->conname)),
					 stringToNode(TextDatumGetCString(tree)), form->convalidated};
	return check;
}

List *
list_checks(Relation relation)
{
	List *checks = NIL;
	ListCell *cell;

	foreach (cell, constraints_of(RelationGetRelid(relation)))
	{
		HeapTuple tuple = lfirst(cell);

		if (((Form_pg_constraint) GETSTRUCT(tuple))->contype == CONSTRAINT_CHECK)
			checks = lappend(checks, read_check(tuple));
	}
	return checks;
}

bool
expression_is_shared(const Table *table, Node *expression)
{
	ListCell *cell;

	foreach (cell, attributes_used(table, expression, 1))
	{
		if (!attribute_is_shared(table, table_attribute(table, (AttrNumber) lfirst_int(cell))))
			return false;
	}
	return true;
}

/* Is a simplified expression true or NULL, whatever the columns that remain in it hold? */
static bool
is_never_false(Node *expression)
{
	ListCell *cell;

	if (IsA(expression, Const))
		return ((Const *) expression)->constisnull ||
			   DatumGetBool(((Const *) expression)->constvalue);
	if (is_orclause(expression) || is_andclause(expression))
	{
		bool one_suffices = is_orclause(expression);

		foreach (cell, ((BoolExpr *) expression)->args)
		{
			if (is_never_false(lfirst(cell)) == one_suffices)
				return one_suffices;
		}
		return !one_suffices;
	}
	if (IsA(expression, CaseExpr))
	{
		foreach (cell, ((CaseExpr *) expression)->args)
		{
			if (!is_never_false((Node *) lfirst_node(CaseWhen, cell)->result))
				return false;
		}
		return is_never_false((Node *) ((CaseExpr *) expression)->defresult);
	}
	return false;
}

static Node *
replace_with_null(Var *var, replace_rte_variables_context *context)
{
	if (bms_is_member(Max(var->varattno, 0), context->callback_arg))
		return (Node *) makeNullConst(var->vartype, var->vartypmod, var->varcollid);
	return (Node *) copyObject(var);
}

/* Does a row that passes the check still pass once these attributes are NULL? */
static bool
survives_nulls(const Table *table, const Check *check, Bitmapset *nulled)
{
	ListCell *cell;

	foreach (cell,
			 make_ands_implicit((Expr *) eval_const_expressions(NULL, (Node *) check->expression)))
	{
		bool affected = false;
		ListCell *used;

		foreach (used, attributes_used(table, lfirst(cell), 1))
			affected |= bms_is_member(lfirst_int(used), nulled);
		if (affected &&
			!is_never_false(eval_const_expressions(
				NULL, replace_rte_variables(lfirst(cell), 1, 0, replace_with_null, nulled, NULL))))
			return false;
	}
	return true;
}

static _Noreturn void
refuse_check(const Table *table, const Check *check, const char *detail, const char *hint)
{
	ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("check constraint \"%s\" cannot be kept true on clustore table \"%s\"",
				   check->name, table->name),
			errdetail_internal("%s", detail), errhint("%s", hint));
}

/* Returns the one non-key attribute that a check may use, or NULL. */
static const Attribute *
only_cell_used(const Table *table, const Check *check, List *used)
{
	const Attribute *found = NULL;
	ListCell *cell;

	foreach (cell, used)
	{
		const Attribute *attribute = table_attribute(table, (AttrNumber) lfirst_int(cell));

		if (attribute->kind == ATTRIBUTE_KEY)
			continue;
		if (attribute->kind != ATTRIBUTE_CELL || attribute->collection)
			refuse_check(table, check,
						 psprintf("Column \"%s\" does not read back as any one write gave it.",
								  attribute->name),
						 "Test the values in a trigger instead.");
		if (found)
			refuse_check(table, check,
						 psprintf("Columns \"%s\" and \"%s\" may come from different writes.",
								  found->name, attribute->name),
						 "Give each non-key column a constraint of its own.");
		found = attribute;
	}
	return found;
}

/*
 * Unlike table->shows_bare_statics this ignores the table's parents, so that a
 * dump can be restored before it is attached.
 */
static bool
may_show_bare_statics(Relation relation, const Table *table)
{
	for (int i = 0; i < table->attribute_count; i++)
	{
		if (table->attributes[i].kind != ATTRIBUTE_DROPPED &&
			!attribute_is_shared(table, &table->attributes[i]) &&
			TupleDescAttr(RelationGetDescr(relation), i)->attnotnull)
			return false;
	}
	return table->has_statics;
}

static void
check_one(Relation relation, const Table *table, const Check *check)
{
	List *used = attributes_used(table, (Node *) check->expression, 1);
	const Attribute *value = only_cell_used(table, check, used);
	Bitmapset *unshared = NULL;
	ListCell *cell;

	foreach (cell, used)
	{
		if (!attribute_is_shared(table, table_attribute(table, (AttrNumber) lfirst_int(cell))))
			unshared = bms_add_member(unshared, lfirst_int(cell));
	}
	if (value && attribute_is_shared(table, value) && unshared)
		refuse_check(table, check,
					 psprintf("Static column \"%s\" shows on rows that were not written with it.",
							  value->name),
					 "Use only the partition key beside a static column.");

	if (value && !survives_nulls(table, check, bms_make_singleton(value->number)))
		refuse_check(
			table, check,
			psprintf("It can fail once the value of column \"%s\" expires.", value->name),
			"Let NULL pass the constraint; NOT NULL on the column makes the row expire with it.");
	if (may_show_bare_statics(relation, table) && !survives_nulls(table, check, unshared))
		refuse_check(table, check,
					 "It can fail for a partition with statics and no rows, which shows NULL in "
					 "the clustering columns.",
					 "Let NULL pass the constraint, or declare a clustering column NOT NULL.");
}

static void
check_parents(Relation relation, const Table *table)
{
	Bitmapset *bounded = bounded_attributes(relation);

	for (int number = -1; (number = bms_next_member(bounded, number)) >= 0;)
	{
		const Attribute *attribute = table_attribute(table, (AttrNumber) number);

		if (attribute->kind != ATTRIBUTE_KEY)
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("clustore table \"%s\" cannot be partitioned by non-key column \"%s\"",
						   table->name, attribute->name),
					errdetail("Writes to one row could go to different tables."),
					errhint("Add the column to partition_key or clustering_key."));
	}
}

static bool
is_temporary(Oid catalog, Oid object)
{
	return OidIsValid(object) &&
		   isAnyTempNamespace(get_object_namespace(&(ObjectAddress){catalog, object}));
}

/* The end of a session drops its temporary objects without firing an event trigger. */
static void
check_persistence(Relation relation, const Table *table)
{
	if (relation->rd_rel->relpersistence == RELPERSISTENCE_TEMP)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("clustore table \"%s\" cannot be temporary", table->name));
	for (int i = 0; i < table->attribute_count; i++)
	{
		Form_pg_attribute form = TupleDescAttr(RelationGetDescr(relation), i);

		if (!form->attisdropped && (is_temporary(TypeRelationId, form->atttypid) ||
									is_temporary(CollationRelationId, form->attcollation)))
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("column \"%s\" of clustore table \"%s\" cannot have a temporary type "
						   "or collation",
						   NameStr(form->attname), table->name));
	}
}

void
check_definition(Relation relation, const Table *table, List *checks)
{
	ListCell *cell;

	check_persistence(relation, table);
	check_parents(relation, table);
	foreach (cell, checks)
		check_one(relation, table, lfirst(cell));
}

/* That statement leaves the bounds behind as a CHECK, and cannot be undone once it has begun. */
void
check_concurrent_detach(Relation relation, const Table *table)
{
	if (may_show_bare_statics(relation, table) && !table->allows_null_clustering)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot detach clustore table \"%s\" concurrently", table->name),
				errdetail("Its bounds would fail for a partition with statics and no rows."),
				errhint("Leave out CONCURRENTLY, or declare a clustering column NOT NULL."));
}

void
advise_on_collations(const Table *table)
{
	for (int field = table->schema.partition_key_count; field < table->schema.key_count; field++)
	{
		const Attribute *attribute = table->by_field[field];

		if (OidIsValid(attribute->collation) &&
			!attribute_sorts_as_stored(attribute, attribute->collation))
			ereport(NOTICE,
					errmsg("clustering column \"%s\" is stored in byte order, not in that of its "
						   "collation",
						   attribute->name),
					errhint("Declare it COLLATE \"C\", so that ranges and ORDER BY on it can use "
							"the stored order."));
	}
}
