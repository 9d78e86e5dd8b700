/*
 * compact_test.c
 *	  What a compaction may forget, and what it does with a changed schema.
 */
#include "harness/series.h"
#include "harness/test.h"

static const SeriesQuery everything = {0};

static int
count_dead(const Store *store, PurgeRule rule, bool *dead)
{
	const RunHeader *headers[MAX_RUNS];

	for (int i = 0; i < store->run_count; i++)
		headers[i] = &store->runs[i]->header;
	return find_dead_runs(headers, store->run_count, rule, dead);
}

TEST(tombstone_stays_until_nothing_needs_it)
{
	Series *series = series_create(false, 2, arena);
	Store *store = series->store;

	store->now = 100;
	series_put(series, (Steps){1, 1, 5, .time = 1});
	series_load(series);
	series_delete(series, (Steps){1, 2, 4, .time = 2});
	series_load(series);

	/* A run left out, then its grace, then a write that may be under way. */
	store_compact(store, (bool[]){false, true}, (PurgeRule){100, 3});
	CHECK_INT(store->runs[1]->header.ranges, ==, 1);
	store_compact(store, NULL, (PurgeRule){99, 3});
	CHECK_INT(store->runs[0]->header.ranges, ==, 1);
	store_compact(store, NULL, (PurgeRule){100, 2});
	CHECK_INT(store->runs[0]->header.ranges, ==, 1);

	store_compact(store, NULL, (PurgeRule){100, 3});
	CHECK(store->runs[0]->header.ranges == 0 && store->runs[0]->header.rows == 2);
	CHECK_TEXT(series_text(series, everything), "1 5");
}

TEST(expired_run_goes_unless_it_hides_something)
{
	Series *series = series_create(false, 2, arena);
	bool dead[MAX_RUNS];

	series_put(series, (Steps){1, 1, 3, .time = 1});
	series_load(series);
	series_put(series, (Steps){1, 3, 4, .time = 2, .expiry = 50});
	series_load(series);
	series_put(series, (Steps){1, 6, 7, .time = 3, .expiry = 50});
	series_load(series);

	series->store->now = 49;
	CHECK_TEXT(series_text(series, everything), "1 2 3 4 6 7");
	CHECK_INT(count_dead(series->store, (PurgeRule){49, 4}, dead), ==, 0);
	CHECK_INT(count_dead(series->store, (PurgeRule){50, 3}, dead), ==, 0);
	CHECK(count_dead(series->store, (PurgeRule){50, 4}, dead) == 1 && dead[2]);
	series->store->now = 50;
	CHECK_TEXT(series_text(series, everything), "1 2");
}

/* On a tie the expiring cell wins, so it hides a value of its own write time. */
TEST(expired_run_stays_for_a_tie)
{
	Series *series = series_create(false, 2, arena);
	bool dead[MAX_RUNS];

	series_put(series, (Steps){1, 1, 3, .time = 2});
	series_load(series);
	series_put(series, (Steps){1, 3, 4, .time = 2, .expiry = 50});
	series_load(series);

	series->store->now = 50;
	CHECK_TEXT(series_text(series, everything), "1 2");
	CHECK_INT(count_dead(series->store, (PurgeRule){50, 4}, dead), ==, 0);
}

/* Runs with no clustering position in common may still hold the same static. */
TEST(expired_run_stays_for_a_static)
{
	Series *series = series_create(false, 2, arena);
	bool dead[MAX_RUNS];

	series_put(series, (Steps){1, 1, 2, .time = 1});
	series_load(series);
	series_put(series, (Steps){1, 3, 4, .time = 2, .expiry = 50});
	series_load(series);

	series->store->runs[1]->header.heads = 1;
	CHECK_INT(count_dead(series->store, (PurgeRule){50, 4}, dead), ==, 1);
	series->store->runs[0]->header.heads = 1;
	CHECK_INT(count_dead(series->store, (PurgeRule){50, 4}, dead), ==, 0);
}

/* The first row of the first partition, which must exist. */
static const Row *
first_row(Store *store, Arena *arena)
{
	Merge *merge = store_merge(store, store->schema, arena);

	merge_list_partitions(merge, SLICE_ALL, false);
	CHECK(merge_find_partition(merge));
	merge_enter(merge, buf_bytes(&merge->found));
	merge_seek(merge, SLICE_ALL);
	CHECK(merge_next(merge) == FRAGMENT_ROW);
	return merge->row;
}

static void
check_changed_columns(Series *series, Arena *arena)
{
	const Column added[] = {series->column, {.id = 2, .type = {VALUE_BYTES, 0}}};
	Schema schema = series->schema;
	const Row *row;

	series->store->schema = &schema;
	schema.columns = added;
	schema.column_count = 2;
	row = first_row(series->store, arena);
	CHECK(row->cells[0].value.word == 70 && row->cells[1].state == CELL_ABSENT);

	schema.columns = added + 1;
	schema.column_count = 1;
	row = first_row(series->store, arena);
	CHECK(row->marker.state == CELL_WRITTEN && row->cells[0].state == CELL_ABSENT);
	series->store->schema = &series->schema;
}

TEST(columns_come_and_go_under_stored_rows)
{
	Series *series = series_create(false, 2, arena);

	series_put(series, (Steps){1, 7, 9, .time = 1});
	series_stage(series);
	check_changed_columns(series, arena);
	store_flush(series->store);
	check_changed_columns(series, arena);
}

TEST(large_values_survive_compaction)
{
	const size_t size = 3 << 20;
	Series *series = series_create(false, 100, arena);
	uint8_t *bytes = arena_alloc(arena, size);
	Cell cell = {CELL_WRITTEN, 1, NEVER, {(int64_t) size, bytes}};

	for (size_t i = 0; i < size; i++)
		bytes[i] = (uint8_t) random_below(4);
	series->column.type = (ValueType){VALUE_BYTES, 0};
	series->schema.compression_level = 1;
	memtable_add_row(series->buffer, BYTES("devistep0001"), &(Row){NO_TOMBSTONE, cell, &cell});
	memtable_add_row(series->buffer, BYTES("devistep0002"), &(Row){NO_TOMBSTONE, cell, &cell});
	series_load(series);
	store_compact(series->store, NULL, NO_PURGE.rule);

	CHECK_INT(series->store->runs[0]->header.blocks, ==, 2);
	CHECK_INT(series->store->runs[0]->header.stored_bytes, <, size);
	CHECK(same_value(VALUE_BYTES, first_row(series->store, arena)->cells[0].value, cell.value));
}
