/*
 * importer.c
 *	  From text to rows and tombstones, with the times that they had.
 *
 * A chunk is anyone's input.  Each value goes through its type's input function,
 * and what can still be shown must pass the table's constraints.  What has been
 * deleted or has expired need not: it may be older than they are.
 */
#include "postgres.h"

#include "access/xact.h"

#include "admin/ddl/definition.h"
#include "admin/ddl/validate.h"
#include "admin/dump/importer.h"
#include "admin/dump/portable.h"
#include "admin/input.h"
#include "engine/key/key.h"
#include "storage/table/elements.h"
#include "storage/write/clock.h"
#include "storage/write/pending.h"

struct Importer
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
};

static Datum
take_value(Importer *importer, const Attribute *attribute, Bytes text, bool live)
{
	Datum datum = input_datum(importer->input, attribute->field, text, live);

	importer->slot->tts_values[attribute->number - 1] = datum;
	importer->slot->tts_isnull[attribute->number - 1] = !live;
	return datum;
}

static Bytes
read_element(const Importer *importer, const Attribute *attribute, Bytes text, bool live)
{
	if (text.size == 0)
		return element_encode(attribute, (Datum) 0, true);
	if (text.data[0] != ELEMENT_MARK)
		report_invalid_chunk("element is invalid");
	return element_encode(
		attribute, input_datum(importer->input, attribute->field, bytes_after(text, 1), live),
		false);
}

/* Undoes what print_collection() does to each element. */
static Element
read_entry(const Importer *importer, const Attribute *attribute, Element element)
{
	bool live = cell_is_live(&element.cell, importer->now);
	Bytes text = value_bytes(element.cell.value);

	element.cell.value = (Value){0};
	if (attribute->collection == COLLECTION_SET)
		element.path = read_element(importer, attribute, element.path, live);
	else if (attribute->collection == COLLECTION_MAP)
		element.path = bytes_of_text(server_text(element.path, importer->input->encoding));

	if (element.cell.state != CELL_WRITTEN)
		return element;
	if (attribute->collection == COLLECTION_LIST)
		element.cell.value = value_of_bytes(read_element(importer, attribute, text, live));
	else if (attribute->collection == COLLECTION_MAP)
		element.cell.value = value_from_datum(
			&attribute->codec, input_datum(importer->input, attribute->field, text, live));
	return element;
}

static Cell
read_collection(const Importer *importer, const Attribute *attribute, const Cell *cell)
{
	CollectionReader reader = collection_open(cell, &importer->chunk->schema.place);
	ElementList elements = {0};

	while (collection_next(&reader))
	{
		if (reader.element.cell.time > reader.deletion.time)
			elements_add(&elements, read_entry(importer, attribute, reader.element));
	}
	return elements_to_cell(elements, reader.deletion);
}

static void
read_cells(Importer *importer, const Row *source)
{
	const Table *table = importer->table;

	row_clear(&table->schema, importer->row);
	importer->row->deletion = source->deletion;
	importer->row->marker = source->marker;
	for (int i = 0; i < importer->chunk->layout.column_count; i++)
	{
		const Attribute *attribute = table->by_field[importer->fields[i]];
		Cell *cell = &importer->row->cells[attribute->field - table->schema.key_count];

		*cell = source->cells[i];
		if (cell->state != CELL_WRITTEN)
			continue;
		if (attribute->collection)
			*cell = read_collection(importer, attribute, cell);
		else
			cell->value = value_from_datum(&attribute->codec,
										   take_value(importer, attribute, value_bytes(cell->value),
													  cell_is_live(cell, importer->now)));
	}
	row_shadow(&table->schema, importer->row, NO_TOMBSTONE, current_arena());
}

static Bytes
read_key(Importer *importer, const TextKey *text, bool live, ByteBuf *spellings)
{
	ByteBuf key = buf_make(current_arena());

	for (int field = 0; field < text->count; field++)
	{
		const Attribute *attribute = importer->table->by_field[field];
		Datum datum = take_value(importer, attribute, text->values[field], live);

		key_append(&key, &importer->table->schema.keys[field],
				   value_from_datum(&attribute->codec, datum));
		if (codec_has_spelling(&attribute->codec))
			buf_put_varint(spellings, spelling_from_datum(&attribute->codec, datum));
	}
	return buf_bytes(&key);
}

