/*
 * series.h
 *	  A plain table for tests with chosen data: (device int4, step int8, value int8).
 */
#ifndef CLUSTORE_TEST_SERIES_H
#define CLUSTORE_TEST_SERIES_H

#include "engine/read/reader.h"
#include "harness/store.h"

#define DEVICE_FIELD 0
#define STEP_FIELD 1
#define VALUE_FIELD 2

typedef struct Series
{
	Schema schema;
	KeyColumn keys[2];
	Column column;
	Store *store;
	Memtable *buffer;
	Arena *buffer_arena;
	Arena *arena;
} Series;

/* Every "stride"-th step from "first" to "last", each with ten times the step as its value. */
typedef struct Steps
{
	int device;
	int64_t first;
	int64_t last;
	int stride; /* 0 is taken for 1 */
	int64_t time;
	int64_t expiry; /* 0 is taken for NEVER */
} Steps;

typedef struct SeriesQuery
{
	bool reversed;
	const KeySet *keys;
	int64_t limit;              /* 0: none */
	const Predicate *predicate; /* may be NULL */
	bool devices_backward;
} SeriesQuery;

typedef struct SeriesResult
{
	int64_t count;
	int64_t *steps;
	int64_t batches;
	int64_t fetches;
	ReadStats stats;
	size_t memory; /* that the read held at its end */
} SeriesResult;

extern Series *series_create(bool descending, int block_rows, Arena *arena);

/* Writes are buffered until one of the two functions after these.  Tombstones are made "now". */
extern void series_put(Series *series, Steps steps);
extern void series_delete(Series *series, Steps steps);
extern void series_load(Series *series);
extern void series_stage(Series *series);

/* The keys whose field lies from "low" to "high", as numbers. */
extern const KeySet *series_between(Series *series, int field, int64_t low, int64_t high);

/* Checks each row's value on the way. */
extern SeriesResult series_read(Series *series, SeriesQuery query);

/* The steps that a read gives, with spaces between them. */
extern const char *series_text(Series *series, SeriesQuery query);

#endif
