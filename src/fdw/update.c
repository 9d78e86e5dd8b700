/*
 * update.c
 *	  UPDATE: new cells for the columns assigned, or a move to another key.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "utils/datum.h"

#include "fdw/callbacks.h"
#include "fdw/edit.h"
#include "settings.h"
#include "storage/lookup.h"

static bool
has_before_triggers(const Modify *modify)
{
	return modify->target->ri_TrigDesc && modify->target->ri_TrigDesc->trig_update_before_row;
}

static void
plan_updates(Modify *modify)
{
	const Table *table = modify->table;
	List *junk = outerPlanState(modify->node)->plan->targetlist;
	ListCell *cell;

	modify->updates = modify_plan_cells(
		modify, ExecGetAllUpdatedCols(modify->target, modify->node->ps.state), false);

	/* After a trigger, the new value need not be what the expression gave. */
	foreach (cell, has_before_triggers(modify) ? NIL : modify->edits)
	{
		const List *edit = lfirst(cell);
		int field = table_attribute(table, (AttrNumber) linitial_int(edit))->field;
		CellWrite *write = &modify->updates[field - table->schema.key_count];

		write->edit = (CollectionEdit) lsecond_int(edit);
		write->operand = ExecFindJunkAttributeInTlist(junk, edit_operand_name(lthird_int(edit)));
	}
}

/* Giving a cell a write time or a life writes it again; so does a trigger that changes it. */
static bool
is_assigned(const Modify *modify, const CellWrite *write, const TupleTableSlot *slot)
{
	Form_pg_attribute form = TupleDescAttr(slot->tts_tupleDescriptor, write->attribute->number - 1);
	NullableDatum old_value = slot_value(modify->old_slot, form->attnum);
	NullableDatum new_value = slot_value(slot, form->attnum);

	if (write->given || write->time_column || write->ttl_column)
		return true;
	if (!has_before_triggers(modify) || (old_value.isnull && new_value.isnull))
		return false;
	return old_value.isnull != new_value.isnull ||
		   !datum_image_eq(old_value.value, new_value.value, form->attbyval, form->attlen);
}

static void
write_assigned(Modify *modify, TupleTableSlot *slot, TupleTableSlot *plan_slot, bool in_place)
{
	const Schema *schema = &modify->table->schema;
	Mutation *mutation = modify->mutation;

	for (int i = 0; i < schema->column_count; i++)
	{
		const CellWrite *write = &modify->updates[i];
		bool is_static = schema->columns[i].is_static;
		NullableDatum value;

		if (!write->attribute || !is_assigned(modify, write, slot))
			continue;
		value = slot_value(slot, write->attribute->number);
		if (mutation->key.bare && !is_static && value.isnull)
			continue;
		if (!in_place || !edit_collection(modify, write, slot, plan_slot))
			mutation_set_value(mutation, write->attribute, value,
							   modify_stamp(modify, write, slot));
	}
}

/* The latest expiry in a cell, or in a collection; NO_TIME if nothing is written there. */
static int64
expiry_of(const Table *table, const Attribute *attribute, const Cell *cell)
{
	TimeStats stats = NO_TIME_STATS;

	if (attribute->collection && cell->state == CELL_WRITTEN)
		collection_measure(cell, &stats, &table->schema.place);
	else
		stats_add_cell(&stats, cell);
	return stats.last_expiry;
}

/* Writes under the new key what the old row had, each cell with the life that it had left. */
static void
carry_over(Modify *modify, const TupleTableSlot *slot)
{
	Table *table = modify->table;
	Mutation *mutation = modify->mutation;
	Lookup old = lookup_open(table, &modify->old_key, claim_snapshot(modify_claim(modify)));
	bool was_bare = modify->old_key.bare;

	if (!mutation->key.bare && (was_bare || !old.row))
		mutation_set_marker(mutation, mutation->stamp);
	else if (!mutation->key.bare && cell_is_live(&old.row->marker, mutation->now))
		mutation_set_marker(mutation, (WriteStamp){PENDING_TIME, old.row->marker.expiry});

	for (int i = 0; i < table->schema.column_count; i++)
	{
		const Attribute *attribute = modify->updates[i].attribute;
		NullableDatum value;

		/* Statics belong to the partition, unless they are all that the row stands for. */
		if (!attribute || table->schema.columns[i].is_static != was_bare)
			continue;
		value = slot_value(slot, attribute->number);
		if (!value.isnull)
			mutation_set_value(
				mutation, attribute, value,
				(WriteStamp){PENDING_TIME, old.row ? expiry_of(table, attribute, &old.row->cells[i])
												   : mutation->stamp.expiry});
	}
	lookup_close(&old);
}

static void
move_row(Modify *modify, TupleTableSlot *slot)
{
	const RowKey *key = &modify->mutation->key;
	bool has_user_time = setting_write_timestamp.is_set;

	for (int i = 0; i < modify->table->schema.column_count; i++)
		has_user_time |= modify->updates[i].time_column != InvalidAttrNumber;
	if (has_user_time)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot change a key of table \"%s\" with a given write time",
					   modify->table->name),
				errhint("Delete the row, and insert it under its new key."));
	if (key->bare && !modify->old_key.bare)
		report_null_key(modify->table, modify->table->schema.partition_key_count);

	if (!bytes_equal(buf_bytes(&key->bytes), buf_bytes(&modify->old_key.bytes)))
		modify_require_free_key(modify);
	modify_delete_old_row(modify);
	carry_over(modify, slot);
}

static bool
key_is_unchanged(const Modify *modify)
{
	const RowKey *key = &modify->mutation->key;

	return bytes_equal(buf_bytes(&key->bytes), buf_bytes(&modify->old_key.bytes)) &&
		   bytes_equal(buf_bytes(&key->spellings), buf_bytes(&modify->old_key.spellings));
}

static void
update_row(Modify *modify, TupleTableSlot *slot, TupleTableSlot *plan_slot)
{
	bool in_place;

	if (!modify->updates)
		plan_updates(modify);
	slot_getallattrs(slot);
	for (int i = 0; i < modify->table->schema.column_count; i++)
	{
		if (modify->updates[i].edit != EDIT_REPLACE)
			edit_complete_row(&modify->updates[i], slot, plan_slot);
	}
	modify_check_row(modify, slot, false);
	row_key_set(&modify->mutation->key, modify->table, slot);

	in_place = key_is_unchanged(modify);
	if (!in_place)
		move_row(modify, slot);
	write_assigned(modify, slot, plan_slot, in_place);
	mutation_apply(modify->mutation);
}

TupleTableSlot *
clustoreExecForeignUpdate(EState *estate, ResultRelInfo *target, TupleTableSlot *slot,
						  TupleTableSlot *plan_slot)
{
	Modify *modify = target->ri_FdwState;
	MemoryContext caller = modify_begin_row(modify);
	bool first_time = modify_take_old_row(modify, plan_slot);

	if (first_time)
		update_row(modify, slot, plan_slot);
	MemoryContextSwitchTo(caller);
	return first_time ? slot : NULL;
}
