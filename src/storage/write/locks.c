/*
 * locks.c
 *	  Advisory locks, under tags that no SQL function can produce.
 *
 * A partition is locked by its hash, under an intention lock on the table's
 * keys.  A statement that needs very many locks the keys themselves.
 *
 * A transaction that finds this out only on its way cannot wait for the keys:
 * two such would deadlock, though they had no partition in common.  It closes
 * the table's gate instead.  Nobody else can then lock another partition, so
 * from there on it just waits for a partition's holder, and keeps no lock.
 *
 * A horizon is a lock that nobody contends for: its tag carries a time.
 */
#include "postgres.h"

#include <limits.h>

#include "access/xact.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "utils/resowner.h"

#include "compat.h"
#include "engine/row/row.h"
#include "storage/write/clock.h"
#include "storage/write/locks.h"

/* The last field of a tag, where pg_advisory_lock() and its kin put 1 or 2. */
typedef enum LockKind
{
	LOCK_PARTITION = 0xC150,
	LOCK_KEYS,
	LOCK_UPKEEP,
	LOCK_LEASE,
	LOCK_HORIZON,
	LOCK_GATE,
} LockKind;

static int partition_locks;           /* taken in this transaction */
static uint64 transaction_number = 1; /* these two are within this backend */
static uint64 lock_number;

static void
end_transaction(XactEvent event, void *argument)
{
	if (event == XACT_EVENT_COMMIT || event == XACT_EVENT_ABORT || event == XACT_EVENT_PREPARE)
	{
		partition_locks = 0;
		transaction_number++;
	}
}

void
locks_init(void)
{
	RegisterXactCallback(end_transaction, NULL);
}

static LOCKTAG
tag_of(LockKind kind, Oid relid, uint32 hash)
{
	LOCKTAG tag;

	SET_LOCKTAG_ADVISORY(tag, MyDatabaseId, relid, hash, kind);
	return tag;
}

/* These two return false only under LockWaitSkip. */
static bool
acquire(const Table *table, LOCKTAG tag, LOCKMODE mode, LockWaitPolicy wait)
{
	if (LockAcquire(&tag, mode, false, wait != LockWaitBlock) != LOCKACQUIRE_NOT_AVAIL)
	{
		lock_number++;
		return true;
	}
	if (wait == LockWaitError)
		ereport(ERROR, errcode(ERRCODE_LOCK_NOT_AVAILABLE),
				errmsg("could not obtain lock on partition in relation \"%s\"", table->name));
	return false;
}

static bool
wait_until_free(const Table *table, LOCKTAG tag, LOCKMODE mode, LockWaitPolicy wait)
{
	return acquire(table, tag, mode, wait) && LockRelease(&tag, mode, false);
}

/* A lock that is held may be a cursor's, and go when that fails.  So the caller gets its own. */
static bool
retain_if_held(LOCKTAG tag, LOCKMODE mode)
{
	return lock_is_held(&tag, mode) &&
		   LockAcquire(&tag, mode, false, true) != LOCKACQUIRE_NOT_AVAIL;
}

static LOCKMODE
full_mode(LockRequest request)
{
	return request.shared ? ShareLock : ExclusiveLock;
}

static LOCKMODE
intention_mode(LockRequest request)
{
	return request.shared ? RowShareLock : RowExclusiveLock;
}

uint64
locks_taken(void)
{
	return lock_number;
}

int
most_partition_locks(void)
{
	return 4 * Min(max_locks_per_xact, INT_MAX / 4);
}

bool
all_partitions_are_locked(const Table *table, LockRequest request)
{
	LOCKTAG tag = tag_of(LOCK_KEYS, table->relid, 0);

	return retain_if_held(tag, ExclusiveLock) || (request.shared && retain_if_held(tag, ShareLock));
}

void
lock_all_partitions(const Table *table)
{
	LOCKTAG tag = tag_of(LOCK_KEYS, table->relid, 0);
	bool holds_some = lock_is_held(&tag, RowShareLock) || lock_is_held(&tag, RowExclusiveLock);

	acquire(table, tag, ExclusiveLock, holds_some ? LockWaitSkip : LockWaitBlock);
}

