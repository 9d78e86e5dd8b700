/*
 * claim.h
 *	  Reading rows in order to change or lock them.
 *
 * A partition is locked before any of its rows is given, and a fresh snapshot is
 * taken after the lock.  Under READ COMMITTED the rows come from that one.
 * Above it they come from the transaction's, and each must look the same in
 * the fresh one.
 *
 * A scan locks the partitions that it names, or else those in which it sees a
 * row that it wants.  UPDATE and DELETE take all their locks first, in key
 * order; SELECT takes each as it gets there, since a LIMIT may stop it.
 *
 * A deletion must spare writes that it could not see.  So it is dated at the
 * "cutoff", which is below every unfinished write, and a row with a newer write
 * is deleted at that write's time.
 */
#ifndef CLUSTORE_CLAIM_H
#define CLUSTORE_CLAIM_H

#include "fdw/keymap.h"
#include "fdw/scan/probe.h"
#include "storage/write/locks.h"

typedef enum ClaimMode
{
	CLAIM_AS_FOUND, /* each partition is locked when the scan gets to it */
	CLAIM_LISTED,   /* those in "partitions" are locked */
	CLAIM_TABLE,    /* all are */
} ClaimMode;

typedef struct Claim
{
	TableRead *read;
	LockRequest request;
	ClaimMode mode;
	Probe *probe;
	bool probes;      /* this scan must, since it names no few partitions */
	List *partitions; /* of Bytes */
	int next_partition;

	/* These two point to "fresh", or to the read's own reader while nothing has committed since. */
	OpenReader *latest;
	OpenReader *source; /* gives the rows */
	OpenReader fresh;
	bool fresh_for_all; /* the scan came to lock the whole table on its way */

	/* Only for a scan that may delete. */
	bool uses_clock;
	int64 time;    /* the user's, or a tick from before the statement wrote anything */
	int64 cutoff;  /* NO_TIME until the first lock */
	KeyMap *newer; /* the rows and heads seen that are newer; NULL if nobody will ask */
	ByteBuf key;
} Claim;

extern Claim *claim_create(TableRead *read, PlanState *node);
extern void claim_start(Claim *claim);
extern bool claim_next_partition(Claim *claim, Bytes *partition);

/* A row that is newer than the cutoff comes singly. */
extern const Batch *claim_next_batch(Claim *claim);

/* Do the same cells live in both rows, with the same write times and expiries? */
extern bool claim_same_write_times(const Claim *claim, const Row *a, const Row *b);

/* A snapshot that shows the rows that the scan has given. */
extern Snapshot claim_snapshot(const Claim *claim);

/* The statics of the partition that the scan is in, whether or not any row shows them. */
extern const Row *claim_head(const Claim *claim);

/* The time at which to delete a row or a head that the scan is at, or has been at. */
extern int64 claim_deletion_time(const Claim *claim, const Row *row);
extern int64 claim_deletion_time_of_key(const Claim *claim, Bytes key);

#endif
