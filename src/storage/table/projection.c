/*
 * projection.c
 *	  Choosing the fields to read, and making Datums of them.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "storage/table/elements.h"
#include "storage/table/projection.h"
#include "storage/times.h"
#include "storage/write/clock.h"

static bool
is_word(const Attribute *attribute)
{
	return attribute->kind < ATTRIBUTE_WRITETIME && attribute->codec.form == FORM_WORD;
}

static void
add_output(Projection *projection, const Attribute *attribute)
{
	const Table *table = projection->table;

	projection->outputs[projection->output_count++] =
		(Output){attribute, buf_make(current_arena())};
	projection->wanted[attribute->field] = true;
	if (codec_has_spelling(&attribute->codec))
		projection->wanted[table->spelling_field] = true;
	if (attribute->kind >= ATTRIBUTE_WRITETIME && !attribute_is_shared(table, attribute))
		projection->command.singly_after = NO_TIME;
}

Projection *
projection_create(const Table *table, const List *attributes)
{
	Projection *projection = palloc0(sizeof(Projection));
	ListCell *cell;

	projection->table = table;
	projection->wanted = palloc0(sizeof(bool) * schema_field_count(&table->schema));
	projection->outputs = palloc(sizeof(Output) * list_length(attributes));
	projection->command = (ReadCommand){
		.now = clock_now(),
		.wanted = projection->wanted,
		.bare_statics = table->shows_bare_statics,
		.singly_after = PG_INT64_MAX,
	};

	foreach (cell, attributes)
	{
		if (is_word(table_attribute(table, (AttrNumber) lfirst_int(cell))))
			add_output(projection, table_attribute(table, (AttrNumber) lfirst_int(cell)));
	}
	projection->word_count = projection->output_count;
	foreach (cell, attributes)
	{
		if (!is_word(table_attribute(table, (AttrNumber) lfirst_int(cell))))
			add_output(projection, table_attribute(table, (AttrNumber) lfirst_int(cell)));
	}
	return projection;
}

Projection *
projection_create_all(const Table *table)
{
	List *attributes = NIL;

	for (int i = 0; i < table->attribute_count; i++)
	{
		if (table->attributes[i].kind != ATTRIBUTE_DROPPED)
			attributes = lappend_int(attributes, table->attributes[i].number);
	}
	return projection_create(table, attributes);
}

void
projection_prepare_slot(TupleTableSlot *slot)
{
	ExecClearTuple(ExecStoreAllNullTuple(slot));
}

int
spelling_of_key(const Table *table, const Attribute *attribute, Bytes spellings)
{
	Parser in = parser_make(spellings, &table->schema.place);
	int spelling = 0;

	parser_require(&in, spellings.data != NULL, "key has no spelling");
	for (int i = 0; i <= attribute->spelling; i++)
		spelling = parse_count(&in, (int) MAX_ROW_SIZE);
	return spelling;
}

static const Cell *
cell_of(const Projection *projection, const Attribute *attribute, const Batch *batch)
{
	const Table *table = projection->table;
	const Row *row = attribute_is_shared(table, attribute) ? batch->head : batch->row;

	return &row->cells[attribute->field - table->schema.key_count];
}

/* The write time or the remaining life of a live cell; of a collection, its elements' greatest. */
static Datum
computed_datum(const Projection *projection, const Attribute *attribute, const Batch *batch,
			   bool *null)
{
	const Table *table = projection->table;
	const Cell *cell = cell_of(projection, attribute, batch);
	int64 now = projection->command.now;
	int64 time = cell->time;
	int64 expiry = cell->expiry;

	if (table->by_field[attribute->field]->collection)
	{
		CollectionReader reader = collection_open(cell, &table->schema.place);

		for (time = expiry = NO_TIME; collection_next(&reader);)
		{
			if (!cell_is_live(&reader.element.cell, now))
				continue;
			time = Max(time, reader.element.cell.time);
			expiry = Max(expiry, reader.element.cell.expiry);
		}
	}

	if (attribute->kind == ATTRIBUTE_WRITETIME)
		return Int64GetDatum(time);
	*null = expiry == NEVER;
	return *null ? (Datum) 0 : IntervalPGetDatum(interval_from_span(expiry - now));
}

Datum
projection_datum(const Projection *projection, Output *output, const Batch *batch, int row,
				 bool *null)
{
	const Table *table = projection->table;
	const Attribute *attribute = output->attribute;
	const Vector *vector = &batch->vectors[attribute->field];
	int spelling = 0;

	*null = vector_is_null(vector, row);
	if (*null)
		return (Datum) 0;
	if (attribute->kind >= ATTRIBUTE_WRITETIME)
		return computed_datum(projection, attribute, batch, null);
	if (attribute->collection)
		return elements_to_datum(attribute, cell_of(projection, attribute, batch),
								 projection->command.now, &table->schema.place);

	if (codec_has_spelling(&attribute->codec))
		spelling =
			spelling_of_key(table, attribute,
							value_bytes(vector_value(&batch->vectors[table->spelling_field], row)));
	return datum_from_value(&attribute->codec, vector_value(vector, row), spelling,
							&output->scratch, &table->schema.place);
}
