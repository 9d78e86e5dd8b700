/*
 * lookup.c
 *	  Point reads.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/snapmgr.h"

#include "storage/table/projection.h"
#include "storage/write/clock.h"
#include "storage/write/lookup.h"

View *
view_open_with_own_writes(Table *table, Snapshot snapshot)
{
	View *view;

	PushCopiedSnapshot(snapshot);
	GetActiveSnapshot()->curcid = GetCurrentCommandId(false) + 1;
	view = view_open(table, GetActiveSnapshot(), VIEW_CACHED);
	PopActiveSnapshot();
	return view;
}

static Finder
open_for(View *view, const ReadCommand *command)
{
	Finder finder = {view, reader_create(view->merge, command, arena_of(view->context))};

	reader_start(finder.reader, NULL, NO_READ_LIMITS);
	return finder;
}

Finder
finder_open(View *view)
{
	Arena *arena = arena_of(view->context);
	ReadCommand *command = ARENA_NEW(arena, ReadCommand);

	command->now = clock_now();
	command->wanted = ARENA_ZEROS(arena, bool, schema_field_count(&view->schema));
	command->singly_after = NO_TIME;
	return open_for(view, command);
}

void
finder_close(Finder *finder)
{
	if (finder->view)
		view_close(finder->view);
	finder->view = NULL;
}

/* The partition's first row within "window", which may be NULL. */
static const Batch *
first_row(Finder *finder, const RowKey *key, const Slice *window)
{
	reader_enter(finder->reader, row_key_partition(key), window);
	return reader_next(finder->reader);
}

static bool
head_is_live(const Finder *finder)
{
	return row_is_live(&finder->view->schema, finder->view->merge->head, clock_now());
}

Found
finder_find(Finder *finder, const RowKey *key)
{
	Slice window = slice_of_prefix(row_key_clustering(key));
	const Batch *batch = first_row(finder, key, &window);
	Found found = {finder->view->merge->head, batch ? batch->row : NULL};

	if (key->bare)
		found.row = head_is_live(finder) ? found.head : NULL;
	return found;
}

KeyState
finder_survey(Finder *finder, const RowKey *key)
{
	Merge *merge = finder->view->merge;
	KeyState state = {.taken = finder_find(finder, key).row != NULL};
	FragmentKind kind;

	state.newest =
		key->bare ? row_stats(merge->schema, merge->head).newest : merge->head->deletion.time;
	if (state.taken || key->bare)
		return state;

	merge_seek(merge, slice_of_prefix(row_key_clustering(key)));
	while ((kind = merge_next(merge)) != FRAGMENT_END)
	{
		int64 time =
			kind == FRAGMENT_ROW ? row_stats(merge->schema, merge->row).newest : merge->open.time;

		state.newest = Max(state.newest, time);
		if (kind == FRAGMENT_ROW)
			state.has_remains = row_is_live(merge->schema, merge->row, clock_now());
	}
	return state;
}

int64
finder_count_rows(Finder *finder, const RowKey *key)
{
	int64 count = 0;

	for (const Batch *batch = first_row(finder, key, NULL); batch;
		 batch = reader_next(finder->reader))
		count += batch->count;
	return count;
}

bool
lookup_values(Table *table, const RowKey *key, Snapshot snapshot, TupleTableSlot *slot)
{
	View *view = view_open_with_own_writes(table, snapshot);
	MemoryContext caller = MemoryContextSwitchTo(view->context);
	Projection *projection = projection_create_all(table);
	Finder finder = open_for(view, &projection->command);
	Slice window = slice_of_prefix(row_key_clustering(key));
	const Batch *batch = first_row(&finder, key, key->bare ? NULL : &window);
	bool found = batch && batch->bare == key->bare;

	if (found)
	{
		TupleTableSlot *shown = MakeSingleTupleTableSlot(slot->tts_tupleDescriptor, &TTSOpsVirtual);

		projection_prepare_slot(shown);
		ExecCopySlot(slot, projection_store(projection, batch, 0, shown));
		ExecDropSingleTupleTableSlot(shown);
	}
	MemoryContextSwitchTo(caller);
	finder_close(&finder);
	return found;
}

bool
partition_shows_nothing(Table *table, const RowKey *key, Snapshot snapshot)
{
	Finder finder = finder_open(view_open_with_own_writes(table, snapshot));
	bool nothing = !first_row(&finder, key, NULL) && !head_is_live(&finder);

	finder_close(&finder);
	return nothing;
}
