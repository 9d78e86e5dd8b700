/*
 * walk.h
 *	  Visiting every live row of a table, for DDL that must look at the data.
 *
 * A walk sees all that has committed, whatever the isolation level.  It also
 * visits what queries do not show: rows that lack a value in a NOT NULL column,
 * and the statics of a partition that has no rows.
 */
#ifndef CLUSTORE_WALK_H
#define CLUSTORE_WALK_H

#include "storage/store/view.h"
#include "storage/table/projection.h"

typedef struct Walk
{
	CommandId command; /* the walk does not see what is written under it */
	int64 now;

	/* These describe the current row. */
	const Batch *batch; /* of that row alone, with its cells */
	bool starts_partition;

	/* Private. */
	Table table;
	Snapshot snapshot;
	View *view;
	ReadCommand read;
	Reader *reader;
	bool in_partition;
	Projection *projection;
	TupleTableSlot *slot;
	MemoryContext caller;
	MemoryContext row_context;
} Walk;

/* Reads with the table's own schema, so that walk_row() may be used. */
extern Walk *walk_begin(Relation relation, const Table *table);

/* Reads with a schema that the table used to have. */
extern Walk *walk_begin_as(const Table *table, const Schema *schema);

/* Makes a context current that lasts until the next call; walk_end() restores the caller's. */
extern bool walk_next(Walk *walk);
extern TupleTableSlot *walk_row(Walk *walk);
extern void walk_end(Walk *walk);

#endif
