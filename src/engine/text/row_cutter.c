/*
 * row_cutter.c
 *	  Filling pieces with cells, and with stretches of the collections that fit in none.
 */
#include "engine/text/row_cutter.h"

RowCutter
row_cutter_make(const Schema *schema, size_t limit, Arena *arena)
{
	return (RowCutter){.schema = schema, .limit = limit, .piece = row_create(schema, arena)};
}

void
row_cutter_start(RowCutter *cutter, const Row *row)
{
	cutter->whole = row;
	cutter->column = 0;
	cutter->within = false;
}

static size_t
cell_size(const Column *column, const Cell *cell)
{
	return cell->state == CELL_WRITTEN && column->type.kind == VALUE_BYTES
			   ? value_bytes(cell->value).size
			   : 0;
}

/* The next elements of the current column.  The first stretch has the collection's tombstone. */
static Cell
take_stretch(RowCutter *cutter, Arena *arena)
{
	CollectionReader *rest = &cutter->rest;
	Tombstone deletion = NO_TOMBSTONE;
	Element *elements = NULL;
	int count = 0;
	int capacity = 0;
	size_t left;

	if (!cutter->within)
	{
		*rest = collection_open(&cutter->whole->cells[cutter->column], &cutter->schema->place);
		deletion = rest->deletion;
	}
	left = rest->in.left;
	for (CollectionReader ahead = *rest; collection_next(&ahead); *rest = ahead)
	{
		if (count > 0 && left - ahead.in.left > cutter->limit)
			break;
		ARENA_GROW(arena, elements, count, capacity);
		elements[count++] = ahead.element;
	}
	cutter->within = rest->in.left > 0;
	return collection_build(deletion, elements, count, arena);
}

const Row *
row_cutter_next(RowCutter *cutter, Arena *arena)
{
	const Schema *schema = cutter->schema;
	Row *piece = cutter->piece;
	size_t filled = 0;

	row_clear(schema, piece);
	if (cutter->column == 0 && !cutter->within)
	{
		piece->deletion = cutter->whole->deletion;
		piece->marker = cutter->whole->marker;
	}
	for (; cutter->column < schema->column_count; cutter->column++)
	{
		const Column *column = &schema->columns[cutter->column];
		Cell cell = cutter->whole->cells[cutter->column];
		size_t size = cell_size(column, &cell);

		if (filled > 0 && size > 0 && filled + size > cutter->limit)
			return piece;
		if (size > cutter->limit && column->role == COLUMN_COLLECTION)
			cell = take_stretch(cutter, arena);
		piece->cells[cutter->column] = cell;
		if (cutter->within)
			return piece;
		filled += cell_size(column, &cell);
	}
	cutter->whole = NULL;
	return piece;
}