/* The lock is not held while the gate is closed, since the gate's holder may want it. */
static bool
lock_through_gate(const Table *table, LOCKTAG tag, LockRequest request)
{
	LOCKTAG gate = tag_of(LOCK_GATE, table->relid, 0);

	while (acquire(table, tag, full_mode(request), request.wait))
	{
		if (wait_until_free(table, gate, intention_mode(request), LockWaitSkip))
		{
			partition_locks++;
			return true;
		}
		LockRelease(&tag, full_mode(request), false);
		if (!wait_until_free(table, gate, intention_mode(request), request.wait))
			break;
	}
	return false;
}

static LOCKTAG
partition_tag(const Table *table, Bytes partition)
{
	return tag_of(LOCK_PARTITION, table->relid, hash_bytes(partition.data, (int) partition.size));
}

bool
partition_is_locked(const Table *table, Bytes partition, LockRequest request)
{
	return (retain_if_held(partition_tag(table, partition), full_mode(request)) &&
			retain_if_held(tag_of(LOCK_KEYS, table->relid, 0), intention_mode(request))) ||
		   all_partitions_are_locked(table, request);
}

bool
lock_partition(const Table *table, Bytes partition, LockRequest request)
{
	LOCKMODE mode = full_mode(request);
	LOCKTAG keys = tag_of(LOCK_KEYS, table->relid, 0);
	LOCKTAG tag = partition_tag(table, partition);

	if (partition_is_locked(table, partition, request))
		return true;
	if (!acquire(table, keys, intention_mode(request), request.wait))
		return false;
	if (partition_locks < most_partition_locks())
		return lock_through_gate(table, tag, request);

	return acquire(table, keys, mode, LockWaitSkip) ||
		   (acquire(table, tag_of(LOCK_GATE, table->relid, 0), mode, request.wait) &&
			wait_until_free(table, tag, mode, request.wait));
}

bool
lock_chore(Oid relid, Chore chore, bool wait)
{
	LOCKTAG tag = tag_of(LOCK_UPKEEP, relid, chore);

	return LockAcquire(&tag, ExclusiveLock, false, !wait) != LOCKACQUIRE_NOT_AVAIL;
}

void
lock_lease(void)
{
	LOCKTAG tag = tag_of(LOCK_LEASE, InvalidOid, 0);

	LockAcquire(&tag, ExclusiveLock, false, false);
}

void
unlock_lease(void)
{
	LOCKTAG tag = tag_of(LOCK_LEASE, InvalidOid, 0);

	LockRelease(&tag, ExclusiveLock, false);
}

/* The time takes two fields of the tag.  Tables that share the third only get lower horizons. */
static uint32
horizon_id(const Table *table)
{
	return hash_combine(hash_bytes_uint32(MyDatabaseId), hash_bytes_uint32(table->relid));
}

void
horizon_publish(Table *table, int64 time)
{
	ResourceOwner owner = CurrentResourceOwner;
	bool published = table->horizon_transaction == transaction_number;
	LOCKTAG tag;

	if (published && table->horizon <= time)
		return;

	/* Times that keep falling must not take a lock each. */
	if (published)
		time = NO_TIME + 1;
	else
	{
		int64 tick = clock_tick(table);

		time = Min(time, tick);
	}
	SET_LOCKTAG_ADVISORY(tag, horizon_id(table), (uint32) ((uint64) time >> 32), (uint32) time,
						 LOCK_HORIZON);

	/* The writes may belong to an outer subtransaction, which this one's failure spares. */
	CurrentResourceOwner = TopTransactionResourceOwner;
	LockAcquire(&tag, ShareLock, false, false);
	CurrentResourceOwner = owner;
	table->horizon = time;
	table->horizon_transaction = transaction_number;
}

int64
horizon_read(const Table *table)
{
	LockData *status = GetLockStatusData();
	uint32 id = horizon_id(table);
	int64 horizon = PG_INT64_MAX;

	for (int i = 0; i < status->nelements; i++)
	{
		const LOCKTAG *tag = &status->locks[i].locktag;

		if (tag->locktag_type == LOCKTAG_ADVISORY && tag->locktag_field4 == LOCK_HORIZON &&
			tag->locktag_field1 == id && status->locks[i].pid != MyProcPid)
			horizon =
				Min(horizon, (int64) ((uint64) tag->locktag_field2 << 32 | tag->locktag_field3));
	}
	pfree(status->locks);
	pfree(status);
	return horizon;
}
