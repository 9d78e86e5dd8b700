/*
 * import.c
 *	  clustore.import(): a chunk's records as writes, with the times they had.
 *
 * A chunk is anyone's input.  Each value goes through its type's input function,
 * and what can still be shown must pass the table's constraints.  What has been
 * deleted or has expired need not: it may be older than they are.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "admin/access.h"
#include "admin/definition.h"
#include "admin/import.h"
#include "admin/input.h"
#include "admin/portable.h"
#include "admin/printer.h"
#include "admin/validate.h"
#include "engine/key/key.h"
#include "storage/clock.h"
#include "storage/elements.h"
#include "storage/pending.h"

/* How far beyond the system's time an ordinary role may push the clock, which all tables share. */
#define MOST_CLOCK_LEAD USECS_PER_DAY

typedef struct Import
{
	Table *table;
	const ChunkReader *chunk;
	const int *fields; /* the table's field for each of the chunk's columns */
	const Input *input;
	int64 now;
	WriteBuffer *buffer;
	Validation validation;
	Validator *validator;
	TupleTableSlot *slot; /* the current row's key and its live plain cells */
	Row *row;
	unsigned long skipped_ranges;
} Import;

PG_FUNCTION_INFO_V1(clustore_import);

static Datum
take_value(Import *import, const Attribute *attribute, Bytes text, bool live)
{
	Datum datum = input_datum(import->input, attribute->field, text, live);

	import->slot->tts_values[attribute->number - 1] = datum;
	import->slot->tts_isnull[attribute->number - 1] = !live;
	return datum;
}

static Bytes
read_element(const Import *import, const Attribute *attribute, Bytes text, bool live)
{
	if (text.size == 0)
		return element_encode(attribute, (Datum) 0, true);
	if (text.data[0] != ELEMENT_MARK)
		report_invalid_chunk("element is invalid");
	return element_encode(
		attribute, input_datum(import->input, attribute->field, bytes_after(text, 1), live), false);
}

/* Undoes what print_collection() does to each element. */
static Element
read_entry(const Import *import, const Attribute *attribute, Element element)
{
	bool live = cell_is_live(&element.cell, import->now);
	Bytes text = value_bytes(element.cell.value);

	element.cell.value = (Value){0};
	if (attribute->collection == COLLECTION_SET)
		element.path = read_element(import, attribute, element.path, live);
	else if (attribute->collection == COLLECTION_MAP)
		element.path = bytes_of_text(server_text(element.path, import->input->encoding));

	if (element.cell.state != CELL_WRITTEN)
		return element;
	if (attribute->collection == COLLECTION_LIST)
		element.cell.value = value_of_bytes(read_element(import, attribute, text, live));
	else if (attribute->collection == COLLECTION_MAP)
		element.cell.value = value_from_datum(
			&attribute->codec, input_datum(import->input, attribute->field, text, live));
	return element;
}

static Cell
read_collection(const Import *import, const Attribute *attribute, const Cell *cell)
{
	CollectionReader reader = collection_open(cell, &import->chunk->schema.place);
	ElementList elements = {0};

	while (collection_next(&reader))
	{
		if (reader.element.cell.time > reader.deletion.time)
			elements_add(&elements, read_entry(import, attribute, reader.element));
	}
	return elements_to_cell(elements, reader.deletion);
}

static void
read_cells(Import *import, const Row *source)
{
	const Table *table = import->table;

	row_clear(&table->schema, import->row);
	import->row->deletion = source->deletion;
	import->row->marker = source->marker;
	for (int i = 0; i < import->chunk->layout.column_count; i++)
	{
		const Attribute *attribute = table->by_field[import->fields[i]];
		Cell *cell = &import->row->cells[attribute->field - table->schema.key_count];

		*cell = source->cells[i];
		if (cell->state != CELL_WRITTEN)
			continue;
		if (attribute->collection)
			*cell = read_collection(import, attribute, cell);
		else
			cell->value = value_from_datum(&attribute->codec,
										   take_value(import, attribute, value_bytes(cell->value),
													  cell_is_live(cell, import->now)));
	}
	row_shadow(&table->schema, import->row, NO_TOMBSTONE, current_arena());
}

static Bytes
read_key(Import *import, const TextKey *text, bool live, ByteBuf *spellings)
{
	ByteBuf key = buf_make(current_arena());

	for (int field = 0; field < text->count; field++)
	{
		const Attribute *attribute = import->table->by_field[field];
		Datum datum = take_value(import, attribute, text->values[field], live);

		key_append(&key, &import->table->schema.keys[field],
				   value_from_datum(&attribute->codec, datum));
		if (codec_has_spelling(&attribute->codec))
			buf_put_varint(spellings, spelling_from_datum(&attribute->codec, datum));
	}
	return buf_bytes(&key);
}

static void
import_row(Import *import, const ChunkRecord *record)
{
	const Table *table = import->table;
	const Schema *schema = &table->schema;
	ByteBuf spellings = buf_make(current_arena());
	Row *row = import->row;
	TimeStats stats;
	Bytes key;
	bool live;

	ExecStoreAllNullTuple(import->slot);
	read_cells(import, record->row);
	if (row_is_empty(schema, row))
		return;
	live = row_is_live(schema, row, import->now);
	key = read_key(import, &record->key, live, &spellings);
	if (live)
		validator_test(import->validator, import->slot, record->kind == RECORD_HEAD);

	/* Mere deletions have no spelling, and must not replace that of the cells they spare. */
	stats = row_stats(schema, row);
	if (table->spelling_field != NO_FIELD && stats.last_expiry != NO_TIME)
		row->cells[table->spelling_field - schema->key_count] =
			(Cell){CELL_WRITTEN, stats.newest, NEVER, value_of_bytes(buf_bytes(&spellings))};
	buffer_add_row(import->buffer, key, row, stats.oldest);
}

