/*
 * move.c
 *	  Writing a row anew under another key, each cell with the life that it had left.
 */
#include "postgres.h"

#include "utils/snapmgr.h"

#include "fdw/modify/move.h"
#include "storage/times.h"
#include "storage/write/clock.h"

static _Noreturn void
refuse_write_time(const Table *table)
{
	ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("cannot change a key of table \"%s\" with a given write time", table->name),
			errhint("Delete the row, and insert it under its new key."));
}

void
move_take_key(Modify *modify)
{
	Mutation *mutation = modify->mutation;
	KeyState state;

	if (mutation->stamp.time != PENDING_TIME)
		refuse_write_time(modify->table);
	state = vacancies_claim(modify_vacancies(modify));
	if (state.taken)
		ereport(ERROR, errcode(ERRCODE_UNIQUE_VIOLATION),
				errmsg("duplicate key value violates the key of table \"%s\"", modify->table->name),
				errdetail("A row's new key belongs to another row."),
				errtable(modify->target->ri_RelationDesc));
	if (state.has_remains)
		mutation_delete_key(mutation, buf_bytes(&mutation->key.bytes), state.newest);

	/* A tombstone that is ahead of the clock would swallow the row. */
	if (state.newest >= clock_tick(modify->table))
		mutation->stamp.time = checked_write_time(state.newest + 1);
}

static void
carry_elements(Mutation *mutation, const Attribute *attribute, const Cell *cell)
{
	CollectionReader reader = collection_open(cell, &mutation->table->schema.place);
	ElementList live = {0};

	while (collection_next(&reader))
	{
		reader.element.cell.time = mutation->stamp.time;
		if (cell_is_live(&reader.element.cell, mutation->now))
			elements_add(&live, reader.element);
	}
	mutation_set_elements(mutation, attribute, live, mutation->stamp);
}

/* Sets the statics, or the regular cells.  A value with no cell in "from" gets a new life. */
static void
carry_cells(Modify *modify, const Row *from, bool statics, const TupleTableSlot *slot)
{
	const Schema *schema = &modify->table->schema;
	Mutation *mutation = modify->mutation;

	for (int i = 0; i < schema->column_count; i++)
	{
		const Attribute *attribute = modify->updates[i].attribute;
		const Cell *cell =
			from && cell_is_live(&from->cells[i], mutation->now) ? &from->cells[i] : NULL;
		WriteStamp stamp = {mutation->stamp.time, cell ? cell->expiry : mutation->stamp.expiry};

		if (!attribute || schema->columns[i].is_static != statics ||
			slot_value(slot, attribute->number).isnull)
			continue;
		if (cell && attribute->collection)
			carry_elements(mutation, attribute, cell);
		else
			mutation_set_value(mutation, attribute, slot_value(slot, attribute->number), stamp);
	}
}

static void
carry_row(Modify *modify, const Row *from, const TupleTableSlot *slot)
{
	Mutation *mutation = modify->mutation;

	if (!from)
		mutation_set_marker(mutation, mutation->stamp);
	else if (cell_is_live(&from->marker, mutation->now))
		mutation_set_marker(mutation, (WriteStamp){mutation->stamp.time, from->marker.expiry});
	carry_cells(modify, from, false, slot);
}

/* Statics belong to the partition, but a row that starts a new one has them to bring. */
static bool
brings_statics(Modify *modify)
{
	const RowKey *key = &modify->mutation->key;

	if (modify->old_key.bare)
		return true;
	return modify->table->has_statics &&
		   !bytes_equal(row_key_partition(key), row_key_partition(&modify->old_key)) &&
		   modify_partition_is_new(modify, key) &&
		   partition_shows_nothing(modify->table, key, GetLatestSnapshot());
}

void
move_row(Modify *modify, const TupleTableSlot *slot)
{
	Table *table = modify->table;
	Mutation *mutation = modify->mutation;
	bool with_statics;
	Found old;

	for (int i = 0; i < table->schema.column_count; i++)
	{
		if (modify->updates[i].time_column)
			refuse_write_time(table);
	}
	if (mutation->key.bare && !modify->old_key.bare)
		report_null_key(table, table->schema.partition_key_count);

	/* In this order, since the new key may be another spelling of the old. */
	modify_delete_old_row(modify);
	vacancies_note_deletion(modify_vacancies(modify), &modify->old_key);
	move_take_key(modify);
	with_statics = brings_statics(modify);

	old = modify_find_old_row(modify);
	if (with_statics)
		carry_cells(modify, old.head, true, slot);
	if (!mutation->key.bare)
		carry_row(modify, modify->old_key.bare ? NULL : old.row, slot);
}
