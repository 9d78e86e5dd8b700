/*
 * reconcile.c
 *	  From the difference between two layouts to the work on the rows.
 */
#include "postgres.h"

#include "access/table.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "admin/ddl/backfill.h"
#include "admin/ddl/column_names.h"
#include "admin/ddl/definition.h"
#include "admin/ddl/hidden.h"
#include "admin/ddl/lifecycle.h"
#include "admin/ddl/reconcile.h"
#include "admin/ddl/walk.h"
#include "compat.h"
#include "storage/store/truncation.h"
#include "storage/upkeep/backlog.h"

typedef struct Change
{
	Relation relation;
	Table *table;
	List *checks;
	const Layout *before; /* NULL if the table is new */
	Layout *after;
} Change;

/* Would a heap table keep its bytes, and do keys keep their encoding? */
static bool
keeps_values(const ColumnLayout *before, const ColumnLayout *after)
{
	Node *cast;

	if (!column_is_stored(before) || !column_is_stored(after) ||
		(before->type == after->type && before->typmod == after->typmod))
		return true;
	if (before->codec.form != after->codec.form ||
		before->codec.type.kind != after->codec.type.kind ||
		before->codec.type.width != after->codec.type.width || !get_typisdefined(before->type))
		return false;

	cast = coerce_to_target_type(
		NULL, (Node *) makeVar(1, 1, before->type, before->typmod, InvalidOid, 0), before->type,
		after->type, after->typmod, COERCION_ASSIGNMENT, COERCE_IMPLICIT_CAST, -1);
	cast = eval_const_expressions(NULL, cast);
	while (cast && IsA(cast, RelabelType))
		cast = (Node *) ((RelabelType *) cast)->arg;
	return cast && IsA(cast, Var);
}

/* Says why the stored data cannot stay, or returns NULL if it can. */
static char *
find_conflict(const Change *change, const Occasion *occasion)
{
	ListCell *cell;

	foreach (cell, occasion->subcommands)
	{
		const AlterTableCmd *command = lfirst(cell);

		if (subcommand_sets_expression(command))
			return psprintf("Values of column \"%s\" would have to be generated again.",
							command->name);
	}
	for (int i = 0; i < change->after->count; i++)
	{
		const ColumnLayout *before = layout_column(change->before, i);
		const ColumnLayout *after = layout_column(change->after, i);
		const char *name = after->name ? after->name : before->name;

		if (!layout_keeps_place(before, after))
			return psprintf(before->kind == ATTRIBUTE_KEY || after->kind == ATTRIBUTE_KEY
								? "The place of column \"%s\" in the key would change."
								: "Column \"%s\" would be stored in another way.",
							name);
		if (!keeps_values(before, after))
			return psprintf("Values of column \"%s\" would have to be converted to type %s.", name,
							format_type_with_typemod(after->type, after->typmod));
	}
	return NULL;
}

/* Dead data must go too, or an older snapshot would read it under the new definition. */
static void
start_afresh(const Change *change, const char *conflict)
{
	Schema before = layout_schema(change->before, change->table);
	Walk *walk = walk_begin_as(change->table, &before);
	bool has_rows = walk_next(walk);

	walk_end(walk);
	if (has_rows)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot change how table \"%s\" is stored while it holds data",
					   change->table->name),
				errdetail_internal("%s", conflict),
				errhint("Copy the rows into a new table, or TRUNCATE this one first."));
	store_truncate(change->table->relid);
}

static Validation
plan_validation(const Change *change, const Occasion *occasion)
{
	Validation validation = {
		.domains = bms_copy(occasion->domains),
		.bounds = occasion->bounds,
		.showed_bare = change->before->admits_bare,
		.shows_bare = change->after->admits_bare,
	};
	ListCell *cell;

	for (int i = 0; i < change->after->count; i++)
	{
		const ColumnLayout *before = layout_column(change->before, i);
		const ColumnLayout *after = layout_column(change->after, i);

		if (after->not_null && !before->not_null &&
			(after->kind != ATTRIBUTE_KEY || change->table->has_statics))
			validation.not_null = bms_add_member(validation.not_null, i + 1);
		if (column_is_stored(after) && after->declared_type != before->declared_type &&
			DomainHasConstraints(after->declared_type))
			validation.domains = bms_add_member(validation.domains, i + 1);
	}
	foreach (cell, change->checks)
	{
		Check *check = lfirst(cell);

		if (check->validated && !list_member_oid(change->before->checks, check->oid))
			validation.checks = lappend(validation.checks, check);
	}
	return validation;
}

/* Could a hidden row come to be shown, or be shown by a later write without a new default? */
static bool
affects_hidden_rows(const Change *change)
{
	for (int i = 0; i < change->after->count; i++)
	{
		const Attribute *attribute = &change->table->attributes[i];

		if (i < change->before->count ? column_is_required(&change->before->columns[i]) &&
											!column_is_required(&change->after->columns[i])
									  : attribute->has_default)
			return true;
	}
	return false;
}

static void
revise_rows(const Change *change, const Occasion *occasion)
{
	Validation validation = plan_validation(change, occasion);
	bool validating = validation_is_needed(change->table, &validation);
	Schema before = layout_schema(change->before, change->table);

	if (validating || affects_hidden_rows(change))
		delete_hidden_rows(change->table, &before);
	backfill_defaults(change->relation, change->table, change->before->count,
					  occasion->subcommands);
	if (validating)
		validate_rows(change->relation, change->table, &validation);
}

static void
apply_change(const Change *change, const Occasion *occasion)
{
	const char *conflict = change->before ? find_conflict(change, occasion) : NULL;

	if (!change->before)
		create_private_tables(change->table->relid);
	else if (conflict)
		start_afresh(change, conflict);
	layout_record(change->table->relid, change->after);

	if (!change->before)
		advise_on_collations(change->table);
	else if (!conflict)
		revise_rows(change, occasion);
}

static Change
describe_change(Oid relid)
{
	Change change = {.before = layout_fetch(relid)};
	ListCell *cell;

	if (change.before)
		follow_column_names(relid, change.before);
	change.relation = table_open(relid, NoLock);
	change.table = table_describe(change.relation);
	change.checks = list_checks(change.relation);
	change.after = layout_describe(change.relation, change.table);
	foreach (cell, change.checks)
	{
		const Check *check = lfirst(cell);

		if (check->validated)
			change.after->checks = lappend_oid(change.after->checks, check->oid);
	}
	return change;
}

void
reconcile_table(Oid relid, const Occasion *occasion)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "clustore DDL", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Change change = describe_change(relid);

	check_definition(change.relation, change.table, change.checks);
	apply_change(&change, occasion);
	if (occasion->subcommands != NIL)
		backlog_note_change(change.table);
	table_close(change.relation, NoLock);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
}
