/*
 * policy.h
 *	  Which runs to merge next.
 *
 * The choosers take runs sorted by policy_sort(), set chosen[i] for those to
 * be merged, and return how many they are: 0 if nothing is worth doing.
 */
#ifndef CLUSTORE_ENGINE_POLICY_H
#define CLUSTORE_ENGINE_POLICY_H

#include "engine/block/run.h"

typedef struct GarbageTerms
{
	int64_t now;
	int64_t grace;
	bool is_idle; /* writes have stopped, so a second try costs nobody anything */
} GarbageTerms;

/* Oldest data first. */
extern void policy_sort(const RunHeader **runs, int count);

/* Keeps the number of runs down.  "patience" multiplies how many it takes to act. */
extern int policy_choose_tier(const RunHeader *const *runs, int count, int patience, bool *chosen);

/* Gives back the space of deleted data, once its tombstones' grace is over. */
extern int policy_choose_garbage(const RunHeader *const *runs, int count, GarbageTerms terms,
								 bool *chosen);

/* When time alone may next make a run dead or its garbage ripe, or NEVER. */
extern int64_t policy_next_ripening(const RunHeader *const *runs, int count, int64_t now,
									int64_t grace);

#endif
