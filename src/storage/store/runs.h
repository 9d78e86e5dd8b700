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

typedef struct NewRun
{
	RunWriter *writer;

	/* Private. */
	Table *table;
	CommandId command;
	int64 id;
	BlockSink *sink;
	MemoryContext caller;
} NewRun;

static inline const StoredRun *
stored_run(const RunHeader *header)
{
	return (const StoredRun *) header;
}

/* The list is allocated in the current context. */
extern RunList runs_list(Table *table, Snapshot snapshot);

/*
 * Beginning a run makes a context current that lasts until it is finished.  A
 * run whose writer was given nothing is not stored.
 */
extern NewRun runs_begin(Table *table, CommandId command);
extern void runs_finish(NewRun *run);

/* Deletes a listed run's header.  The caller goes on to delete its blocks. */
extern void runs_delete(Table *table, const RunHeader *run, CommandId command);

/* Stores every header anew, to tell that the blocks may have moved. */
extern void runs_renew(Table *table, Snapshot snapshot, CommandId command);

#endif