static void
add_row(Importer *importer, const ChunkRecord *record)
{
	const Table *table = importer->table;
	const Schema *schema = &table->schema;
	ByteBuf spellings = buf_make(current_arena());
	Row *row = importer->row;
	TimeStats stats;
	Bytes key;
	bool live;

	ExecStoreAllNullTuple(importer->slot);
	read_cells(importer, record->row);
	if (row_is_empty(schema, row))
		return;
	live = row_is_live(schema, row, importer->now);
	key = read_key(importer, &record->key, live, &spellings);
	if (live)
		validator_test(importer->validator, importer->slot, record->kind == RECORD_HEAD);

	/* Mere deletions have no spelling, and must not replace that of the cells they spare. */
	stats = row_stats(schema, row);
	if (table->spelling_field != NO_FIELD && stats.last_expiry != NO_TIME)
		row->cells[table->spelling_field - schema->key_count] =
			(Cell){CELL_WRITTEN, stats.newest, NEVER, value_of_bytes(buf_bytes(&spellings))};
	buffer_add_row(importer->buffer, key, row, stats.oldest);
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
survives_conversion(const Importer *importer, const TextBound *bound, const TextBound *other)
{
	bool shared = true;

	for (int i = 0; i < bound->prefix.count; i++)
	{
		const Table *table = importer->table;
		Bytes text = bound->prefix.values[i];

		shared = shared && i < other->prefix.count && bytes_equal(text, other->prefix.values[i]);
		if (!shared && !is_ascii(text) &&
			OidIsValid(table->by_field[table->schema.partition_key_count + i]->collation))
			return false;
	}
	return true;
}

static void
add_range(Importer *importer, const ChunkRecord *record)
{
	const Input *input = importer->input;
	Bytes partition;
	Slice slice;

	if (input->encoding != GetDatabaseEncoding() &&
		!(survives_conversion(importer, &record->start, &record->end) &&
		  survives_conversion(importer, &record->end, &record->start)))
	{
		importer->skipped_ranges++;
		return;
	}
	slice = (Slice){input_bound(input, &record->start), input_bound(input, &record->end)};
	partition = input_key(input, &record->key);
	if (bound_compare(slice.start, slice.end) >= 0 || !range_is_storable(partition, slice))
		report_invalid_chunk("range tombstone is empty, or has too long a bound");
	buffer_add_range(importer->buffer, partition, &(RangeTombstone){slice, record->tombstone});
}

static void
report_skipped_ranges(const Importer *importer)
{
	unsigned long count = importer->skipped_ranges;

	if (count > 0)
		ereport(WARNING,
				errmsg_plural("left out %lu range tombstone of table \"%s\"",
							  "left out %lu range tombstones of table \"%s\"", count, count,
							  importer->table->name),
				errdetail("Text may sort differently in encodings %s and %s. The deleted rows are "
						  "not in the chunk, but copies that the table already had remain.",
						  pg_encoding_to_char(importer->input->encoding),
						  GetDatabaseEncodingName()));
}

Importer *
importer_begin(Relation relation, const ChunkReader *chunk)
{
	Importer *importer = palloc0(sizeof(Importer));
	Table *table = importer->table = table_get(relation);

	importer->chunk = chunk;
	importer->fields = match_layout(table, &chunk->layout);
	importer->input = input_create(relation, table, chunk_encoding(&chunk->layout));
	importer->now = clock_now();
	importer->validation = (Validation){
		.checks = list_checks(relation),
		.bounds = relation->rd_rel->relispartition ? BOUNDS_ATTACHED : BOUNDS_UNCHANGED,
	};
	importer->validator = validator_begin(relation, table, &importer->validation);
	importer->slot = MakeSingleTupleTableSlot(RelationGetDescr(relation), &TTSOpsVirtual);
	importer->slot->tts_tableOid = table->relid;
	importer->row = row_create(&table->schema, current_arena());
	importer->buffer = buffer_open(table, GetCurrentCommandId(true));
	return importer;
}

void
importer_add(Importer *importer, const ChunkRecord *record)
{
	if (record->kind == RECORD_RANGE)
		add_range(importer, record);
	else
		add_row(importer, record);
}

void
importer_end(Importer *importer)
{
	buffer_close(importer->buffer);
	ExecDropSingleTupleTableSlot(importer->slot);
	validator_end(importer->validator);
	report_skipped_ranges(importer);
}
