/*
 * staging.h
 *	  Small writes, as one heap tuple an entry.
 */
#ifndef CLUSTORE_STAGING_H
#define CLUSTORE_STAGING_H

#include "engine/row/entry.h"
#include "storage/store/store.h"

typedef struct StagingSummary
{
	int64 entries;
	int64 bytes;
	TimeStats stats;
} StagingSummary;

/* Stores all the entries of a cursor, which have one tick that nothing else has. */
extern void staging_insert(Table *table, EntryCursor *entries, CommandId command);

/* Cheaply says no if it has no page, unless the read needs a predicate lock. */
extern bool staging_needs_probing(Table *table, Snapshot snapshot);

/* The cursor lives in the current context, and must be closed. */
extern EntryCursor *staging_open(Table *table, Snapshot snapshot);
extern void staging_close(EntryCursor *base);

extern bool staging_is_empty(Table *table, Snapshot snapshot);
extern StagingSummary staging_summarize(Table *table, Snapshot snapshot);

/* Deletes every entry that the snapshot sees. */
extern void staging_delete(Table *table, Snapshot snapshot, CommandId command);

#endif
