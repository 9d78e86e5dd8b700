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

extern RunAudit *audit_create(const Schema *schema, const RunHeader *run, Arena *arena);

/* Takes the blocks in the order of their separators. */
extern void audit_block(RunAudit *audit, const StoredBlock *stored);

/* Compares the header's totals with the blocks', if none of those was missing or faulty. */
extern void audit_finish(RunAudit *audit);

extern void audit_entry(const Schema *schema, const Entry *entry, Arena *arena);

#endif
