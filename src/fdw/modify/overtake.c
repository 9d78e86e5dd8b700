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
find_current_row(Modify *modify, uint64 overtakes)
{
	Snapshot snapshot = claim_snapshot(modify_claim(modify));

	if (modify->current_overtakes != overtakes || modify->current_snapshot != snapshot)
	{
		MemoryContext caller = MemoryContextSwitchTo(modify->context);

		finder_close(&modify->current_rows);
		modify->current_rows = finder_open(view_open_with_own_writes(modify->table, snapshot));
		modify->current_overtakes = overtakes;
		modify->current_snapshot = snapshot;
		MemoryContextSwitchTo(caller);
	}
	return find_stored_row(&modify->current_rows, &modify->old_key);
}

void
refuse_overtaken_row(Modify *modify)
{
	uint64 overtakes = buffer_overtakes(modify->mutation->buffer);
	const Row *current;
	const Row *old;

	if (overtakes == 0)
		return;
	current = find_current_row(modify, overtakes);
	old = modify_find_old_row(modify).row;
	if (old && !(current && claim_same_write_times(modify_claim(modify), old, current)))
		ereport(ERROR, errcode(ERRCODE_TRIGGERED_DATA_CHANGE_VIOLATION),
				errmsg("row to be %s was already modified by an operation triggered by the current "
					   "command",
					   modify->node->operation == CMD_DELETE ? "deleted" : "updated"),
				errhint("Change other rows in an AFTER trigger."),
				errtable(modify->target->ri_RelationDesc));
}
