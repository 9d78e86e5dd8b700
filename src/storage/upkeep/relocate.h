/*
 * relocate.h
 *	  Moving blocks towards the front of their file, so that a vacuum can cut it short.
 *
 * A move is an insert and a delete, under the active snapshot.  It relies on the
 * free space map, which after a vacuum offers the first pages first.
 */
#ifndef CLUSTORE_RELOCATE_H
#define CLUSTORE_RELOCATE_H

#include "storage/table/table.h"

/*
 * Empties "heap", which is the table of blocks or its TOAST table, from page
 * "first" on, for as long as there is room before that.  Returns false if
 * nothing could be moved.
 */
extern bool relocate_blocks(Table *table, Relation heap, BlockNumber first);

#endif
