/*
 * store.c
 *	  The engine's cursors and sink over arrays.
 */
#include "harness/store.h"

#include <assert.h>

#include "engine/write/flush.h"

#define USUAL_ROOM 8000

typedef struct RunCursor
{
	BlockCursor base;
	Store *store;
	const Run *run;
	int index;
	Arena *loan;
} RunCursor;

typedef struct StagingCursor
{
	EntryCursor base;
	const Store *store;
	int low;
	int high;
	bool backward;
	Arena *loan;
} StagingCursor;

typedef struct RunSink
{
	BlockSink base;
	Run *run;
	size_t room;
} RunSink;

Store *
store_create(const Schema *schema, Arena *arena)
{
	Store *store = ARENA_NEW(arena, Store);

	store->schema = schema;
	store->room = USUAL_ROOM;
	store->arena = arena;
	store->staging_arena = arena_create(arena);
	return store;
}

static StoredBlock
copy_block(const StoredBlock *block, Arena *arena)
{
	return (StoredBlock){block->number, bytes_copy(block->separator, arena),
						 bytes_copy(block->data, arena)};
}

static Entry
copy_entry(const Entry *entry, Arena *arena)
{
	return (Entry){bytes_copy(entry->key, arena), bytes_copy(entry->data, arena), entry->tick};
}

static bool
lend_block(RunCursor *cursor, int index, StoredBlock *block)
{
	arena_reset(cursor->loan);
	if (index < 0 || index >= cursor->run->block_count)
		return false;
	cursor->index = index;
	cursor->store->fetches++;
	*block = copy_block(&cursor->run->blocks[index], cursor->loan);
	return true;
}

static bool
run_cursor_seek(BlockCursor *base, const Bytes *target, bool backward, StoredBlock *block)
{
	RunCursor *cursor = (RunCursor *) base;
	int index = cursor->run->block_count - 1;

	while (target && index >= 0 &&
		   bytes_compare(cursor->run->blocks[index].separator, *target) >= (backward ? 0 : 1))
		index--;
	return lend_block(cursor, index, block);
}

static bool
run_cursor_step(BlockCursor *base, bool backward, StoredBlock *block)
{
	RunCursor *cursor = (RunCursor *) base;

	return lend_block(cursor, cursor->index + (backward ? -1 : 1), block);
}

static Source *
run_source(Store *store, const Run *run, const Schema *schema, Arena *arena)
{
	RunCursor *cursor = ARENA_NEW(arena, RunCursor);

	*cursor = (RunCursor){{run_cursor_seek, run_cursor_step}, store, run, 0, arena_create(arena)};
	return run_source_create(schema, &run->header, &cursor->base, store->cache, arena);
}

