/*
 * lookup.h
 *	  Reading one row by its key, for a write that depends on it.
 */
#ifndef CLUSTORE_LOOKUP_H
#define CLUSTORE_LOOKUP_H

#include "storage/mutation.h"
#include "storage/view.h"

/* Valid until closed.  Of a row's cells, only collections come with their values. */
typedef struct Lookup
{
	View *view;
	const Row *head;
	const Row *row; /* NULL if no such row is shown; for a bare key, the head if it lives */
} Lookup;

extern Lookup lookup_open(Table *table, const RowKey *key, Snapshot snapshot);
extern void lookup_close(Lookup *lookup);

/*
 * The rest see what the snapshot does, and all that this transaction has
 * written, this command included.
 */

/* Stores the row as a query would show it, if one would. */
extern bool lookup_values(Table *table, const RowKey *key, Snapshot snapshot, TupleTableSlot *slot);

/* Has the key's partition neither a row nor a static? */
extern bool partition_is_vacant(Table *table, const RowKey *key, Snapshot snapshot);

typedef struct KeyState
{
	bool taken;

	/* Only of a key that is free. */
	int64 newest;     /* among the tombstones over it and the cells under it */
	bool has_remains; /* cells live on, of a row that lacks a required one */
} KeyState;

/*
 * Locks the key's partition, and looks at all that has committed.  Above READ
 * COMMITTED, fails if the transaction's snapshot disagrees.
 */
extern KeyState lock_and_find(Table *table, const RowKey *key);

#endif
