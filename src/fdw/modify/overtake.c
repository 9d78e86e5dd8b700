/*
 * overtake.c
 *	  Reading a row again, once a later command has written to the table.
 *
 * The statement worked from the row as it was.  To go on would overwrite the
 * later command's cells, or bring back part of a row that it deleted.  So this
 * is an error, as on a heap table.
 */
#include "postgres.h"

#include "fdw/modify/overtake.h"

/* Shown or not: a DELETE that has removed a required static has hidden the rows to come. */
static const Row *
find_stored_row(Finder *finder, const RowKey *key)
{
	Merge *merge = finder->view->merge;
	const Row *shown = finder_find(finder, key).row;
	FragmentKind kind;

	if (shown || key->bare)
		return shown;
	merge_seek(merge, slice_of_prefix(row_key_clustering(key)));
	do
		kind = merge_next(merge);
	while (kind == FRAGMENT_MARKER);
	return kind == FRAGMENT_ROW ? merge->row : NULL;
}

static const Row *
find_current_row(Watch *watch, const Claim *claim, const RowKey *key)
{
	Snapshot snapshot = claim_snapshot(claim);

	if (watch->overtakes != buffer_overtakes(watch->buffer) || watch->snapshot != snapshot)
	{
		MemoryContext caller = MemoryContextSwitchTo(watch->context);

		finder_close(&watch->current);
		watch->current = finder_open(view_open_with_own_writes(claim->read->table, snapshot));
		watch->overtakes = buffer_overtakes(watch->buffer);
		watch->snapshot = snapshot;
		MemoryContextSwitchTo(caller);
	}
	return find_stored_row(&watch->current, key);
}

void
refuse_overtaken_row(Watch *watch, const Claim *claim, const RowKey *key, const Row *old)
{
	const Row *current = find_current_row(watch, claim, key);

	if (old && !(current && claim_same_write_times(claim, old, current)))
		ereport(ERROR, errcode(ERRCODE_TRIGGERED_DATA_CHANGE_VIOLATION),
				errmsg("row to be %s was already modified by an operation triggered by the current "
					   "command",
					   watch->operation == CMD_DELETE ? "deleted" : "updated"),
				errhint("Change other rows in an AFTER trigger."), errtable(watch->relation));
}