static int
staged_below(const Store *store, Bytes key)
{
	int low = 0;
	int high = store->staged_count;

	while (low < high)
	{
		int middle = (low + high) / 2;

		if (bytes_compare(store->staged[middle].key, key) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static void
staging_open(EntryCursor *base, Bytes low, const Bytes *high, bool backward)
{
	StagingCursor *cursor = (StagingCursor *) base;

	arena_reset(cursor->loan);
	cursor->low = staged_below(cursor->store, low);
	cursor->high = high ? staged_below(cursor->store, *high) : cursor->store->staged_count;
	cursor->backward = backward;
}

static bool
staging_next(EntryCursor *base, Entry *entry)
{
	StagingCursor *cursor = (StagingCursor *) base;

	arena_reset(cursor->loan);
	if (cursor->low >= cursor->high)
		return false;
	*entry = copy_entry(&cursor->store->staged[cursor->backward ? --cursor->high : cursor->low++],
						cursor->loan);
	return true;
}

static EntryCursor *
staging_cursor(const Store *store, Arena *arena)
{
	StagingCursor *cursor = ARENA_NEW(arena, StagingCursor);

	cursor->base = (EntryCursor){.open = staging_open, .next = staging_next};
	cursor->store = store;
	cursor->loan = arena_create(arena);
	return &cursor->base;
}

Run *
store_add_run(Store *store)
{
	Arena *arena = arena_create(store->arena);
	Run *run = ARENA_NEW(arena, Run);

	assert(store->run_count < MAX_RUNS);
	run->arena = arena;
	run->header.id = ++store->last_id;
	return store->runs[store->run_count++] = run;
}

static void
run_append(Run *run, const StoredBlock *block)
{
	ARENA_GROW(run->arena, run->blocks, run->block_count, run->capacity);
	run->blocks[run->block_count++] = copy_block(block, run->arena);
}

void
store_drop_runs(Store *store, const bool *dropped)
{
	int kept = 0;

	for (int i = 0; i < store->run_count; i++)
	{
		if (dropped[i])
			arena_destroy(store->runs[i]->arena);
		else
			store->runs[kept++] = store->runs[i];
	}
	store->run_count = kept;
}

static void
sink_put(BlockSink *base, const StoredBlock *block)
{
	Run *run = ((RunSink *) base)->run;

	assert(block->number == run->block_count);
	assert(block->number == 0 ||
		   bytes_compare(run->blocks[block->number - 1].separator, block->separator) < 0);
	run_append(run, block);
}

static size_t
sink_room(BlockSink *base)
{
	return ((RunSink *) base)->room;
}

static RunWriter *
begin_run(Store *store, Arena *arena)
{
	RunSink *sink = ARENA_NEW(arena, RunSink);

	*sink = (RunSink){{sink_put, sink_room}, store_add_run(store), store->room};
	return run_writer_create(store->schema, sink->run->header.id, &sink->base, arena);
}

/* Keeps the run, unless nothing was put in it. */
static void
finish_run(Store *store, RunWriter *writer)
{
	Run *run = store->runs[store->run_count - 1];

	run->encoded_header = bytes_copy(run_finish(writer, store->now), run->arena);
	if (run->encoded_header.size > 0)
		run_header_parse(&run->header, run->header.id, run->encoded_header, store->schema);
	else
		arena_destroy(store->runs[--store->run_count]->arena);
}

static void
write_run(Store *store, Source *const *sources, int count, const Purge *purge, Arena *arena)
{
	RunWriter *writer = begin_run(store, arena);

	compact_merge(merge_create(store->schema, sources, count, arena), purge, writer, arena);
	finish_run(store, writer);
}

void
store_stage_entry(Store *store, const Entry *entry)
{
	int place = staged_below(store, entry->key);

	ARENA_GROW(store->staging_arena, store->staged, store->staged_count, store->staged_capacity);
	memmove(store->staged + place + 1, store->staged + place,
			sizeof(Entry) * (size_t) (store->staged_count++ - place));
	store->staged[place] = copy_entry(entry, store->staging_arena);
}

void
store_stage(Store *store, const Memtable *memtable)
{
	EntryCursor *cursor = memtable_cursor(memtable, store->staging_arena);
	Entry entry;

	for (cursor->open(cursor, (Bytes){0}, NULL, false); cursor->next(cursor, &entry);)
		store_stage_entry(store, &entry);
}

void
store_load(Store *store, const Memtable *memtable)
{
	Arena *arena = arena_create(store->arena);
	RunWriter *writer = begin_run(store, arena);

	flush_memtable(memtable, store->schema, writer, arena);
	finish_run(store, writer);
	arena_destroy(arena);
}

void
store_flush(Store *store)
{
	Arena *arena = store->staging_arena;
	Source *source = entry_source_create(store->schema, staging_cursor(store, arena), arena);

	write_run(store, &source, 1, &NO_PURGE, arena);
	arena_reset(arena);
	store->staged = NULL;
	store->staged_count = store->staged_capacity = 0;
}

void
store_compact(Store *store, const bool *chosen, PurgeRule rule)
{
	Arena *arena = arena_create(store->arena);
	const RunHeader *others[MAX_RUNS];
	Purge purge = {rule, others, 0};
	Source *sources[MAX_RUNS];
	bool merged[MAX_RUNS] = {0};
	int count = 0;

	for (int i = 0; i < store->run_count; i++)
	{
		merged[i] = !chosen || chosen[i];
		if (merged[i])
			sources[count++] = run_source(store, store->runs[i], store->schema, arena);
		else
			others[purge.other_count++] = &store->runs[i]->header;
	}
	write_run(store, sources, count, &purge, arena);
	store_drop_runs(store, merged);
	arena_destroy(arena);
}

static void
measure_entries(const Schema *schema, EntryCursor *cursor, TimeStats *stats, Arena *arena)
{
	Row *scratch = row_create(schema, arena);
	Entry entry;

	for (cursor->open(cursor, (Bytes){0}, NULL, false); cursor->next(cursor, &entry);)
		entry_measure(&entry, schema, scratch, stats);
}

int64_t
store_oldest_unflushed(const Store *store)
{
	Arena *arena = arena_create(store->arena);
	TimeStats stats = NO_TIME_STATS;

	measure_entries(store->schema, staging_cursor(store, arena), &stats, arena);
	if (store->pending)
		measure_entries(store->schema, memtable_cursor(store->pending, arena), &stats, arena);
	arena_destroy(arena);
	return stats.oldest;
}

Merge *
store_merge(Store *store, const Schema *schema, Arena *arena)
{
	Source *sources[MAX_RUNS + 2];
	int count = 0;

	for (int i = 0; i < store->run_count; i++)
		sources[count++] = run_source(store, store->runs[i], schema, arena);
	sources[count++] = entry_source_create(schema, staging_cursor(store, arena), arena);
	if (store->pending)
		sources[count++] =
			entry_source_create(schema, memtable_cursor(store->pending, arena), arena);
	return merge_create(schema, sources, count, arena);
}
