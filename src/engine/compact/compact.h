/*
 * compact.h
 *	  Merging sources into one run, and purging what nothing can need again.
 */
#ifndef CLUSTORE_ENGINE_COMPACT_H
#define CLUSTORE_ENGINE_COMPACT_H

#include "engine/block/run_writer.h"
#include "engine/read/merge.h"

/*
 * A tombstone, or an expired cell, may go once its grace is over and nothing
 * outside the compaction can hold a write that it covers.
 */
typedef struct Purge
{
	/* "written_before" accounts for staging and for unfinished writes. */
	PurgeRule rule;
	const RunHeader *const *others; /* the runs left out */
	int other_count;
} Purge;

#define NO_PURGE ((Purge){.rule = {NO_TIME, NO_TIME}})

/* The merge's schema must not be reversed.  The caller finishes the run. */
extern void compact_merge(Merge *merge, const Purge *purge, RunWriter *writer, Arena *arena);

/* Could these runs hold writes to the same cell, or one a tombstone over the other? */
extern bool runs_overlap(const RunHeader *a, const RunHeader *b);

/*
 * Sets dead[i] for each of a table's runs that purging would leave empty, and
 * that can therefore be dropped unread.  Returns how many there are.
 */
extern int find_dead_runs(const RunHeader *const *runs, int count, PurgeRule rule, bool *dead);

#endif
