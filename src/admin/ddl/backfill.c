/*
 * backfill.c
 *	  Writes that DDL makes, dated as the rows that they go to.
 *
 * A default gets the write time of its row's INSERT and the row's last expiry.
 * No existing tombstone covers it, since that INSERT is alive; any tombstone
 * that will remove the row covers it too; and it lengthens no row's life.
 */
#include "postgres.h"

#include "catalog/heap.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_coerce.h"
#include "rewrite/rewriteHandler.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "admin/ddl/backfill.h"
#include "admin/ddl/walk.h"
#include "compat.h"
#include "storage/write/mutation.h"

#define NO_STAMP ((WriteStamp){PENDING_TIME, NO_TIME})

typedef struct Filler
{
	const Attribute *attribute;
	ExprState *expression;
	NullableDatum value;
} Filler;

typedef struct Backfill
{
	const Table *table;
	EState *estate;
	List *fillers; /* generated columns last, as they may use the others */
	bool has_statics;
	Mutation *rows;

	/* The statics are written once all of the partition's rows have been seen. */
	Mutation *heads;
	MemoryContext partition_context;
	WriteStamp partition_stamp;
} Backfill;

static Node *
default_as_added(Form_pg_attribute form, const ColumnDef *column)
{
	ParseState *state = make_parsestate(NULL);
	Node *of_type = get_typdefault(form->atttypid);

	if (column->raw_default)
		return cookDefault(state, copyObject(column->raw_default), form->atttypid, form->atttypmod,
						   NameStr(form->attname), '\0');
	if (!of_type)
		return NULL;
	return coerce_to_target_type(state, of_type, exprType(of_type), form->atttypid, form->atttypmod,
								 COERCION_ASSIGNMENT, COERCE_IMPLICIT_CAST, -1);
}

/* A default that the same statement sets afterwards is for new rows only. */
static Node *
default_for_old_rows(Relation relation, Form_pg_attribute form, List *subcommands)
{
	const ColumnDef *added = NULL;
	bool replaced = false;
	ListCell *cell;

	foreach (cell, subcommands)
	{
		const AlterTableCmd *command = lfirst(cell);

		if (subcommand_adds_column(command))
		{
			if (strcmp(castNode(ColumnDef, command->def)->colname, NameStr(form->attname)) == 0)
				added = castNode(ColumnDef, command->def);
		}
		else if (command->subtype == AT_ColumnDefault || command->subtype == AT_AddIdentity)
			replaced |= strcmp(command->name, NameStr(form->attname)) == 0;
	}
	return added && replaced ? default_as_added(form, added)
							 : build_column_default(relation, form->attnum);
}

static void
add_fillers(Backfill *backfill, Relation relation, int first, List *subcommands)
{
	List *generated = NIL;

	for (int i = first; i < backfill->table->attribute_count; i++)
	{
		const Attribute *attribute = &backfill->table->attributes[i];
		Form_pg_attribute form = TupleDescAttr(RelationGetDescr(relation), i);
		List **list = form->attgenerated ? &generated : &backfill->fillers;
		Node *expression;
		Filler *filler;

		if (attribute->kind != ATTRIBUTE_CELL ||
			!(expression = default_for_old_rows(relation, form, subcommands)))
			continue;
		filler = palloc(sizeof(Filler));
		*filler = (Filler){attribute, ExecPrepareExpr((Expr *) expression, backfill->estate)};
		*list = lappend(*list, filler);
		backfill->has_statics |= attribute_is_shared(backfill->table, attribute);
	}
	backfill->fillers = list_concat(backfill->fillers, generated);
}

/* For a row with no live marker, the oldest live cell stands for the INSERT. */
static WriteStamp
stamp_of_row(const Schema *schema, const Row *row, int64 now)
{
	WriteStamp stamp = {PENDING_TIME, row_stats(schema, row).last_expiry};

	if (cell_is_live(&row->marker, now))
		return (WriteStamp){row->marker.time, stamp.expiry};
	for (int i = 0; i < schema->column_count; i++)
	{
		const Column *column = &schema->columns[i];

		if (column->role != COLUMN_SPELLING &&
			column_is_live(column, &row->cells[i], now, &schema->place))
			stamp.time = Min(stamp.time, row->cells[i].time);
	}
	return stamp;
}

