/*
 * locks.h
 *	  Heavyweight locks on partitions and on upkeep, and the write horizon.
 *
 * All last until the end of the transaction, and so survive PREPARE.  A lock
 * on a table's keys is taken before any on its partitions; the others are
 * never waited for by anyone who could be holding up their owner.
 */
#ifndef CLUSTORE_LOCKS_H
#define CLUSTORE_LOCKS_H

#include "nodes/lockoptions.h"

#include "storage/table/table.h"
#include "storage/upkeep/chore.h"

/* How a statement that reads and then writes locks what it reads. */
typedef struct LockRequest
{
	bool shared;
	LockWaitPolicy wait;
} LockRequest;

#define LOCK_TO_WRITE ((LockRequest){false, LockWaitBlock})

extern void locks_init(void);

/* Rises with each new lock, after which an earlier snapshot may miss what its holder did. */
extern uint64 locks_taken(void);

/* How many partitions a transaction may lock one by one; with more it holds up whole tables. */
extern int most_partition_locks(void);

/* Returns false only under SKIP LOCKED. */
extern bool lock_partition(const Table *table, Bytes partition, LockRequest request);
extern bool partition_is_locked(const Table *table, Bytes partition, LockRequest request);

/* Gives up rather than wait while it holds some of them, which could deadlock. */
extern void lock_all_partitions(const Table *table);
extern bool all_partitions_are_locked(const Table *table, LockRequest request);

/* Whoever waits for several takes them in order.  Returns false if it would have to wait. */
extern bool lock_chore(Oid relid, Chore chore, bool wait);

/* Held briefly, around changes to the clock's lease. */
extern void lock_lease(void);
extern void unlock_lease(void);

/*
 * Tells others that this transaction may yet commit writes as old as "time",
 * or as the clock's next tick if that is older.  Call it before that tick.
 */
extern void horizon_publish(Table *table, int64 time);

/* The oldest time that another unfinished transaction has published, or PG_INT64_MAX. */
extern int64 horizon_read(const Table *table);

#endif
