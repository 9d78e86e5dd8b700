/*
 * mutation.c
 *	  Keys and cells from Datums, and tombstones.
 */
#include "postgres.h"

#include "engine/key/key.h"
#include "settings.h"
#include "storage/write/clock.h"
#include "storage/write/mutation.h"

RowKey
row_key_make(void)
{
	return (RowKey){.bytes = buf_make(current_arena()), .spellings = buf_make(current_arena())};
}

void
report_null_key(const Table *table, int field)
{
	ereport(ERROR, errcode(ERRCODE_NOT_NULL_VIOLATION),
			errmsg("null value in key column \"%s\" of relation \"%s\"",
				   table->by_field[field]->name, table->name),
			table->has_statics && field >= table->schema.partition_key_count
				? errhint("To write just the static columns, leave every clustering and regular "
						  "column NULL.")
				: 0);
}

static bool
is_bare(const Table *table, const TupleTableSlot *slot)
{
	for (int field = table->schema.partition_key_count; field < table->schema.key_count; field++)
	{
		if (!slot->tts_isnull[table->by_field[field]->number - 1])
			return false;
	}
	return true;
}

void
row_key_set(RowKey *key, const Table *table, TupleTableSlot *slot)
{
	const Schema *schema = &table->schema;

	slot_getallattrs(slot);
	key->bare = table->has_statics && is_bare(table, slot);
	key->bytes.size = key->spellings.size = 0;
	for (int field = 0; field < (key->bare ? schema->partition_key_count : schema->key_count);
		 field++)
	{
		const Attribute *attribute = table->by_field[field];
		Datum datum = slot->tts_values[attribute->number - 1];

		if (slot->tts_isnull[attribute->number - 1])
			report_null_key(table, field);
		key_append(&key->bytes, &schema->keys[field], value_from_datum(&attribute->codec, datum));
		if (codec_has_spelling(&attribute->codec))
			buf_put_varint(&key->spellings, spelling_from_datum(&attribute->codec, datum));
		if (field < schema->partition_key_count)
			key->partition_size = key->bytes.size;
	}
}

static inline void
start_afresh(Mutation *mutation)
{
	if (mutation->has_row)
		row_clear(&mutation->table->schema, mutation->row);
	if (mutation->has_head)
		row_clear(&mutation->table->schema, mutation->head);
	mutation->has_row = mutation->has_head = false;
	mutation->oldest = PENDING_TIME;
	mutation->newest = mutation->newest_given = NO_TIME;
}

Mutation *
mutation_open(Table *table, CommandId command)
{
	Mutation *mutation = palloc0(sizeof(Mutation));
	int64 ttl = setting_ttl.is_set ? setting_ttl.value : table->options.default_ttl;

	mutation->table = table;
	mutation->now = clock_now();
	mutation->stamp.time =
		setting_write_timestamp.is_set ? setting_write_timestamp.value : PENDING_TIME;
	mutation->stamp.expiry = ttl > 0 ? mutation->now + ttl : NEVER;
	mutation->key = row_key_make();
	mutation->row = row_create(&table->schema, current_arena());
	mutation->head = row_create(&table->schema, current_arena());
	mutation->buffer = buffer_open(table, command);
	start_afresh(mutation);
	return mutation;
}

void
mutation_close(Mutation *mutation)
{
	buffer_close(mutation->buffer);
}

static inline void
note_time(Mutation *mutation, int64 time)
{
	mutation->oldest = Min(mutation->oldest, time);
	mutation->newest = Max(mutation->newest, time);
	if (time != PENDING_TIME)
		mutation->newest_given = Max(mutation->newest_given, time);
}

/* The place of a cell that is about to be written at "time". */
static inline Cell *
claim_cell(Mutation *mutation, const Attribute *attribute, int64 time)
{
	const Schema *schema = &mutation->table->schema;
	int column = attribute->field - schema->key_count;

	note_time(mutation, time);
	if (schema->columns[column].is_static)
	{
		mutation->has_head = true;
		return &mutation->head->cells[column];
	}
	mutation->has_row = true;
	return &mutation->row->cells[column];
}

