/*
 * inspector.c
 *	  Converting rows for the sake of the checks on the way.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "admin/inspect/inspector.h"
#include "engine/key/key.h"
#include "storage/table/elements.h"
#include "storage/table/projection.h"

typedef struct Inspector
{
	RowInspector base;
	Table table; /* a copy, whose place is that of the current row */
	MemoryContext row_context;
} Inspector;

static void
inspect_value(const Table *table, const Attribute *attribute, Value value, int spelling)
{
	ByteBuf scratch = buf_make(current_arena());

	datum_from_value(&attribute->codec, value, spelling, &scratch, &table->schema.place);
}

/* Only a row with something written in it must have a spelling. */
static int
spelling_for(const Table *table, const Attribute *attribute, const Row *row)
{
	const Cell *cell;

	if (!codec_has_spelling(&attribute->codec) ||
		row_stats(&table->schema, row).last_expiry == NO_TIME)
		return 0;
	cell = &row->cells[table->spelling_field - table->schema.key_count];
	return spelling_of_key(table, attribute,
						   cell->state == CELL_WRITTEN ? value_bytes(cell->value) : (Bytes){0});
}

static void
inspect_key(const Table *table, int first, Bytes key, const Row *row)
{
	Value values[MAX_KEY_COLUMNS];
	int count = key_decode(&table->schema, first, table->schema.key_count - first, key, values,
						   current_arena());

	for (int i = 0; i < count; i++)
	{
		const Attribute *attribute = table->by_field[first + i];

		inspect_value(table, attribute, values[i], spelling_for(table, attribute, row));
	}
}

static void
inspect_elements(const Table *table, const Attribute *attribute, const Cell *cell)
{
	const Place *place = &table->schema.place;
	CollectionReader reader = collection_open(cell, place);
	const Element *element = &reader.element;
	bool null;

	while (collection_next(&reader))
	{
		if (attribute->collection == COLLECTION_SET)
			element_decode(attribute, element->path, &null, place);
		else if (element->cell.state != CELL_WRITTEN)
			continue;
		else if (attribute->collection == COLLECTION_LIST)
			element_decode(attribute, value_bytes(element->cell.value), &null, place);
		else
			inspect_value(table, attribute, element->cell.value, 0);
	}
}

static void
inspect_row(RowInspector *base, Bytes partition, Bytes clustering, const Row *row,
			const Place *place)
{
	Inspector *inspector = (Inspector *) base;
	const Table *table = &inspector->table;
	MemoryContext caller = MemoryContextSwitchTo(inspector->row_context);

	MemoryContextReset(inspector->row_context);
	inspector->table.schema.place = *place;
	inspect_key(table, 0, partition, row);
	inspect_key(table, table->schema.partition_key_count, clustering, row);
	for (int i = 0; i < table->schema.column_count; i++)
	{
		const Attribute *attribute = table->by_field[table->schema.key_count + i];

		if (!attribute || row->cells[i].state != CELL_WRITTEN)
			continue;
		if (attribute->collection)
			inspect_elements(table, attribute, &row->cells[i]);
		else if (OidIsValid(attribute->codec.checked_as))
			inspect_value(table, attribute, row->cells[i].value, 0);
	}
	MemoryContextSwitchTo(caller);
}

RowInspector *
inspector_create(const Table *table)
{
	Inspector *inspector = palloc(sizeof(Inspector));

	*inspector = (Inspector){
		{inspect_row},
		*table,
		AllocSetContextCreate(CurrentMemoryContext, "clustore row", ALLOCSET_DEFAULT_SIZES)};
	return &inspector->base;
}
