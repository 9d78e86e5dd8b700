/*
 * lookup.c
 *	  Point reads.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/snapmgr.h"

#include "engine/read/reader.h"
#include "storage/clock.h"
#include "storage/locks.h"
#include "storage/lookup.h"

Lookup
lookup_open(Table *table, const RowKey *key, Snapshot snapshot)
{
	Lookup lookup = {.view = view_open(table, snapshot, VIEW_CACHED)};
	Arena *arena = arena_of(lookup.view->context);
	ReadCommand *command = ARENA_NEW(arena, ReadCommand);
	Slice window = slice_of_prefix(row_key_clustering(key));
	const Batch *batch;
	Reader *reader;

	command->now = clock_now();
	command->wanted = ARENA_ZEROS(arena, bool, schema_field_count(&table->schema));
	command->singly_after = NO_TIME;
	reader = reader_create(lookup.view->merge, command, arena);
	reader_start(reader, NULL, NO_READ_LIMITS);
	reader_enter(reader, row_key_partition(key), &window);

	lookup.head = lookup.view->merge->head;
	if (key->bare)
		lookup.row = row_is_live(&table->schema, lookup.head, command->now) ? lookup.head : NULL;
	else if ((batch = reader_next(reader)))
		lookup.row = batch->row;
	return lookup;
}

void
lookup_close(Lookup *lookup)
{
	view_close(lookup->view);
}

static bool
exists(Table *table, const RowKey *key, Snapshot snapshot, CommandId command)
{
	SnapshotData *copy;
	Lookup lookup;

	PushCopiedSnapshot(snapshot);
	copy = GetActiveSnapshot();
	copy->curcid = command;
	lookup = lookup_open(table, key, copy);
	lookup_close(&lookup);
	PopActiveSnapshot();
	return lookup.row != NULL;
}

bool
lock_and_find(Table *table, const RowKey *key)
{
	CommandId after_all;
	bool found;

	lock_partition(table, row_key_partition(key), LOCK_TO_WRITE);
	after_all = GetCurrentCommandId(false) + 1;
	found = exists(table, key, GetLatestSnapshot(), after_all);
	if (IsolationUsesXactSnapshot() &&
		found != exists(table, key, GetTransactionSnapshot(), after_all))
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("could not serialize access due to concurrent update"));
	return found;
}
