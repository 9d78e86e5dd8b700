/*
 * update.c
 *	  UPDATE: new cells for the columns assigned, or a move to another key.
 */
#include "postgres.h"

#include "executor/executor.h"

#include "fdw/callbacks.h"
#include "fdw/modify/edit.h"
#include "fdw/modify/move.h"
#include "storage/write/lookup.h"

/* Giving a cell a write time or a life writes it again. */
static bool
is_named(const CellWrite *write)
{
	return write->given || write->time_column || write->ttl_column;
}

/* Do RETURNING or AFTER triggers see this attribute of the new row? */
static bool
is_shown(const Modify *modify, const Attribute *attribute, const List *returned)
{
	const TriggerDesc *triggers = modify->target->ri_TrigDesc;

	return (triggers && triggers->trig_update_after_row) ||
		   list_member_int(returned, attribute->number);
}

/* The executor's new row has unsorted sets, old write times, and the old partition's statics. */
static void
plan_reading_back(Modify *modify)
{
	const Table *table = modify->table;
	List *returned = attributes_used(table, (Node *) modify->target->ri_returningList,
									 modify->target->ri_RangeTableIndex);

	for (int i = 0; i < table->attribute_count; i++)
	{
		const Attribute *attribute = &table->attributes[i];

		if (attribute->kind < ATTRIBUTE_CELL || !is_shown(modify, attribute, returned))
			continue;
		if (attribute->kind >= ATTRIBUTE_WRITETIME || attribute->collection)
			modify->reads_back |=
				modify_has_before_triggers(modify) ||
				is_named(&modify->updates[attribute->field - table->schema.key_count]);
		modify->reads_back_moved |=
			attribute->kind == ATTRIBUTE_WRITETIME || attribute_is_shared(table, attribute);
	}
}

static void
plan_updates(Modify *modify)
{
	const Table *table = modify->table;
	List *junk = outerPlanState(modify->node)->plan->targetlist;
	ListCell *cell;

	modify->updates =
		modify_plan_cells(modify, ExecGetAllUpdatedCols(modify->target, modify->node->ps.state));
	foreach (cell, modify->edits)
	{
		const List *edit = lfirst(cell);
		int field = table_attribute(table, (AttrNumber) linitial_int(edit))->field;
		CellWrite *write = &modify->updates[field - table->schema.key_count];

		write->edit = (CollectionEdit) lsecond_int(edit);
		write->assigned = (AttrNumber) lthird_int(edit);
		write->operand = ExecFindJunkAttributeInTlist(junk, edit_operand_name(write->assigned));
	}
	plan_reading_back(modify);
}

/* A trigger assigns a column by changing it. */
static bool
is_assigned(const Modify *modify, const CellWrite *write, const TupleTableSlot *slot)
{
	Form_pg_attribute form = TupleDescAttr(slot->tts_tupleDescriptor, write->attribute->number - 1);

	if (is_named(write))
		return true;
	return modify_has_before_triggers(modify) &&
		   !same_image(slot_value(modify->old_slot, form->attnum), slot_value(slot, form->attnum),
					   form->attbyval, form->attlen);
}

static void
write_assigned(Modify *modify, TupleTableSlot *slot, TupleTableSlot *plan_slot, bool in_place)
{
	const Schema *schema = &modify->table->schema;
	Mutation *mutation = modify->mutation;

	for (int i = 0; i < schema->column_count; i++)
	{
		const CellWrite *write = &modify->updates[i];

		if (!write->attribute || !is_assigned(modify, write, slot) ||
			!modify_has_cell(modify, write, slot))
			continue;
		if (!in_place || !edit_collection(modify, write, slot, plan_slot))
			mutation_set_value(mutation, write->attribute,
							   slot_value(slot, write->attribute->number),
							   modify_stamp(modify, write, slot));
	}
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
	Mutation *mutation = modify->mutation;
	WriteStamp usual = mutation->stamp;
	bool in_place;

	if (!modify->updates)
		plan_updates(modify);
	modify_check_row(modify, slot, false);
	row_key_set(&mutation->key, modify->table, slot);

	in_place = key_is_unchanged(modify);
	if (!in_place)
		move_row(modify, slot);
	write_assigned(modify, slot, plan_slot, in_place);
	mutation_apply(mutation);
	mutation->stamp = usual;

	if (modify->reads_back || (modify->reads_back_moved && !in_place))
		lookup_values(modify->table, &mutation->key, claim_snapshot(modify_claim(modify)), slot);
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
