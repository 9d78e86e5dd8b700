/*
 * view.h
 *	  A table as one snapshot sees it: its sources, open and merged.
 */
#ifndef CLUSTORE_VIEW_H
#define CLUSTORE_VIEW_H

#include "storage/store/runs.h"

/* Flags for view_open(). */
#define VIEW_REVERSE 0x01 /* in the opposite of the stored clustering order */
#define VIEW_CACHED 0x02  /* the read is small, and its blocks are likely to be read again */

typedef struct View
{
	MemoryContext context; /* goes with the view; for whatever reads from it */
	Schema schema;
	Snapshot snapshot;
	Merge *merge;

	/* Private. */
	EntryCursor *staging;
	BlockCursor **cursors;
	int cursor_count;
} View;

/* Everything that the snapshot sees, the transaction's pending writes included. */
extern View *view_open(Table *table, Snapshot snapshot, int flags);

/* Just these runs, and staging if asked, in the stored order. */
extern View *view_open_parts(Table *table, Snapshot snapshot, RunList runs, bool with_staging);

extern void view_close(View *view);

/*
 * A snapshot of all that has committed, and of this transaction's commands
 * before "command".  The caller unregisters it.
 */
extern Snapshot register_latest_snapshot(CommandId command);

/* It may say no though they do. */
extern bool snapshots_show_same_commits(Snapshot earlier, Snapshot later);

#endif
