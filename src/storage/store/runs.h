/*
 * runs.h
 *	  The manifest: which runs a table has.
 */
#ifndef CLUSTORE_RUNS_H
#define CLUSTORE_RUNS_H

#include "engine/compact/compact.h"
#include "storage/store/store.h"

typedef struct StoredRun
{
	RunHeader header; /* first, so that a list of headers is a list of these */
	ItemPointerData tuple;
	TransactionId writer;
	TransactionId deleter; /* may have rolled back */
} StoredRun;

typedef struct RunList
{
	const RunHeader **items;
	int count;
} RunList;

static inline const StoredRun *
stored_run(const RunHeader *header)
{
	return (const StoredRun *) header;
}

/* The list is allocated in the current context. */
extern RunList runs_list(Table *table, Snapshot snapshot);

/* Writes what is left of the merge after the purge as a new run, if anything is. */
extern void runs_write(Table *table, Merge *merge, const Purge *purge, CommandId command);

/* Deletes a listed run's header.  The caller goes on to delete its blocks. */
extern void runs_delete(Table *table, const RunHeader *run, CommandId command);

/* Stores every header anew, to tell that the blocks may have moved. */
extern void runs_renew(Table *table, Snapshot snapshot, CommandId command);

#endif