static bool
is_ascii(Bytes text)
{
	for (size_t i = 0; i < text.size; i++)
	{
		if (IS_HIGHBIT_SET(text.data[i]))
			return false;
	}
	return true;
}

/*
 * Text sorts by its bytes, so another encoding may put other keys on each side
 * of a bound.  It cannot if the bound is ASCII, or if both bounds share it.
 */
static bool
survives_conversion(const Import *import, const TextBound *bound, const TextBound *other)
{
	bool shared = true;

	for (int i = 0; i < bound->prefix.count; i++)
	{
		const Table *table = import->table;
		Bytes text = bound->prefix.values[i];

		shared = shared && i < other->prefix.count && bytes_equal(text, other->prefix.values[i]);
		if (!shared && !is_ascii(text) &&
			OidIsValid(table->by_field[table->schema.partition_key_count + i]->collation))
			return false;
	}
	return true;
}

static void
import_range(Import *import, const ChunkRecord *record)
{
	const Input *input = import->input;
	Slice slice;

	if (input->encoding != GetDatabaseEncoding() &&
		!(survives_conversion(import, &record->start, &record->end) &&
		  survives_conversion(import, &record->end, &record->start)))
	{
		import->skipped_ranges++;
		return;
	}
	slice = (Slice){input_bound(input, &record->start), input_bound(input, &record->end)};
	if (bound_compare(slice.start, slice.end) >= 0)
		report_invalid_chunk("range tombstone is empty");
	buffer_add_range(import->buffer, input_key(input, &record->key),
					 &(RangeTombstone){slice, record->tombstone});
}

static void
report_skipped_ranges(const Import *import)
{
	unsigned long count = import->skipped_ranges;

	if (count > 0)
		ereport(WARNING,
				errmsg_plural("left out %lu range tombstone of table \"%s\"",
							  "left out %lu range tombstones of table \"%s\"", count, count,
							  import->table->name),
				errdetail("Text may sort differently in encodings %s and %s. The deleted rows are "
						  "not in the chunk, but copies that the table already had remain.",
						  pg_encoding_to_char(import->input->encoding), GetDatabaseEncodingName()));
}

/* Makes later writes win over the chunk's, as they would have where it came from. */
static void
follow_clock(Table *table, int64 clock)
{
	if (clock < clock_tick(table))
		return;
	if (clock > time_from_timestamp(GetCurrentTimestamp()) + MOST_CLOCK_LEAD && !superuser())
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("must be superuser to import a chunk from more than a day in the future"),
				errdetail("It would move the write times of all tables there."),
				errhint("Check the system clocks of both servers."));
	clock_raise(table, clock);
}

static Import *
begin_import(Relation relation, const ChunkReader *chunk)
{
	Import *import = palloc0(sizeof(Import));
	Table *table = import->table = table_get(relation);

	import->chunk = chunk;
	import->fields = match_layout(table, &chunk->layout);
	import->input = input_create(relation, table, chunk_encoding(&chunk->layout));
	import->now = clock_now();
	import->validation = (Validation){
		.checks = list_checks(relation),
		.bounds = relation->rd_rel->relispartition ? BOUNDS_ATTACHED : BOUNDS_UNCHANGED,
	};
	import->validator = validator_begin(relation, table, &import->validation);
	import->slot = MakeSingleTupleTableSlot(RelationGetDescr(relation), &TTSOpsVirtual);
	import->slot->tts_tableOid = table->relid;
	import->row = row_create(&table->schema, current_arena());
	follow_clock(table, chunk->clock);
	import->buffer = buffer_open(table, GetCurrentCommandId(true));
	return import;
}

static void
end_import(Import *import)
{
	buffer_close(import->buffer);
	ExecDropSingleTupleTableSlot(import->slot);
	validator_end(import->validator);
	report_skipped_ranges(import);
}

static void
import_records(Relation relation, ChunkReader *chunk)
{
	Import *import = begin_import(relation, chunk);
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "clustore record", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	int level = pin_input_settings();

	while (chunk_next(chunk))
	{
		MemoryContextReset(context);
		if (chunk->record.kind == RECORD_RANGE)
			import_range(import, &chunk->record);
		else
			import_row(import, &chunk->record);
	}
	AtEOXact_GUC(true, level);
	MemoryContextSwitchTo(caller);
	end_import(import);
}

void
import_chunk(Oid relid, Datum chunk)
{
	Relation relation;
	MemoryContext context;
	MemoryContext caller;

	PreventCommandIfReadOnly("clustore.import()");
	PreventCommandIfParallelMode("clustore.import()");
	relation = open_permitted_table(relid, ACL_INSERT | ACL_UPDATE | ACL_DELETE, RowExclusiveLock);
	context =
		AllocSetContextCreate(CurrentMemoryContext, "clustore import", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(context);
	import_records(relation, chunk_from_text(chunk));
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	table_close(relation, NoLock);
}

Datum
clustore_import(PG_FUNCTION_ARGS)
{
	import_chunk(PG_GETARG_OID(0), PG_GETARG_DATUM(1));
	PG_RETURN_VOID();
}
