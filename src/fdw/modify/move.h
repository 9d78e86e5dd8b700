/*
 * move.h
 *	  Changing a row's key.
 *
 * Both functions may raise mutation->stamp, which the caller puts back once it
 * has applied the row.
 */
#ifndef CLUSTORE_MOVE_H
#define CLUSTORE_MOVE_H

#include "fdw/modify/modify.h"

/* Locks mutation->key for a row that is coming to it.  Raises 23505 if it is taken. */
extern void move_take_key(Modify *modify);

/* Deletes the old row, and sets under mutation->key what it had.  "slot" has the new row. */
extern void move_row(Modify *modify, const TupleTableSlot *slot);

#endif