static WriteStamp
stamp_spanning(WriteStamp a, WriteStamp b)
{
	return (WriteStamp){Min(a.time, b.time), Max(a.expiry, b.expiry)};
}

/* Fills the row in.  A static's default is evaluated once for a partition. */
static void
evaluate_defaults(Backfill *backfill, const Walk *walk, TupleTableSlot *row)
{
	ExprContext *context = GetPerTupleExprContext(backfill->estate);
	ListCell *cell;

	context->ecxt_scantuple = row;
	ResetExprContext(context);
	foreach (cell, backfill->fillers)
	{
		Filler *filler = lfirst(cell);
		int index = filler->attribute->number - 1;
		Form_pg_attribute form = TupleDescAttr(row->tts_tupleDescriptor, index);
		bool is_static = attribute_is_shared(backfill->table, filler->attribute);
		MemoryContext caller = CurrentMemoryContext;

		if (!is_static && walk->batch->bare)
			continue;
		if (!is_static || walk->starts_partition)
			filler->value.value =
				ExecEvalExprSwitchContext(filler->expression, context, &filler->value.isnull);
		if (is_static && walk->starts_partition && !filler->value.isnull)
		{
			MemoryContextSwitchTo(backfill->partition_context);
			filler->value.value = datumCopy(filler->value.value, form->attbyval, form->attlen);
			MemoryContextSwitchTo(caller);
		}
		row->tts_values[index] = filler->value.value;
		row->tts_isnull[index] = filler->value.isnull;
	}
}

static void
write_values(const Backfill *backfill, Mutation *mutation, WriteStamp stamp)
{
	ListCell *cell;

	foreach (cell, backfill->fillers)
	{
		const Filler *filler = lfirst(cell);

		if (!filler->value.isnull && attribute_is_shared(backfill->table, filler->attribute) ==
										 (mutation == backfill->heads))
			mutation_set_value(mutation, filler->attribute, filler->value, stamp);
	}
	mutation_apply(mutation);
}

static void
finish_partition(Backfill *backfill)
{
	if (backfill->has_statics && backfill->partition_stamp.time != PENDING_TIME)
		write_values(backfill, backfill->heads, backfill->partition_stamp);
	MemoryContextReset(backfill->partition_context);
}

static void
fill_row(Backfill *backfill, Walk *walk)
{
	const Schema *schema = &backfill->table->schema;
	TupleTableSlot *row = walk_row(walk);
	WriteStamp stamp = stamp_of_row(schema, walk->batch->row, walk->now);

	if (walk->starts_partition)
	{
		finish_partition(backfill);
		row_key_set(&backfill->heads->key, backfill->table, row);
		backfill->partition_stamp = stamp_of_row(schema, walk->batch->head, walk->now);
	}
	backfill->partition_stamp = stamp_spanning(backfill->partition_stamp, stamp);
	evaluate_defaults(backfill, walk, row);
	if (walk->batch->bare)
		return;
	row_key_set(&backfill->rows->key, backfill->table, row);
	write_values(backfill, backfill->rows, stamp);
}

static void
fill_rows(Backfill *backfill, Relation relation, Table *table)
{
	Walk *walk = walk_begin(relation, table);

	backfill->rows = mutation_open(table, walk->command);
	backfill->heads = mutation_open(table, walk->command);
	backfill->partition_context = AllocSetContextCreate(
		backfill->estate->es_query_cxt, "clustore backfill partition", ALLOCSET_SMALL_SIZES);
	while (walk_next(walk))
		fill_row(backfill, walk);
	finish_partition(backfill);
	mutation_close(backfill->heads);
	mutation_close(backfill->rows);
	walk_end(walk);
}

void
backfill_defaults(Relation relation, Table *table, int first, List *subcommands)
{
	Backfill backfill = {
		.table = table, .estate = CreateExecutorState(), .partition_stamp = NO_STAMP};

	add_fillers(&backfill, relation, first, subcommands);
	if (backfill.fillers != NIL)
		fill_rows(&backfill, relation, table);
	FreeExecutorState(backfill.estate);
}
