/*
 * run.h
 *	  A run: an immutable, sorted sequence of blocks, and its header.
 *
 * The host stores each block under its run and a separator: a key above all of
 * the previous block and at or below all of this one.
 */
#ifndef CLUSTORE_ENGINE_RUN_H
#define CLUSTORE_ENGINE_RUN_H

#include "engine/key/slice.h"
#include "engine/row/row.h"

typedef struct RunHeader
{
	int64_t id;      /* never reused, and never NO_RUN */
	int64_t created; /* by the wall clock */
	int64_t partitions;
	int64_t rows;
	int64_t heads;
	int64_t ranges; /* range tombstones and partition deletions */
	int64_t blocks;
	int64_t raw_bytes;
	int64_t stored_bytes;
	TimeStats stats;
	Bytes first_partition;
	Bytes last_partition;

	/* The extreme positions of any partition's rows and markers; reversed if there are none. */
	Slice clustering;

	Bytes layout; /* the key and the columns, for run_layout_parse() */
} RunHeader;

/* How a run's blocks map onto a schema that may have changed since. */
typedef struct RunLayout
{
	int column_count;
	ValueType *types; /* of the run's columns */
	int *stored_as;   /* for each column of the schema: the run's, or -1 */
} RunLayout;

typedef struct StoredBlock
{
	int32_t number; /* within the run, from 0 */
	Bytes separator;
	Bytes data;
} StoredBlock;

/* Finds the blocks of one run.  A block is valid until the next call. */
typedef struct BlockCursor BlockCursor;
struct BlockCursor
{
	/*
	 * Finds the last block whose separator is at most *target, or below it for
	 * a read that will go backward.  A NULL target is above every key.
	 */
	bool (*seek)(BlockCursor *cursor, const Bytes *target, bool backward, StoredBlock *block);

	/* Moves to a neighbour of the block found last. */
	bool (*step)(BlockCursor *cursor, bool backward, StoredBlock *block);
};

/* Receives the blocks of a new run, in order. */
typedef struct BlockSink BlockSink;
struct BlockSink
{
	void (*put)(BlockSink *sink, const StoredBlock *block);

	/* The size of block that would waste least space next. */
	size_t (*room)(BlockSink *sink);
};

extern void run_header_write(ByteBuf *out, const RunHeader *header, const Schema *schema);

/* The header points into "bytes". */
extern void run_header_parse(RunHeader *header, int64_t id, Bytes bytes, const Schema *schema);
extern RunLayout run_layout_parse(const RunHeader *header, const Schema *schema, Arena *arena);

static inline bool
run_may_hold_partition(const RunHeader *run, Bytes partition)
{
	return bytes_compare(run->first_partition, partition) <= 0 &&
		   bytes_compare(partition, run->last_partition) <= 0;
}

/* Could the run have rows or markers in this slice, which is in the stored order? */
static inline bool
run_may_hold_slice(const RunHeader *run, Slice slice)
{
	return bound_compare(run->clustering.start, slice.end) <= 0 &&
		   bound_compare(slice.start, run->clustering.end) <= 0 &&
		   bound_compare(run->clustering.start, run->clustering.end) <= 0;
}

#endif
