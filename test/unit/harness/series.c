/*
 * series.c
 *	  Writing and reading the plain table.
 */
#include "harness/series.h"

#include <inttypes.h>
#include <stdio.h>

#include "engine/key/key.h"
#include "harness/test.h"

static void
begin_buffer(Series *series)
{
	arena_reset(series->buffer_arena);
	series->buffer = memtable_create(&series->schema, series->buffer_arena);
}

Series *
series_create(bool descending, int block_rows, Arena *arena)
{
	Series *series = ARENA_NEW(arena, Series);

	series->keys[DEVICE_FIELD] = (KeyColumn){{VALUE_INT, 4}, false};
	series->keys[STEP_FIELD] = (KeyColumn){{VALUE_INT, 8}, descending};
	series->column = (Column){.id = 1, .type = {VALUE_INT, 8}};
	series->schema = (Schema){
		.place = {"series", NO_RUN, NO_BLOCK},
		.partition_key_count = 1,
		.key_count = 2,
		.keys = series->keys,
		.column_count = 1,
		.columns = &series->column,
		.block_rows = block_rows,
	};
	series->store = store_create(&series->schema, arena);
	series->arena = arena;
	series->buffer_arena = arena_create(arena);
	begin_buffer(series);
	return series;
}

static Bytes
encode(Series *series, int field, int64_t number)
{
	ByteBuf key = buf_make(series->arena);

	key_append(&key, &series->keys[field], (Value){number, NULL});
	return buf_bytes(&key);
}

static Slice
slice_between(Series *series, int field, int64_t low, int64_t high)
{
	bool descending = series->keys[field].descending;

	return (Slice){{encode(series, field, descending ? high : low), SIDE_BEFORE},
				   {encode(series, field, descending ? low : high), SIDE_AFTER}};
}

void
series_put(Series *series, Steps steps)
{
	Cell cell = {CELL_WRITTEN, steps.time, steps.expiry != 0 ? steps.expiry : NEVER, {0}};
	Row row = {NO_TOMBSTONE, cell, &cell};
	Bytes device = encode(series, DEVICE_FIELD, steps.device);
	ByteBuf key = buf_make(series->buffer_arena);

	for (int64_t step = steps.first; step <= steps.last; step += GREATER(steps.stride, 1))
	{
		buf_set(&key, device);
		key_append(&key, &series->keys[STEP_FIELD], (Value){step, NULL});
		cell.value.word = 10 * step;
		memtable_add_row(series->buffer, buf_bytes(&key), &row);
	}
}

void
series_delete(Series *series, Steps steps)
{
	RangeTombstone range = {slice_between(series, STEP_FIELD, steps.first, steps.last),
							{steps.time, series->store->now}};

	memtable_add_range(series->buffer, encode(series, DEVICE_FIELD, steps.device), &range);
}

void
series_load(Series *series)
{
	memtable_seal(series->buffer, 0);
	store_load(series->store, series->buffer);
	begin_buffer(series);
}

void
series_stage(Series *series)
{
	memtable_seal(series->buffer, 0);
	store_stage(series->store, series->buffer);
	begin_buffer(series);
}

const KeySet *
series_between(Series *series, int field, int64_t low, int64_t high)
{
	return keyset_of(field, slice_between(series, field, low, high), series->arena);
}

static void
take_batch(const Batch *batch, ByteBuf *steps)
{
	for (int i = 0; i < batch->count; i++)
	{
		int64_t step = vector_value(&batch->vectors[STEP_FIELD], i).word;

		CHECK(!vector_is_null(&batch->vectors[VALUE_FIELD], i));
		CHECK_INT(vector_value(&batch->vectors[VALUE_FIELD], i).word, ==, 10 * step);
		buf_put(steps, (Bytes){(const uint8_t *) &step, sizeof(step)});
	}
}

SeriesResult
series_read(Series *series, SeriesQuery query)
{
	static const bool wanted[] = {true, true, true};
	Store *store = series->store;
	Arena *arena = arena_create(series->arena);
	Schema schema = query.reversed ? schema_reverse(&series->schema) : series->schema;
	ReadCommand command = {.now = store->now,
						   .wanted = wanted,
						   .predicates = query.predicate,
						   .predicate_count = query.predicate != NULL,
						   .partitions_backward = query.devices_backward,
						   .singly_after = INT64_MAX};
	Merge *merge = store_merge(store, &schema, arena);
	Reader *reader = reader_create(merge, &command, arena);
	ByteBuf steps = buf_make(series->arena);
	SeriesResult result = {0};
	Bytes partition;
	const Batch *batch;

	store->fetches = 0;
	reader_start(reader, query.keys,
				 (ReadLimits){NO_LIMIT, 0, query.limit ? query.limit : NO_LIMIT});
	while (reader_find_partition(reader, &partition))
	{
		for (reader_enter(reader, partition, NULL); (batch = reader_next(reader)); result.batches++)
			take_batch(batch, &steps);
	}

	result.count = (int64_t) (steps.size / sizeof(int64_t));
	result.steps = (int64_t *) steps.data;
	result.fetches = store->fetches;
	result.memory = arena_size(arena);
	merge_count_work(merge, &result.stats);
	arena_destroy(arena);
	return result;
}

const char *
series_text(Series *series, SeriesQuery query)
{
	SeriesResult result = series_read(series, query);
	size_t room = sizeof(" -9223372036854775808");
	char *text = arena_zalloc(series->arena, room * (size_t) result.count + 1);

	for (int64_t i = 0; i < result.count; i++)
		snprintf(text + strlen(text), room, "%s%" PRId64, i > 0 ? " " : "", result.steps[i]);
	return text;
}
