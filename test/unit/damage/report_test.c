/*
 * report_test.c
 *	  Each kind of damage is reported, with its place, from either direction.
 */
#include "harness/series.h"
#include "harness/test.h"

#define BLOCKS 4

typedef struct Read
{
	Series *series;
	SeriesQuery query;
} Read;

static void
run_read(void *argument)
{
	Read *read = argument;

	series_read(read->series, read->query);
}

static void
check_reported(Series *series, const KeySet *keys, const char *fault, int block)
{
	for (int way = 0; way < 4; way++)
	{
		Read read = {series, {.reversed = way % 2, .keys = keys, .devices_backward = way / 2}};
		Damage damage = catch_damage(run_read, &read);

		CHECK_TEXT(damage.fault, fault);
		CHECK_TEXT(damage.place.table, "series");
		CHECK_INT(damage.place.run, ==, series->store->runs[0]->header.id);
		CHECK_INT(damage.place.block, ==, block);
	}
}

/* One partition, with three rows to a block. */
static Series *
sound_series(Arena *arena)
{
	Series *series = series_create(false, 3, arena);

	series_put(series, (Steps){1, 1, 3 * BLOCKS, .time = 1});
	series_load(series);
	CHECK_INT(series->store->runs[0]->block_count, ==, BLOCKS);
	return series;
}

TEST(damage_to_any_bit_fails_the_checksum)
{
	Series *series = sound_series(arena);
	Bytes data = series->store->runs[0]->blocks[2].data;

	for (size_t bit = 0; bit < 8 * data.size; bit++)
	{
		((uint8_t *) data.data)[bit / 8] ^= 1 << (bit % 8);
		check_reported(series, NULL, "checksum does not match", 2);
		((uint8_t *) data.data)[bit / 8] ^= 1 << (bit % 8);
	}
}

TEST(damage_by_a_misplaced_block)
{
	Series *series = sound_series(arena);
	StoredBlock *blocks = series->store->runs[0]->blocks;

	blocks[1].data = blocks[2].data;
	check_reported(series, NULL, "checksum does not match", 1);
}

static void
lose_block(Series *series, int number)
{
	Run *run = series->store->runs[0];

	memmove(run->blocks + number, run->blocks + number + 1,
			sizeof(StoredBlock) * (size_t) (--run->block_count - number));
}

TEST(damage_by_a_missing_block)
{
	for (int missing = 0; missing < BLOCKS; missing++)
	{
		Series *series = sound_series(arena);

		lose_block(series, missing);
		check_reported(series, NULL, "block is missing", missing);
		check_reported(series, series_between(series, STEP_FIELD, 3 * missing + 2, 3 * missing + 2),
					   "block is missing", missing);
	}
}

TEST(damage_by_a_missing_partition)
{
	for (int missing = 0; missing < BLOCKS; missing++)
	{
		Series *series = series_create(false, 3, arena);

		for (int device = 0; device < BLOCKS; device++)
			series_put(series, (Steps){2 * device, 1, 3, .time = 1});
		series_load(series);
		lose_block(series, missing);
		check_reported(series, NULL, "block is missing", missing);
		check_reported(series, series_between(series, DEVICE_FIELD, 2 * missing, 2 * missing),
					   "block is missing", missing);
		check_reported(series,
					   series_between(series, DEVICE_FIELD, 2 * missing - 1, 2 * missing + 1),
					   "block is missing", missing);
	}
}

TEST(damage_by_another_schema)
{
	Series *series = sound_series(arena);

	series->column.type.kind = VALUE_BYTES;
	check_reported(series, NULL, "run's column differs from the table's", NO_BLOCK);
	series->keys[STEP_FIELD].descending = true;
	check_reported(series, NULL, "run's key differs from the table's", NO_BLOCK);
}
