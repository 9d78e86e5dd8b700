/*
 * read.h
 *	  Running a ScanSpec: from operands to batches, with any locking on the way.
 *
 * These functions may be called in any memory context.
 */
#ifndef CLUSTORE_READ_H
#define CLUSTORE_READ_H

#include "nodes/execnodes.h"
#include "port/atomics.h"
#include "storage/spin.h"

#include "fdw/spec.h"
#include "storage/store/pieces.h"
#include "storage/store/view.h"
#include "storage/table/projection.h"

typedef struct OpenReader
{
	View *view; /* NULL while closed */
	Reader *reader;
} OpenReader;

/* What the processes of a parallel scan have in common. */
typedef struct SharedRead
{
	pg_atomic_uint64 next_piece;
	slock_t mutex;
	ReadStats stats; /* of workers that have finished */
} SharedRead;

typedef struct TableRead
{
	Table *table;
	ScanSpec spec;
	Projection *projection;
	Snapshot snapshot;
	MemoryContext context; /* lasts as long as the statement */

	/* From the last start. */
	const KeySet *keys;
	ReadLimits limits;

	OpenReader main;     /* under the statement's snapshot */
	OpenReader opposite; /* the same, in the other direction, for a read from both ends */
	struct Claim *claim; /* NULL unless the scan locks what it reads */
	SharedRead *shared;  /* NULL unless other processes read part of the keys */
	ReadStats stats;     /* of readers that have been closed */

	/* Private. */
	List *operands;
	ExprContext *econtext;
	MemoryContext start_context;
	Predicate *predicates;
	bool in_partition;
	Bytes partition;
	Reader *current; /* of that partition */
	Pieces *pieces;  /* of a shared read */
} TableRead;

/* Opens nothing.  "expressions" are the spec's operands. */
extern TableRead *read_create(Relation relation, ScanSpec spec, List *expressions, PlanState *node);

/* Evaluates the operands and starts, anew.  An interleaved read leaves the limits to its caller. */
extern void read_start(TableRead *read);

/* A batch at a time across partitions, or a partition at a time.  NULL at either's end. */
extern const Batch *read_next(TableRead *read);
extern bool read_next_partition(TableRead *read, Bytes *partition);
extern const Batch *read_next_in_partition(TableRead *read);

extern void read_end(TableRead *read);
extern ReadStats read_stats(const TableRead *read);

/* Opens a reader of this scan's columns and keys, first closing what was there. */
extern void read_open(TableRead *read, OpenReader *open, Snapshot snapshot);

#endif
