/*
 * claim.h
 *	  Reading rows in order to change or lock them.
 *
 * A partition is locked before any of its rows is tested, and a fresh snapshot
 * is taken after the lock.  Under READ COMMITTED the rows come from that one.
 * Above it they come from the transaction's, and each must look the same in
 * the fresh one.
 *
 * A deletion must spare writes that it could not see.  So it is dated at the
 * "cutoff", which is below every unfinished write, and a row with a newer write
 * is deleted at that write's time.
 */
#ifndef CLUSTORE_CLAIM_H
#define CLUSTORE_CLAIM_H

#include "fdw/keymap.h"
#include "fdw/read.h"
#include "storage/locks.h"

typedef struct Claim
{
	TableRead *read;
	LockRequest request;
	OpenReader fresh;
	bool fresh_for_all; /* it was opened with the whole table locked */
	Reader *lister;     /* gives the partitions */
	Reader *source;     /* gives the rows */

	int64 cutoff;  /* NO_TIME until the first lock, and unless the scan is to delete */
	KeyMap *newer; /* the rows and heads seen that are newer; NULL if nobody will ask */
	ByteBuf key;
} Claim;

extern Claim *claim_create(TableRead *read);
extern void claim_start(Claim *claim);
extern bool claim_next_partition(Claim *claim, Bytes *partition);

/* A row that is newer than the cutoff comes singly. */
extern const Batch *claim_next_batch(Claim *claim);

/* A snapshot that shows the rows that the scan has given. */
extern Snapshot claim_snapshot(const Claim *claim);

/* The time at which to delete a row or a head that the scan is at, or has been at. */
extern int64 claim_deletion_time(const Claim *claim, const Row *row);
extern int64 claim_deletion_time_of_key(const Claim *claim, Bytes key);

#endif
