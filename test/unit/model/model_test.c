/*
 * model_test.c
 *	  Random histories of a random table, with every read compared with the model.
 */
#include "harness/test.h"
#include "model/statement.h"

/* Statements, flushes, compactions and reads, for each seed. */
#define OPERATIONS 200
#define AGGREGATIONS 8

typedef struct History
{
	Writer writer;
	Model *model;
	Store *store;
	int64_t grace;
	Arena *pending_arena;
	Arena *scratch; /* reset after each operation */
} History;

static void
send_buffer(Store *store, const Memtable *memtable)
{
	if (random_percent(memtable_count(memtable) > 10 ? 85 : 25))
		store_load(store, memtable);
	else
		store_stage(store, memtable);
}

static void
send_pending(History *history)
{
	if (history->store->pending)
		send_buffer(history->store, history->store->pending);
	history->store->pending = NULL;
	arena_reset(history->pending_arena);
}

static void
run_statement(History *history)
{
	Store *store = history->store;
	Memtable *memtable = statement_random(&history->writer, store->now, history->scratch);

	if (store->pending && random_percent(50))
		send_pending(history);
	if (!store->pending && random_percent(20))
		store->pending = memtable_copy(memtable, store->schema, history->pending_arena);
	else
		send_buffer(store, memtable);
}

static void
pass_time(History *history)
{
	Writer *writer = &history->writer;
	int64_t horizon = writer->clock - RANDOM_OF(0, 2, 20);

	history->store->now += RANDOM_OF(1, 1, 2, 15);
	writer->horizon = GREATER(writer->horizon, horizon);
}

/* Both of its parts only rise, so the latest rule covers all that was ever purged. */
static PurgeRule
begin_purge(History *history)
{
	int64_t unflushed = store_oldest_unflushed(history->store);

	return history->model->forgotten = (PurgeRule){history->store->now - history->grace,
												   LESSER(history->writer.horizon, unflushed)};
}

static void
compact_some(History *history)
{
	int percent = RANDOM_OF(25, 50, 80);
	bool chosen[MAX_RUNS];

	for (int i = 0; i < history->store->run_count; i++)
		chosen[i] = random_percent(percent);
	store_compact(history->store, chosen,
				  random_percent(85) ? begin_purge(history) : NO_PURGE.rule);
}

static void
compact_all(History *history)
{
	send_pending(history);
	store_flush(history->store);
	store_compact(history->store, NULL, begin_purge(history));
	check_fragments(history->model, history->store, true, history->scratch);
}

static void
drop_dead_runs(History *history)
{
	Store *store = history->store;
	const RunHeader *headers[MAX_RUNS];
	bool dead[MAX_RUNS];

	for (int i = 0; i < store->run_count; i++)
		headers[i] = &store->runs[i]->header;
	if (find_dead_runs(headers, store->run_count, begin_purge(history), dead) > 0)
		store_drop_runs(store, dead);
}

static void
operate(History *history, int most_runs)
{
	int choice = random_below(100);

	if (history->store->run_count > most_runs || choice < 4)
		compact_some(history);
	else if (choice < 5)
		compact_all(history);
	else if (choice < 10)
		drop_dead_runs(history);
	else if (choice < 18)
		store_flush(history->store);
	else if (choice < 28)
		pass_time(history);
	else if (choice < 70)
		run_statement(history);
	else if (choice < 88)
		check_rows(history->model, history->store, history->scratch);
	else
		check_fragments(history->model, history->store, false, history->scratch);
}

SEEDED_TEST(model, 150, 5000)
{
	const Shape *shape = shape_random(arena);
	History history = {
		.model = model_create(shape, arena),
		.store = store_create(&shape->schema, arena),
		.pending_arena = arena_create(arena),
		.scratch = arena_create(arena),
	};
	int most_runs = RANDOM_OF(1, 3, 8, 20);
	int64_t epoch = random_percent(50) ? INT64_C(1700000000000000) : -50;

	history.writer = (Writer){history.model, habits_random(), epoch, epoch};
	history.grace = RANDOM_OF(0, 0, 3, 20);
	history.store->now = 1000;
	history.store->room = (size_t) RANDOM_OF(200, 8000, 1 << 20, 1 << 20);
	if (random_percent(50))
	{
		history.store->cache = cache_create(arena);
		cache_set_capacity(history.store->cache, (size_t) RANDOM_OF(8 << 10, 1 << 20));
	}

	for (int i = 0; i < OPERATIONS; i++)
	{
		operate(&history, most_runs);
		arena_reset(history.scratch);
	}
	for (int i = 0; i < AGGREGATIONS; i++)
	{
		check_aggregates(history.model, history.store, history.scratch);
		arena_reset(history.scratch);
	}
}
