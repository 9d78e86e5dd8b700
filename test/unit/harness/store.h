/*
 * store.h
 *	  A table's runs and staged entries, kept in memory.
 *
 * Cursors hand out copies and free them at the next call, so the engine cannot
 * get away with holding on to one.
 */
#ifndef CLUSTORE_TEST_STORE_H
#define CLUSTORE_TEST_STORE_H

#include "engine/compact/compact.h"
#include "engine/write/memtable.h"

#define MAX_RUNS 32

typedef struct Run
{
	RunHeader header;
	Bytes encoded_header;
	StoredBlock *blocks;
	int block_count;
	int capacity;
	Arena *arena;
} Run;

typedef struct Store
{
	const Schema *schema; /* may be replaced by one with other columns */
	size_t room;          /* the size of block that the sink asks for */
	int64_t now;
	Cache *cache;      /* may be NULL */
	Memtable *pending; /* sealed, and read as one more source; may be NULL */
	int64_t fetches;   /* blocks handed out so far */

	Run *runs[MAX_RUNS];
	int run_count;
	int64_t last_id;
	Entry *staged; /* by key */
	int staged_count;
	int staged_capacity;
	Arena *staging_arena;
	Arena *arena;
} Store;

extern Store *store_create(const Schema *schema, Arena *arena);

/* An empty run for the caller to fill. */
extern Run *store_add_run(Store *store);
extern void store_drop_runs(Store *store, const bool *dropped);

extern void store_stage_entry(Store *store, const Entry *entry);

/* These take a sealed memtable, and copy it. */
extern void store_stage(Store *store, const Memtable *memtable);
extern void store_load(Store *store, const Memtable *memtable);

/* Writes the staged entries as a run. */
extern void store_flush(Store *store);

/* Merges the chosen runs, or all if "chosen" is NULL.  "rule" must allow for staged entries. */
extern void store_compact(Store *store, const bool *chosen, PurgeRule rule);

/* The oldest write time outside the runs. */
extern int64_t store_oldest_unflushed(const Store *store);

/* A merge of everything.  "schema" is the store's, or its reverse. */
extern Merge *store_merge(Store *store, const Schema *schema, Arena *arena);

#endif
