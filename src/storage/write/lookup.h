/*
 * lookup.h
 *	  Reading rows by their keys, for writes that depend on them.
 */
#ifndef CLUSTORE_LOOKUP_H
#define CLUSTORE_LOOKUP_H

#include "engine/read/reader.h"
#include "storage/store/view.h"
#include "storage/write/mutation.h"

/* Zeroed, it is closed. */
typedef struct Finder
{
	View *view;
	Reader *reader;
} Finder;

/* Valid until the finder's next use.  Of a row's cells, only collections come with their values. */
typedef struct Found
{
	const Row *head;
	const Row *row; /* NULL if no such row is shown; for a bare key, the head if it lives */
} Found;

typedef struct KeyState
{
	bool taken;

	/* Only of a key that is free. */
	int64 newest;     /* among the tombstones over it and the cells under it */
	bool has_remains; /* cells live on, of a row that lacks a required one */
} KeyState;

/* Like view_open(), but sees all that this transaction has written, this command included. */
extern View *view_open_with_own_writes(Table *table, Snapshot snapshot);

/* The finder closes the view. */
extern Finder finder_open(View *view);
extern void finder_close(Finder *finder);
extern Found finder_find(Finder *finder, const RowKey *key);
extern KeyState finder_survey(Finder *finder, const RowKey *key);

/* Of the key's partition; statics alone make none. */
extern int64 finder_count_rows(Finder *finder, const RowKey *key);

/* These two see this command's writes.  The first stores the row as a query would show it. */
extern bool lookup_values(Table *table, const RowKey *key, Snapshot snapshot, TupleTableSlot *slot);
extern bool partition_shows_nothing(Table *table, const RowKey *key, Snapshot snapshot);

#endif