void
mutation_set_marker(Mutation *mutation, WriteStamp stamp)
{
	note_time(mutation, stamp.time);
	mutation->has_row = true;
	mutation->row->marker = (Cell){CELL_WRITTEN, stamp.time, stamp.expiry, {0}};
}

/* The old elements are deleted just before the new ones are written, so as to spare those. */
static Cell
whole_collection(const Mutation *mutation, const Attribute *attribute, NullableDatum value,
				 WriteStamp stamp)
{
	ElementList elements = {0};

	if (!value.isnull)
		elements = elements_from_datum(attribute, value.value,
									   (ElementStamp){stamp.time, stamp.expiry, LIST_WHOLE, 0});
	return elements_to_cell(elements,
							(Tombstone){stamp.time - (elements.count > 0), mutation->now});
}

void
mutation_set_value(Mutation *mutation, const Attribute *attribute, NullableDatum value,
				   WriteStamp stamp)
{
	Cell *cell = claim_cell(mutation, attribute, stamp.time);

	if (attribute->collection)
		*cell = whole_collection(mutation, attribute, value, stamp);
	else if (value.isnull)
		*cell = (Cell){CELL_DELETED, stamp.time, mutation->now, {0}};
	else
		*cell = (Cell){CELL_WRITTEN, stamp.time, stamp.expiry,
					   value_from_datum(&attribute->codec, value.value)};
}

void
mutation_set_elements(Mutation *mutation, const Attribute *attribute, ElementList elements,
					  WriteStamp stamp)
{
	if (elements.count > 0)
		*claim_cell(mutation, attribute, stamp.time) = elements_to_cell(elements, NO_TOMBSTONE);
}

static inline void
write_spelled(Mutation *mutation, Bytes key, Row *row, int64 time)
{
	const Table *table = mutation->table;

	if (table->spelling_field != NO_FIELD)
		row->cells[table->spelling_field - table->schema.key_count] =
			(Cell){CELL_WRITTEN, time, NEVER, value_of_bytes(buf_bytes(&mutation->key.spellings))};
	buffer_add_row(mutation->buffer, key, row, mutation->oldest);
}

/*
 * The spelling must be as new as the newest cell, so as to last as long as any.
 * Whether that has the clock's time or a given one is not known yet.
 */
static inline void
write_with_spelling(Mutation *mutation, Bytes key, Row *row)
{
	write_spelled(mutation, key, row, mutation->newest);
	if (mutation->table->spelling_field != NO_FIELD && mutation->newest == PENDING_TIME &&
		mutation->newest_given != NO_TIME)
	{
		row_clear(&mutation->table->schema, row);
		write_spelled(mutation, key, row, mutation->newest_given);
	}
}

void
mutation_apply(Mutation *mutation)
{
	if (mutation->has_row && mutation->key.bare)
		report_null_key(mutation->table, mutation->table->schema.partition_key_count);
	if (mutation->has_row)
		write_with_spelling(mutation, buf_bytes(&mutation->key.bytes), mutation->row);
	if (mutation->has_head)
		write_with_spelling(mutation, row_key_partition(&mutation->key), mutation->head);
	start_afresh(mutation);
}

void
mutation_delete_key(Mutation *mutation, Bytes key, int64 time)
{
	mutation->has_row = true;
	mutation->row->deletion = (Tombstone){time, mutation->now};
	buffer_add_row(mutation->buffer, key, mutation->row, PENDING_TIME);
	start_afresh(mutation);
}

void
mutation_delete_statics(Mutation *mutation, Bytes partition, int64 time)
{
	const Table *table = mutation->table;

	for (int field = table->schema.key_count; field < schema_field_count(&table->schema); field++)
	{
		if (schema_field_is_shared(&table->schema, field))
			mutation_set_value(mutation, table->by_field[field], (NullableDatum){.isnull = true},
							   (WriteStamp){time, NEVER});
	}
	if (mutation->has_head)
		buffer_add_row(mutation->buffer, partition, mutation->head, PENDING_TIME);
	start_afresh(mutation);
}

void
mutation_delete_range(Mutation *mutation, Bytes partition, Slice slice, int64 time)
{
	buffer_add_range(mutation->buffer, partition, &(RangeTombstone){slice, {time, mutation->now}});
}
