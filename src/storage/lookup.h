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
 * Locks the key's partition, and says whether the row exists among all that has
 * committed and all that this transaction has written, this command included.
 * Above READ COMMITTED, fails if the transaction's snapshot disagrees.
 */
extern bool lock_and_find(Table *table, const RowKey *key);

#endif
