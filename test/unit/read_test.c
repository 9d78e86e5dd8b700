/*
 * read_test.c
 *	  Seeks and reverse reads, and how much work a read does.
 */
#include "engine/key/key.h"
#include "harness/series.h"
#include "harness/test.h"

#define BLOCK_ROWS 1000

/* The block-count tests run for each stored order, in each direction. */
#define WAYS 4
#define IS_DESCENDING(way) ((way) / 2 == 1)
#define IS_REVERSED(way) ((way) % 2 == 1)
#define IS_FALLING(way) (IS_DESCENDING(way) != IS_REVERSED(way))

typedef struct SeekCase
{
	const char *name;
	bool backward;
	Side side;        /* of the slice's start; SIDE_AT for a slice of one key */
	int64_t found[4]; /* for the steps sought, in stored order: 5, 20, 25, 35; 0 for none */
} SeekCase;

/* Steps are negated in a descending table, so that both store 10, 20, 30 in that order. */
static void
check_seek(Series *series, const SeekCase *seek, int64_t sought, int64_t expected)
{
	int sign = series->keys[STEP_FIELD].descending ? -1 : 1;
	ByteBuf key = buf_make(series->arena);
	Slice slice;
	SeriesResult result;

	key_append(&key, &series->keys[STEP_FIELD], (Value){sign * sought, NULL});
	slice = (Slice){{buf_bytes(&key), seek->side}, bound_leaving(seek->backward, (Bytes){0})};
	if (seek->side == SIDE_AT)
		slice = (Slice){bound_entering(seek->backward, buf_bytes(&key)),
						bound_leaving(seek->backward, buf_bytes(&key))};
	CHECK_TEXT(seek_name(seek_for_slice(slice, seek->backward)), seek->name);

	slice = seek->backward ? slice_reverse(slice) : slice;
	result =
		series_read(series, (SeriesQuery){seek->backward,
										  keyset_and(series_between(series, DEVICE_FIELD, 2, 2),
													 keyset_of(STEP_FIELD, slice, series->arena),
													 series->arena),
										  .limit = 1});
	CHECK_INT(result.count > 0 ? sign * result.steps[0] : 0, ==, expected);
}

static void
check_seeks(Series *series)
{
	static const int64_t sought[] = {5, 20, 25, 35};
	static const SeekCase cases[] = {
		{"exact", false, SIDE_AT, {0, 20, 0, 0}},
		{"at or after", false, SIDE_BEFORE, {10, 20, 30, 0}},
		{"after", false, SIDE_AFTER, {10, 30, 30, 0}},
		{"before", true, SIDE_BEFORE, {0, 10, 20, 30}},
		{"last of prefix", true, SIDE_AT, {0, 20, 0, 0}},
		{"last of prefix or before", true, SIDE_AFTER, {0, 20, 20, 30}},
	};

	for (int i = 0; i < COUNT_OF(cases); i++)
	{
		for (int j = 0; j < COUNT_OF(sought); j++)
			check_seek(series, &cases[i], sought[j], cases[i].found[j]);
	}
}

TEST(six_seeks_over_both_orders)
{
	for (int block_rows = 1; block_rows <= 10; block_rows++)
	{
		for (int descending = 0; descending < 2; descending++)
		{
			Series *series = series_create(descending, block_rows, arena);
			int first = descending ? -30 : 10;

			for (int device = 1; device <= 3; device++)
				series_put(series, (Steps){device, first, first + 20, 10, .time = 1});
			series_stage(series);
			check_seeks(series);
			store_flush(series->store);
			check_seeks(series);
		}
	}
}

static void
write_twins(Series *const *twins)
{
	int first = random_below(600);
	Steps steps = {random_below(2), first, first + random_below(RANDOM_OF(5, 400)),
				   random_between(1, 3), .time = random_below(10)};
	bool deletes = random_percent(30);
	bool staged = random_percent(30);

	for (int i = 0; i < 2; i++)
	{
		(deletes ? series_delete : series_put)(twins[i], steps);
		(staged ? series_stage : series_load)(twins[i]);
	}
}

static SeriesResult
read_ranges(Series *series, bool reversed, const int *ends, int count)
{
	const KeySet *keys = &keyset_empty;

	for (int i = 0; i < count; i += 2)
		keys = keyset_or(keys, series_between(series, STEP_FIELD, ends[i], ends[i + 1]),
						 series->arena);
	return series_read(series, (SeriesQuery){reversed, .keys = keys});
}

SEEDED_TEST(reverse_read_equals_opposite_order, 60, 3000)
{
	int block_rows = RANDOM_OF(1, 4, 200, BLOCK_ROWS);
	Series *twins[] = {series_create(false, block_rows, arena),
					   series_create(true, block_rows, arena)};

	for (int round = 0; round < 10; round++)
	{
		int reversed = random_below(2);
		int ends[6];
		SeriesResult native;
		SeriesResult turned;

		write_twins(twins);
		for (int i = 0; i < COUNT_OF(ends); i++)
			ends[i] = random_below(1000);
		turned = read_ranges(twins[reversed], true, ends, COUNT_OF(ends));
		native = read_ranges(twins[!reversed], false, ends, COUNT_OF(ends));
		CHECK_INT(turned.count, ==, native.count);
		for (int i = 0; i < native.count; i++)
			CHECK_INT(turned.steps[i], ==, native.steps[i]);
	}
}

/* Device 2 has steps 1 to "rows", between two small neighbours, in one run. */
static Series *
long_series(int way, int rows, Arena *arena)
{
	Series *series = series_create(IS_DESCENDING(way), BLOCK_ROWS, arena);

	for (int device = 1; device <= 3; device++)
		series_put(series, (Steps){device, 1, device == 2 ? rows : 500, .time = 1});
	series_load(series);
	return series;
}

