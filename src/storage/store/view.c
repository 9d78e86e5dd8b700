/*
 * view.c
 *	  Gathering a table's sources.
 */
#include "postgres.h"

#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "settings.h"
#include "storage/store/blocks.h"
#include "storage/store/recall.h"
#include "storage/store/staging.h"
#include "storage/store/view.h"
#include "storage/upkeep/backlog.h"
#include "storage/write/pending.h"

static Cache *
session_cache(void)
{
	static Cache *cache;

	if (!cache)
		cache = cache_create(arena_of(
			AllocSetContextCreate(TopMemoryContext, "clustore cache", ALLOCSET_DEFAULT_SIZES)));
	cache_set_capacity(cache, (size_t) setting_cache_size_kb * 1024);
	return cache;
}

/* Leaves the view's context current. */
static View *
begin_view(const Table *table, Snapshot snapshot, int flags)
{
	View *view;

	MemoryContextSwitchTo(
		AllocSetContextCreate(CurrentMemoryContext, "clustore view", ALLOCSET_DEFAULT_SIZES));
	view = palloc0(sizeof(View));
	view->context = CurrentMemoryContext;
	view->schema = (flags & VIEW_REVERSE) ? schema_reverse(&table->schema) : table->schema;
	view->snapshot = RegisterSnapshot(snapshot);
	return view;
}

/* "pending" is a list of cursors over pending writes. */
static void
merge_sources(View *view, Table *table, RunList runs, List *pending, Cache *cache)
{
	List *entries = view->staging ? lappend(pending, view->staging) : pending;
	Source **sources = palloc(sizeof(Source *) * (runs.count + list_length(entries)));
	Arena *arena = arena_of(view->context);
	int count = 0;
	ListCell *cell;

	view->cursors = palloc(sizeof(BlockCursor *) * runs.count);
	for (; count < runs.count; count++)
	{
		const RunHeader *run = runs.items[count];

		view->cursors[view->cursor_count++] =
			blocks_open_cursor(table, stored_run(run), view->snapshot, cache);
		sources[count] = run_source_create(&view->schema, run, view->cursors[count], cache, arena);
	}
	foreach (cell, entries)
		sources[count++] = entry_source_create(&view->schema, lfirst(cell), arena);
	view->merge = merge_create(&view->schema, sources, count, arena);
}

View *
view_open(Table *table, Snapshot snapshot, int flags)
{
	MemoryContext caller = CurrentMemoryContext;
	View *view = begin_view(table, snapshot, flags);
	List *pending = pending_reveal(table, view->snapshot->curcid);

	backlog_note_use(table);
	if (staging_needs_probing(table, view->snapshot))
		view->staging = staging_open(table, view->snapshot);
	merge_sources(view, table, runs_recall(table, view->snapshot), pending,
				  (flags & VIEW_CACHED) ? session_cache() : NULL);
	MemoryContextSwitchTo(caller);
	return view;
}

View *
view_open_parts(Table *table, Snapshot snapshot, RunList runs, bool with_staging)
{
	MemoryContext caller = CurrentMemoryContext;
	View *view = begin_view(table, snapshot, 0);

	if (with_staging)
		view->staging = staging_open(table, view->snapshot);
	merge_sources(view, table, runs, NIL, NULL);
	MemoryContextSwitchTo(caller);
	return view;
}

void
view_close(View *view)
{
	for (int i = 0; i < view->cursor_count; i++)
		blocks_close_cursor(view->cursors[i]);
	if (view->staging)
		staging_close(view->staging);
	UnregisterSnapshot(view->snapshot);
	MemoryContextDelete(view->context);
}

Snapshot
register_latest_snapshot(CommandId command)
{
	/* Registering a static snapshot copies it, so the copy is ours to change. */
	Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());

	snapshot->curcid = command;
	return snapshot;
}

bool
snapshots_show_same_commits(Snapshot earlier, Snapshot later)
{
	return earlier->xmax == later->xmax && earlier->xcnt == later->xcnt &&
		   (later->xcnt == 0 ||
			memcmp(earlier->xip, later->xip, sizeof(TransactionId) * later->xcnt) == 0);
}
