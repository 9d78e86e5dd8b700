/*
 * shortcuts.h
 *	  Remembering which tuple a search of the blocks' index ends at.
 *
 * A run's blocks never change, and stay in place for as long as any snapshot
 * sees the run, unless their table is rewritten into another file.  So the same
 * search of the same file finds the same tuple.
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
	Bytes target;
	StrategyNumber strategy;
} BlockSearch;

extern bool shortcut_find(Cache *cache, const BlockSearch *search, ItemPointer tuple);
extern void shortcut_add(Cache *cache, const BlockSearch *search, ItemPointerData tuple);

#endif
