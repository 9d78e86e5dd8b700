/*
 * insert.c
 *	  INSERT and COPY, which read nothing unless they must not overwrite.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "executor/nodeModifyTable.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteHandler.h"
#include "utils/snapmgr.h"

#include "fdw/callbacks.h"
#include "fdw/modify/move.h"
#include "storage/write/lookup.h"

/* Has an UPDATE taken the row out of another partition of the same parent? */
static bool
row_is_moving(const Modify *modify)
{
	return modify->node->operation == CMD_UPDATE;
}

static bool
skips_conflicts(const Modify *modify)
{
	const ModifyTable *plan = (const ModifyTable *) modify->node->ps.plan;

	return plan && plan->onConflictAction == ONCONFLICT_NOTHING;
}

static bool
is_generated(const Modify *modify, const Attribute *attribute)
{
	TupleDesc descriptor = RelationGetDescr(modify->target->ri_RelationDesc);

	return TupleDescAttr(descriptor, attribute->number - 1)->attgenerated != '\0';
}

/* Is a generated column computed from one that the statement leaves as it was? */
static bool
generates_from_old_cells(const Modify *modify)
{
	int count = modify->table->schema.column_count;
	Bitmapset *inputs = NULL;

	for (int i = 0; i < count; i++)
	{
		const Attribute *attribute = modify->inserts[i].attribute;

		if (attribute && is_generated(modify, attribute))
			pull_varattnos(build_column_default(modify->target->ri_RelationDesc, attribute->number),
						   1, &inputs);
	}
	for (int i = 0; inputs && i < count; i++)
	{
		const CellWrite *write = &modify->inserts[i];

		if (write->attribute && !write->given && attribute_is_in(write->attribute, inputs))
			return true;
	}
	return false;
}

static void
plan_inserts(Modify *modify)
{
	const Table *table = modify->table;
	Bitmapset *given = bms_copy(ExecGetInsertedCols(modify->target, modify->node->ps.state));
	bool routed = modify->target->ri_RootResultRelInfo != NULL;

	/* A routed row has its parent's defaults.  A NULL write time or life asks for nothing. */
	for (int i = 0; i < table->attribute_count; i++)
	{
		const Attribute *attribute = &table->attributes[i];

		if (attribute->kind >= ATTRIBUTE_WRITETIME ||
			(attribute->has_default && (!routed || is_generated(modify, attribute))))
			given = bms_add_member(given, attribute->number - FirstLowInvalidHeapAttributeNumber);
	}
	modify->inserts = modify_plan_cells(modify, given);
	if (!row_is_moving(modify))
	{
		MemoryContext caller = MemoryContextSwitchTo(modify->context);

		modify->plain = plain_writer_create(modify->mutation, given);
		MemoryContextSwitchTo(caller);
	}

	if (!row_is_moving(modify) && generates_from_old_cells(modify))
	{
		modify->old_slot = modify_make_slot(modify, &TTSOpsVirtual);
		modify->merged_slot = modify_make_slot(modify, &TTSOpsVirtual);
	}
}

/* A view's default or a trigger may fill a column that the statement left out. */
static bool
is_written(const CellWrite *write, const TupleTableSlot *slot)
{
	return write->attribute && (write->given || !slot_value(slot, write->attribute->number).isnull);
}

/* The row with its generated columns as they follow from it and from the cells that it keeps. */
static const TupleTableSlot *
regenerate(Modify *modify, TupleTableSlot *slot)
{
	Table *table = modify->table;
	TupleTableSlot *old = modify->old_slot;
	TupleTableSlot *merged = modify->merged_slot;

	if (!lookup_values(table, &modify->mutation->key, GetActiveSnapshot(), old))
		return slot;
	ExecClearTuple(merged);
	for (int i = 0; i < table->attribute_count; i++)
	{
		const Attribute *attribute = &table->attributes[i];
		bool kept = attribute->kind == ATTRIBUTE_CELL &&
					!is_written(&modify->inserts[attribute->field - table->schema.key_count], slot);

		merged->tts_values[i] =
			slot_getattr(kept ? old : slot, attribute->number, &merged->tts_isnull[i]);
	}
	ExecStoreVirtualTuple(merged)->tts_tableOid = table->relid;
	ExecComputeStoredGenerated(modify->target, modify->node->ps.state, merged, CMD_INSERT);
	modify_check_row(modify, merged, modify->target->ri_RootResultRelInfo != NULL);
	return merged;
}

static WriteStamp
later_stamp(WriteStamp a, WriteStamp b)
{
	return (WriteStamp){Max(a.time, b.time), Max(a.expiry, b.expiry)};
}

/*
 * The marker is as new as the newest of the row's values, and lives as long as
 * the last of them.  So a row whose values all have their own write times or
 * lives leaves no row of NULLs behind when they are deleted or expire.
 */
static void
write_cells(Modify *modify, const TupleTableSlot *slot, const TupleTableSlot *values)
{
	const Schema *schema = &modify->table->schema;
	Mutation *mutation = modify->mutation;
	WriteStamp marker = {NO_TIME, NO_TIME};
	bool any_value = false;

	for (int i = 0; i < schema->column_count; i++)
	{
		const CellWrite *write = &modify->inserts[i];
		NullableDatum value;
		WriteStamp stamp;

		if (!is_written(write, slot) || !modify_has_cell(modify, write, slot))
			continue;
		value = slot_value(values, write->attribute->number);
		stamp = modify_stamp(modify, write, slot);
		mutation_set_value(mutation, write->attribute, value, stamp);
		any_value |= !value.isnull;
		if (!value.isnull && !schema->columns[i].is_static)
			marker = later_stamp(marker, stamp);
	}
	if (!mutation->key.bare || !any_value)
		mutation_set_marker(mutation, marker.time == NO_TIME ? mutation->stamp : marker);
}

TupleTableSlot *
clustoreExecForeignInsert(EState *estate, ResultRelInfo *target, TupleTableSlot *slot,
						  TupleTableSlot *plan_slot)
{
	Modify *modify = target->ri_FdwState;
	MemoryContext caller = modify_begin_row(modify);
	Mutation *mutation = modify->mutation;
	WriteStamp usual = mutation->stamp;

	if (!modify->inserts)
		plan_inserts(modify);
	modify_check_row(modify, slot, target->ri_RootResultRelInfo != NULL);
	row_key_set(&mutation->key, modify->table, slot);

	if (row_is_moving(modify))
		move_take_key(modify);
	if (skips_conflicts(modify) && vacancies_claim(modify_vacancies(modify)).taken)
		slot = NULL;
	else if (modify->plain && !modify->merged_slot)
		plain_write(modify->plain, slot);
	else
	{
		write_cells(modify, slot, modify->merged_slot ? regenerate(modify, slot) : slot);
		mutation_apply(mutation);
	}
	mutation->stamp = usual;
	MemoryContextSwitchTo(caller);
	return slot;
}
