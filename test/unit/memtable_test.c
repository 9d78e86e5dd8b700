/*
 * memtable_test.c
 *	  The sort, and the memory that a memtable admits to.
 */
#include "engine/write/sort.h"
#include "harness/series.h"
#include "harness/test.h"

/* Its data is its number. */
static const Record *
random_record(int number, int shared, int varied, Arena *arena)
{
	int size = shared + random_between(1, varied);
	Record *record = arena_zalloc(arena, sizeof(Record) + (size_t) size + SORT_PREFIX_SIZE);

	*record = (Record){(uint32_t) size, sizeof(number)};
	for (int i = shared; i < size; i++)
		record->bytes[i] = (uint8_t) RANDOM_OF(0, 1, 255, 255 - number / 8, number / 8);
	memcpy(record->bytes + size, &number, sizeof(number));
	return record;
}

static int
number_of(const Record *record)
{
	int number;

	memcpy(&number, record_data(record).data, sizeof(number));
	return number;
}

SEEDED_TEST(sort_is_stable, 300, 10000)
{
	int count = random_below(random_percent(3) ? 80000 : RANDOM_OF(5, 100, 2000));
	int shared = RANDOM_OF(0, 7, SORT_PREFIX_SIZE - 1, 30);
	int varied = RANDOM_OF(1, 3, 20);
	SortItem *items = ARENA_ARRAY(arena, SortItem, count);

	for (int i = 0; i < count; i++)
		items[i] = sort_item(random_record(i, shared, varied, arena));
	sort_items(items, ARENA_ARRAY(arena, SortItem, count), count);
	for (int i = 1; i < count; i++)
	{
		int order = bytes_compare(record_key(items[i - 1].record), record_key(items[i].record));

		CHECK(order < 0 ||
			  (order == 0 && number_of(items[i - 1].record) < number_of(items[i].record)));
	}
}

TEST(memtable_knows_its_size)
{
	Series *series = series_create(false, 100, arena);
	size_t promised;

	series_put(series, (Steps){1, 1, 20000, .time = PENDING_TIME});
	promised = memtable_size(series->buffer);
	memtable_seal(series->buffer, 1);
	CHECK_INT(arena_size(series->buffer_arena), <=, promised);
	CHECK_INT(arena_size(series->buffer_arena), >, promised / 2);
}

TEST(memtable_fills_its_memory_again)
{
	Series *series = series_create(false, 100, arena);
	size_t held;

	series_put(series, (Steps){1, 1, 20000, .time = PENDING_TIME});
	memtable_seal(series->buffer, 1);
	held = arena_size(series->buffer_arena);
	memtable_reset(series->buffer);
	series_put(series, (Steps){1, 1, 15000, .time = PENDING_TIME});
	memtable_seal(series->buffer, 2);
	CHECK_INT(memtable_count(series->buffer), ==, 15000);
	CHECK_INT(arena_size(series->buffer_arena), <, held + held / 100);
}

/* The second cell's stamp has to say that it returns to the clock's time. */
TEST(entry_mixes_given_and_pending_times)
{
	Series *series = series_create(false, 100, arena);
	Cell cell = {CELL_WRITTEN, PENDING_TIME, NEVER, {7, NULL}};
	Row *row = row_create(&series->schema, arena);
	ByteBuf data = buf_make(arena);

	entry_write_row(&data, &series->schema, &(Row){NO_TOMBSTONE, {CELL_WRITTEN, 3, 9, {0}}, &cell});
	entry_parse_row(parser_make(buf_bytes(&data), &series->schema.place), 42, &series->schema, row);
	CHECK(row->marker.time == 3 && row->marker.expiry == 9);
	CHECK(row->cells[0].time == 42 && row->cells[0].expiry == NEVER &&
		  row->cells[0].value.word == 7);
}
