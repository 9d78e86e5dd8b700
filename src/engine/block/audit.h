/*
 * audit.h
 *	  Decoding every byte of a run, and holding its parts against each other.
 *
 * A read trusts a block's summaries and the run's header to tell what it may
 * skip.  Here nothing is skipped.  Faults are reported through host_corrupt(),
 * after which the audit can go on with the next block.
 */
#ifndef CLUSTORE_ENGINE_AUDIT_H
#define CLUSTORE_ENGINE_AUDIT_H

#include "engine/block/run.h"
#include "engine/row/entry.h"

typedef struct RunAudit RunAudit;

/* Sees each row or head, for what only the host can judge.  A head's clustering key is empty. */
typedef struct RowInspector RowInspector;
struct RowInspector
{
	void (*inspect)(RowInspector *inspector, Bytes partition, Bytes clustering, const Row *row,
					const Place *place);
};

extern RunAudit *audit_create(const Schema *schema, const RunHeader *run, Arena *arena);
extern void audit_set_inspector(RunAudit *audit, RowInspector *inspector);

/* Takes the blocks in the order of their separators. */
extern void audit_block(RunAudit *audit, const StoredBlock *stored);

/* Compares the header's totals with the blocks', if none of those was missing or faulty. */
extern void audit_finish(RunAudit *audit);

/* Returns its row, or NULL for a range tombstone. */
extern Row *audit_entry(const Schema *schema, const Entry *entry, Arena *arena);

#endif
