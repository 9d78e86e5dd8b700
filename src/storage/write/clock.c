/*
 * clock.c
 *	  One counter in shared memory, never behind the system's time.
 *
 * A sequence in each database holds a lease: a time that no tick given out
 * there exceeds.  It is WAL-logged before any write that relies on it, so after
 * a restart or a failover, raising the counter to the lease makes it safe again
 * even if the system's clock went back.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "port/atomics.h"
#include "storage/spin.h"
#include "utils/builtins.h"

#include "settings.h"
#include "storage/shared.h"
#include "storage/store/store.h"
#include "storage/times.h"
#include "storage/write/clock.h"
#include "storage/write/locks.h"

/* Also how far ahead of the system's clock a restart may put write times. */
#define LEASE_LENGTH USECS_PER_SEC

/* Forgetting a lease only makes the counter skip to its end once more. */
#define KNOWN_LEASES 64

typedef struct SharedClock
{
	pg_atomic_uint64 last;
	slock_t mutex; /* protects the rest */
	int next_known;
	uint64 known[KNOWN_LEASES]; /* database and sequence of leases honoured since startup */
} SharedClock;

static SharedClock *shared;

/* The lease as this backend last saw it. */
static Oid lease_sequence;
static int64 lease_end;

static void
init_clock(void *memory)
{
	SharedClock *clock = memory;

	pg_atomic_init_u64(&clock->last, 0);
	SpinLockInit(&clock->mutex);
}

/* Steps the counter, to no less than "least". */
static int64
advance(int64 least)
{
	uint64 last;
	int64 next;

	if (!shared)
		shared = shared_attach("clustore clock", sizeof(SharedClock), init_clock);
	last = pg_atomic_read_u64(&shared->last);
	do
		next = Max((int64) last + 1, least);
	while (!pg_atomic_compare_exchange_u64(&shared->last, &last, (uint64) next));
	return next;
}

/* Raises the counter past a lease that may date from before the server started. */
static void
honour_lease(Oid sequence, int64 end)
{
	uint64 id = (uint64) MyDatabaseId << 32 | sequence;
	bool known = false;

	SpinLockAcquire(&shared->mutex);
	for (int i = 0; i < KNOWN_LEASES; i++)
		known |= shared->known[i] == id;
	SpinLockRelease(&shared->mutex);
	if (known)
		return;

	advance(end);
	SpinLockAcquire(&shared->mutex);
	shared->known[shared->next_known] = id;
	shared->next_known = (shared->next_known + 1) % KNOWN_LEASES;
	SpinLockRelease(&shared->mutex);
}

/* Takes a tick, having made sure that the lease covers it. */
static int64
tick_under_new_lease(Oid sequence)
{
	SavedUser saved = become_extension_owner();
	int64 end;
	int64 tick;

	lock_lease();
	end = DatumGetInt64(DirectFunctionCall1(pg_sequence_last_value, ObjectIdGetDatum(sequence)));
	honour_lease(sequence, end);
	tick = advance(0);
	if (tick > end)
	{
		end = tick + LEASE_LENGTH;
		DirectFunctionCall2(setval_oid, ObjectIdGetDatum(sequence), Int64GetDatum(end));
	}
	unlock_lease();
	restore_user(saved);

	lease_sequence = sequence;
	lease_end = end;
	return tick;
}

int64
clock_tick(Table *table)
{
	Oid sequence = store_ids(table)->lease;
	int64 tick = advance(time_from_timestamp(GetCurrentTimestamp()));

	return sequence == lease_sequence && tick <= lease_end ? tick : tick_under_new_lease(sequence);
}

void
clock_raise(Table *table, int64 time)
{
	advance(checked_write_time(time));
	clock_tick(table);
}

int64
clock_now(void)
{
	TimestampTz start = GetCurrentTransactionStartTimestamp();

	if (setting_test_clock.is_set)
		return setting_test_clock.value;

	/* In a procedure that commits, the transaction is younger than the statement. */
	if (!IsolationUsesXactSnapshot())
		start = Max(start, GetCurrentStatementStartTimestamp());
	return time_from_timestamp(start);
}
