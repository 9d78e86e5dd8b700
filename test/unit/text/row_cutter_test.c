/*
 * row_cutter_test.c
 *	  Pieces keep to their limit, and merge back into the row.
 */
#include "engine/text/row_cutter.h"

#include "engine/row/entry.h"
#include "harness/test.h"

#define MOST_COLUMNS 6
#define MOST_ELEMENTS 12
#define LONGEST_VALUE 40

/* What a collection of one element takes besides the value. */
#define MOST_OVERHEAD 12

static Cell
random_cell(Arena *arena)
{
	size_t size = (size_t) random_below(LONGEST_VALUE + 1);
	Bytes value = {memset(arena_alloc(arena, size + 1), random_below(256), size), size};

	if (random_percent(20))
		return (Cell){CELL_DELETED, random_between(10, 20), random_below(30), {0}};
	return (Cell){CELL_WRITTEN, random_between(10, 20), random_percent(50) ? NEVER : 25,
				  value_of_bytes(value)};
}

static Tombstone
random_tombstone(void)
{
	return random_percent(50) ? NO_TOMBSTONE : (Tombstone){random_below(10), random_below(30)};
}

static Cell
random_collection(Arena *arena)
{
	static const uint8_t paths[] = "abcdefghijkl";
	Element elements[MOST_ELEMENTS];
	int count = random_below(MOST_ELEMENTS + 1);

	for (int i = 0; i < count; i++)
		elements[i] = (Element){{&paths[i], 1}, random_cell(arena)};
	return collection_build(random_tombstone(), elements, count, arena);
}

static size_t
value_size(const Schema *schema, const Row *row)
{
	size_t size = 0;

	for (int i = 0; i < schema->column_count; i++)
		size += row->cells[i].state == CELL_WRITTEN ? value_bytes(row->cells[i].value).size : 0;
	return size;
}

static Bytes
as_entry(const Schema *schema, const Row *row, Arena *arena)
{
	ByteBuf entry = buf_make(arena);

	entry_write_row(&entry, schema, row);
	return buf_bytes(&entry);
}

SEEDED_TEST(row_cutter, 500, 100000)
{
	Column columns[MOST_COLUMNS];
	Schema schema = {.column_count = random_below(MOST_COLUMNS + 1), .columns = columns};
	size_t limit = (size_t) RANDOM_OF(1, 30, 100, 300, 10000);
	RowCutter cutter = row_cutter_make(&schema, limit, arena);
	Row *whole = row_create(&schema, arena);
	Row *merged = row_create(&schema, arena);
	int pieces = 0;

	whole->deletion = random_tombstone();
	whole->marker = (Cell){random_percent(50) ? CELL_WRITTEN : CELL_ABSENT, 15, NEVER, {0}};
	for (int i = 0; i < schema.column_count; i++)
	{
		ColumnRole role = random_percent(50) ? COLUMN_PLAIN : COLUMN_COLLECTION;

		columns[i] = (Column){.id = i, .type = {VALUE_BYTES, 0}, .role = role};
		if (random_percent(80))
			whole->cells[i] = role == COLUMN_PLAIN ? random_cell(arena) : random_collection(arena);
	}

	for (row_cutter_start(&cutter, whole); !row_cutter_is_done(&cutter); pieces++)
	{
		const Row *piece = row_cutter_next(&cutter, arena);

		CHECK_INT(value_size(&schema, piece), <=, GREATER(limit, LONGEST_VALUE) + MOST_OVERHEAD);
		row_merge(&schema, merged, piece, arena);
	}
	CHECK(bytes_equal(as_entry(&schema, merged, arena), as_entry(&schema, whole, arena)));
	CHECK(pieces == 1 || value_size(&schema, whole) > limit);
}
