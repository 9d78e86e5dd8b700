/*
 * lookup.c
 *	  Point reads.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/snapmgr.h"

#include "storage/clock.h"
#include "storage/locks.h"
#include "storage/lookup.h"
#include "storage/projection.h"

static View *
open_with_own_writes(Table *table, Snapshot snapshot)
{
	View *view;

	PushCopiedSnapshot(snapshot);
	GetActiveSnapshot()->curcid = GetCurrentCommandId(false) + 1;
	view = view_open(table, GetActiveSnapshot(), VIEW_CACHED);
	PopActiveSnapshot();
	return view;
}

/* The partition's first row within "window", which may be NULL.  It lasts as long as the view. */
static const Batch *
first_row(View *view, const ReadCommand *command, const RowKey *key, const Slice *window)
{
	Reader *reader = reader_create(view->merge, command, arena_of(view->context));

	reader_start(reader, NULL, NO_READ_LIMITS);
	reader_enter(reader, row_key_partition(key), window);
	return reader_next(reader);
}

static const ReadCommand *
ask_for_no_values(const View *view)
{
	Arena *arena = arena_of(view->context);
	ReadCommand *command = ARENA_NEW(arena, ReadCommand);

	command->now = clock_now();
	command->wanted = ARENA_ZEROS(arena, bool, schema_field_count(&view->schema));
	command->singly_after = NO_TIME;
	return command;
}

static Lookup
look_in(View *view, const RowKey *key)
{
	Slice window = slice_of_prefix(row_key_clustering(key));
	const Batch *batch = first_row(view, ask_for_no_values(view), key, &window);
	Lookup lookup = {view, view->merge->head, batch ? batch->row : NULL};

	if (key->bare)
		lookup.row = row_is_live(&view->schema, lookup.head, clock_now()) ? lookup.head : NULL;
	return lookup;
}

Lookup
lookup_open(Table *table, const RowKey *key, Snapshot snapshot)
{
	return look_in(view_open(table, snapshot, VIEW_CACHED), key);
}

void
lookup_close(Lookup *lookup)
{
	view_close(lookup->view);
}

bool
lookup_values(Table *table, const RowKey *key, Snapshot snapshot, TupleTableSlot *slot)
{
	View *view = open_with_own_writes(table, snapshot);
	MemoryContext caller = MemoryContextSwitchTo(view->context);
	Projection *projection = projection_create_all(table);
	Slice window = slice_of_prefix(row_key_clustering(key));
	const Batch *batch = first_row(view, &projection->command, key, key->bare ? NULL : &window);
	bool found = batch && batch->bare == key->bare;

	if (found)
	{
		TupleTableSlot *shown = MakeSingleTupleTableSlot(slot->tts_tupleDescriptor, &TTSOpsVirtual);

		projection_prepare_slot(shown);
		ExecCopySlot(slot, projection_store(projection, batch, 0, shown));
		ExecDropSingleTupleTableSlot(shown);
	}
	MemoryContextSwitchTo(caller);
	view_close(view);
	return found;
}

bool
partition_is_vacant(Table *table, const RowKey *key, Snapshot snapshot)
{
	View *view = open_with_own_writes(table, snapshot);
	bool vacant = !first_row(view, ask_for_no_values(view), key, NULL) &&
				  !row_is_live(&table->schema, view->merge->head, clock_now());

	view_close(view);
	return vacant;
}

/* The merge is in the key's partition, and gives rows singly. */
static void
survey_free_key(Merge *merge, const RowKey *key, KeyState *state)
{
	FragmentKind kind;

	if (key->bare)
	{
		state->newest = row_stats(merge->schema, merge->head).newest;
		return;
	}
	state->newest = merge->head->deletion.time;
	merge_seek(merge, slice_of_prefix(row_key_clustering(key)));
	while ((kind = merge_next(merge)) != FRAGMENT_END)
	{
		int64 time =
			kind == FRAGMENT_ROW ? row_stats(merge->schema, merge->row).newest : merge->open.time;

		state->newest = Max(state->newest, time);
		if (kind == FRAGMENT_ROW)
			state->has_remains = row_is_live(merge->schema, merge->row, clock_now());
	}
}

static KeyState
find(Table *table, const RowKey *key, Snapshot snapshot)
{
	Lookup lookup = look_in(open_with_own_writes(table, snapshot), key);
	KeyState state = {.taken = lookup.row != NULL};

	if (!state.taken)
		survey_free_key(lookup.view->merge, key, &state);
	lookup_close(&lookup);
	return state;
}

KeyState
lock_and_find(Table *table, const RowKey *key)
{
	KeyState state;

	lock_partition(table, row_key_partition(key), LOCK_TO_WRITE);
	state = find(table, key, GetLatestSnapshot());
	if (IsolationUsesXactSnapshot() &&
		state.taken != find(table, key, GetTransactionSnapshot()).taken)
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("could not serialize access due to concurrent update"));
	return state;
}
