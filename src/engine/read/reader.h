/*
 * reader.h
 *	  The live rows of a merge, filtered and limited, in batches.
 *
 *	  reader_start(reader, keys, limits);
 *	  while (reader_find_partition(reader, &partition))
 *		  for (reader_enter(reader, partition, NULL); (batch = reader_next(reader));)
 *			  ...
 */
#ifndef CLUSTORE_ENGINE_READER_H
#define CLUSTORE_ENGINE_READER_H

#include "engine/key/keyset.h"
#include "engine/read/filter.h"
#include "engine/read/merge.h"

#define NO_LIMIT INT64_MAX

/* What it points to must outlive the reader.  Predicates may change between starts. */
typedef struct ReadCommand
{
	int64_t now;        /* what has expired by then is not shown */
	const bool *wanted; /* for each field; those of the predicates must be */
	const Predicate *predicates;
	int predicate_count;
	bool partitions_backward;
	bool bare_statics; /* show a partition with statics and no rows as one row */
	bool undecoded;    /* leave rows that need no filter in their block; see Batch */

	/* Rows that may hold a write newer than this come singly, with their cells. */
	int64_t singly_after;
} ReadCommand;

/* Counted in rows that pass the predicates; "per_partition" applies first. */
typedef struct ReadLimits
{
	int64_t per_partition;
	int64_t offset;
	int64_t rows;
} ReadLimits;

#define NO_READ_LIMITS ((ReadLimits){NO_LIMIT, 0, NO_LIMIT})

/* Rows of one partition, valid until the next call. */
typedef struct Batch
{
	/* At least 1, and at most VECTOR_SIZE unless only shared fields are in the vectors. */
	int count;
	Vector *vectors; /* by field; a collection's holds its bytes if it is alive */
	Bytes partition;
	const Row *head;

	/* If this has a block, the rows are still there, and only shared fields are in the vectors. */
	Stretch undecoded;

	/* Of a row that came singly; else "row" is NULL. */
	const Row *row;
	Bytes clustering;
	bool bare; /* it stands for the statics alone, and "row" is the head */
} Batch;

typedef struct Reader Reader;

/* The merge's schema gives the clustering order. */
extern Reader *reader_create(Merge *merge, const ReadCommand *command, Arena *arena);

/* "keys" must stay valid until the next start. */
extern void reader_start(Reader *reader, const KeySet *keys, ReadLimits limits);

/*
 * Gives the next partition that may have rows to show, valid until the next
 * call.  Ends early once the limit is reached.
 */
extern bool reader_find_partition(Reader *reader, Bytes *partition);

/*
 * Starts on any partition, found or not.  A "window", in the schema's order,
 * narrows the read further and must stay valid.
 */
extern void reader_enter(Reader *reader, Bytes partition, const Slice *window);

/* Returns NULL at the end of the partition. */
extern const Batch *reader_next(Reader *reader);

/* Sets "key" to a row's clustering key.  Unless it came singly, those fields must be wanted. */
extern void batch_clustering(const Schema *schema, const Batch *batch, int row, ByteBuf *key);

#endif
