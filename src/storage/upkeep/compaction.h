/*
 * compaction.h
 *	  Flushes and compactions, as ordinary work in the current transaction.
 *
 * Each inserts a run and deletes its sources under a command of its own, so
 * older snapshots, this transaction's included, keep what they had.  Above READ
 * COMMITTED only what the transaction sees is merged, nothing is purged, and a
 * source that another has replaced gives a serialization failure.
 *
 * A flush and two merges may run side by side, each under its lock_chore().  A
 * merge first deletes its sources' headers, which tells others to leave them.
 */
#ifndef CLUSTORE_COMPACTION_H
#define CLUSTORE_COMPACTION_H

#include "storage/store/runs.h"
#include "storage/upkeep/chore.h"

/* Writes the staged rows as a run; returns false if there are none. */
extern bool compact_staging(Table *table);

/* Merges staging and all runs into one.  The caller has locked every chore. */
extern void compact_everything(Table *table);

/* Each does one piece of what the policy asks for. */
extern Outcome compact_quickly(Table *table, Visit *visit);
extern Outcome compact_at_length(Table *table, Visit *visit);

/* Merges the runs from this id on that the current transaction wrote, if they are many. */
extern void compact_own_runs(Table *table, int64 first_id);

#endif
