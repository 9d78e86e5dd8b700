/*
 * compaction.h
 *	  Flushes and compactions, as ordinary work in the current transaction.
 *
 * Each inserts a run and deletes its sources under a command of its own, so
 * older snapshots, this transaction's included, keep what they had.  Above READ
 * COMMITTED only what the transaction sees is merged, nothing is purged, and a
 * source that another has replaced gives a serialization failure.
 *
 * The caller holds lock_upkeep(), except for compact_own_runs().
 */
#ifndef CLUSTORE_COMPACTION_H
#define CLUSTORE_COMPACTION_H

#include "storage/runs.h"

/* Writes the staged rows as a run. */
extern void compact_staging(Table *table);

/* Merges staging and all runs into one. */
extern void compact_everything(Table *table);

/* Does one piece of what the policy asks for; returns false if that is nothing. */
extern bool compact_by_policy(Table *table);

/* Merges the runs from this id on that the current transaction wrote, if they are many. */
extern void compact_own_runs(Table *table, int64 first_id);

#endif
