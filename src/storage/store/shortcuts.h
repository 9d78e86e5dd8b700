/*
 * shortcuts.h
 *	  Remembering which tuple a search of the blocks' index ends at.
 *
 * A run's blocks never change.  They stay in place until their table is
 * rewritten into another file, or they are moved, which renews the run's header.
 * So the same search of the same file, under the same header, finds the same tuple.
 */
#ifndef CLUSTORE_SHORTCUTS_H
#define CLUSTORE_SHORTCUTS_H

#include "access/stratnum.h"
#include "storage/itemptr.h"

#include "engine/block/cache.h"

/* For the run's block whose separator is nearest to the target, on the strategy's side. */
typedef struct BlockSearch
{
	Oid file;
	int64 run;
	TransactionId writer; /* of the run's header */
	Bytes target;
	StrategyNumber strategy;
} BlockSearch;

extern bool shortcut_find(Cache *cache, const BlockSearch *search, ItemPointer tuple);
extern void shortcut_add(Cache *cache, const BlockSearch *search, ItemPointerData tuple);

#endif