static SeriesResult
read_device(Series *series, int way, int64_t limit)
{
	return series_read(series,
					   (SeriesQuery){IS_REVERSED(way), series_between(series, DEVICE_FIELD, 2, 2),
									 .limit = limit});
}

TEST(limit_costs_the_same_in_any_partition)
{
	for (int way = 0; way < WAYS; way++)
	{
		SeriesResult small = read_device(long_series(way, 2000, arena), way, 10);
		SeriesResult large = read_device(long_series(way, 100000, arena), way, 10);

		CHECK_INT(large.count, ==, 10);
		CHECK_INT(large.steps[9], ==, IS_FALLING(way) ? 99991 : 10);
		CHECK_INT(small.fetches, ==, 1);
		CHECK_INT(large.fetches, ==, 1);
		CHECK_INT(large.memory, <=, small.memory + small.memory / 10);
	}
}

TEST(whole_partition_streams_in_batches)
{
	for (int way = 0; way < WAYS; way++)
	{
		SeriesResult small = read_device(long_series(way, 2000, arena), way, 0);
		SeriesResult large = read_device(long_series(way, 50000, arena), way, 0);

		CHECK_INT(large.count, ==, 50000);
		CHECK_INT(large.fetches, <=, 50000 / BLOCK_ROWS + 2);
		CHECK_INT(large.batches, <, 50000 / 100);
		CHECK_INT(large.memory, <=, small.memory + small.memory / 10);
	}
}

static void
check_first_live_row(Series *series, int way, int64_t expected)
{
	SeriesResult result = read_device(series, way, 1);

	CHECK_INT(result.count, ==, 1);
	CHECK_INT(result.steps[0], ==, expected);
	CHECK_INT(result.fetches, <=, 4);
}

TEST(deleted_rows_cost_a_few_blocks)
{
	const int rows = 100000;

	for (int way = 0; way < WAYS; way++)
	{
		Series *series = long_series(way, rows, arena);
		int first = IS_FALLING(way) ? 6 : 1;
		int64_t expected = IS_FALLING(way) ? 5 : rows - 4;

		series_delete(series, (Steps){2, first, first + rows - 6, .time = 2});
		series_stage(series);
		check_first_live_row(series, way, expected);
		store_flush(series->store);
		check_first_live_row(series, way, expected);
		store_compact(series->store, NULL, NO_PURGE.rule);
		check_first_live_row(series, way, expected);
	}
}

/* One newer row keeps the run from being passed over whole. */
TEST(deleted_blocks_are_not_decoded)
{
	for (int way = 0; way < WAYS; way++)
	{
		Series *series = series_create(IS_DESCENDING(way), BLOCK_ROWS, arena);
		SeriesResult result;

		series_put(series, (Steps){2, 1, 20000, .time = 1});
		series_put(series, (Steps){2, 10500, 10500, .time = 3});
		series_load(series);
		series_delete(series, (Steps){2, 0, 20001, .time = 2});
		series_stage(series);
		result = read_device(series, way, 0);
		CHECK(result.count == 1 && result.steps[0] == 10500);
		CHECK_INT(result.stats.blocks_read, ==, 1);
		CHECK_INT(result.stats.tombstones, ==, 1);
	}
}

TEST(latest_rows_open_one_run)
{
	for (int way = 0; way < WAYS; way++)
	{
		Series *series = series_create(IS_DESCENDING(way), BLOCK_ROWS, arena);
		SeriesResult result;

		for (int run = 0; run < 8; run++)
		{
			for (int device = 1; device <= 3; device++)
				series_put(series, (Steps){device, 100 * run, 100 * run + 99, .time = run});
			series_load(series);
		}
		result = read_device(series, way, 10);
		CHECK_INT(result.steps[0], ==, IS_FALLING(way) ? 799 : 0);
		CHECK(result.stats.runs_read == 1 && result.stats.runs_skipped == 7);
		CHECK_INT(result.fetches, ==, 1);
	}
}

TEST(filter_skips_blocks_by_their_extremes)
{
	for (int way = 0; way < WAYS; way++)
	{
		Predicate predicate = {VALUE_FIELD, PASS_EQUAL, {123450, NULL}};
		SeriesResult result = series_read(long_series(way, 20000, arena),
										  (SeriesQuery){IS_REVERSED(way), .predicate = &predicate});

		CHECK(result.count == 1 && result.steps[0] == 12345);
		CHECK_INT(result.stats.blocks_read, <=, 5);
		CHECK_INT(result.stats.blocks_skipped, >=, 16);
	}
}

/* With one fragment to a block, the marker after step 3 begins one. */
TEST(backward_seek_finds_the_marker_below_it)
{
	Series *series = series_create(false, 1, arena);
	Schema reversed = schema_reverse(&series->schema);
	Slice deleted =
		series_between(series, STEP_FIELD, 2, 3)->intervals[0].rest->intervals[0].values;
	Slice fourth = series_between(series, STEP_FIELD, 4, 4)->intervals[0].rest->intervals[0].values;
	Merge *merge;

	series_put(series, (Steps){1, 5, 5, .time = 1});
	series_delete(series, (Steps){1, 2, 3, .time = 1});
	series_load(series);
	merge = store_merge(series->store, &reversed, arena);
	merge_enter(merge, series->store->runs[0]->header.first_partition);
	merge_seek(merge, (Slice){fourth.start, BOUND_LOWEST});
	CHECK(merge_next(merge) == FRAGMENT_MARKER);
	CHECK_INT(bound_compare(merge->position, deleted.end), ==, 0);
}
