/*
 * overtake.h
 *	  Rows that a trigger or a function changes before its statement gets to them.
 */
#ifndef CLUSTORE_OVERTAKE_H
#define CLUSTORE_OVERTAKE_H

#include "fdw/scan/claim.h"
#include "storage/write/lookup.h"

typedef struct Watch
{
	Relation relation;
	CmdType operation;
	const WriteBuffer *buffer; /* the statement's */
	MemoryContext context;
	Finder current; /* opened at these two */
	uint64 overtakes;
	Snapshot snapshot;
} Watch;

static inline Watch
watch_open(Relation relation, CmdType operation, const WriteBuffer *buffer)
{
	return (Watch){relation, operation, buffer, CurrentMemoryContext};
}

static inline void
watch_close(Watch *watch)
{
	finder_close(&watch->current);
}

/* Has a later command written to the table at all? */
static inline bool
watch_is_overtaken(const Watch *watch)
{
	return buffer_overtakes(watch->buffer) > 0;
}

/* If so, call this before changing each row.  "old" is the row as the scan saw it. */
extern void refuse_overtaken_row(Watch *watch, const Claim *claim, const RowKey *key,
								 const Row *old);

#endif
