/*
 * plain.c
 *	  Telling the rows that fit a statement's pattern from those that do not.
 */
#include "postgres.h"

#include "storage/write/plain.h"

typedef struct PlainColumn
{
	const Codec *codec;
	int index; /* in a slot */
	bool given;
} PlainColumn;

struct PlainWriter
{
	Mutation *mutation;
	Row *pattern; /* of a row that has a value wherever one is given, and nowhere else */
	Row *row;     /* for any other */
	Value *values;
	int count;
	PlainColumn columns[FLEXIBLE_ARRAY_MEMBER];
};

static bool
is_plain(const Table *table)
{
	for (int i = 0; i < table->attribute_count; i++)
	{
		const Attribute *attribute = &table->attributes[i];

		if (attribute->kind >= ATTRIBUTE_WRITETIME || attribute->collection)
			return false;
	}
	return !table->has_statics && table->spelling_field == NO_FIELD;
}

PlainWriter *
plain_writer_create(Mutation *mutation, const Bitmapset *given)
{
	const Table *table = mutation->table;
	int count = table->schema.column_count;
	Cell written = {CELL_WRITTEN, mutation->stamp.time, mutation->stamp.expiry, {0}};
	PlainWriter *writer;

	if (!is_plain(table))
		return NULL;
	writer = palloc(offsetof(PlainWriter, columns) + sizeof(PlainColumn) * count);
	writer->mutation = mutation;
	writer->pattern = row_create(&table->schema, current_arena());
	writer->row = row_create(&table->schema, current_arena());
	writer->pattern->marker = writer->row->marker = written;
	writer->values = palloc(sizeof(Value) * count);
	writer->count = count;
	for (int i = 0; i < count; i++)
	{
		const Attribute *attribute = table->by_field[table->schema.key_count + i];

		writer->columns[i] = (PlainColumn){&attribute->codec, attribute->number - 1,
										   attribute_is_in(attribute, given)};
		if (writer->columns[i].given)
			writer->pattern->cells[i] = written;
	}
	return writer;
}

static pg_noinline void
write_cells(PlainWriter *writer, const TupleTableSlot *slot)
{
	const Mutation *mutation = writer->mutation;
	Row *row = writer->row;

	for (int i = 0; i < writer->count; i++)
	{
		const PlainColumn *column = &writer->columns[i];
		Cell *cell = &row->cells[i];

		*cell = row->marker;
		if (!slot->tts_isnull[column->index])
			cell->value = value_from_datum(column->codec, slot->tts_values[column->index]);
		else
			*cell =
				(Cell){column->given ? CELL_DELETED : CELL_ABSENT, cell->time, mutation->now, {0}};
	}
	buffer_add_row(mutation->buffer, buf_bytes(&mutation->key.bytes), row, row->marker.time);
}

void
plain_write(PlainWriter *writer, const TupleTableSlot *slot)
{
	const Mutation *mutation = writer->mutation;
	const Datum *datums = slot->tts_values;
	const bool *nulls = slot->tts_isnull;
	const PlainColumn *column = writer->columns;
	const PlainColumn *end = column + writer->count;
	Value *value = writer->values;
	size_t string_size = 0;

	for (; column < end && nulls[column->index] != column->given; column++)
	{
		if (!column->given)
			continue;
		*value = value_from_datum(column->codec, datums[column->index]);
		string_size += value->bytes ? (size_t) value->word : 0;
		value++;
	}
	if (column < end ||
		!buffer_add_values(mutation->buffer, buf_bytes(&mutation->key.bytes),
						   &(RowValues){writer->pattern, writer->values,
										(int) (value - writer->values), string_size}))
		write_cells(writer, slot);
}
