/*
 * progress.h
 *	  What running compactions are doing, in shared memory.
 */
#ifndef CLUSTORE_PROGRESS_H
#define CLUSTORE_PROGRESS_H

#include "nodes/pg_list.h"

typedef enum Phase
{
	PHASE_FLUSHING,
	PHASE_MERGING,
	PHASE_DELETING,
	PHASE_VACUUMING,
	PHASE_MOVING,
} Phase;

typedef struct Progress
{
	int pid; /* 0 in a free entry */
	Oid database;
	Oid relid;
	Phase phase;
	int64 done;
	int64 total;
} Progress;

#define UNKNOWN_TOTAL PG_INT64_MAX

/* Starts a phase.  If the (sub)transaction fails, the report ends by itself. */
extern void progress_begin(Oid relid, Phase phase, int64 total);
extern void progress_end(void);

/* Does nothing outside a phase. */
extern void progress_advance(int64 blocks);

/* Copies of the current database's reports. */
extern List *progress_list(void);
extern const char *phase_name(Phase phase);

#endif
