/*
 * editions.c
 *	  The last writer of each private table, in shared memory.
 */
#include "postgres.h"

#include "access/transam.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "port/atomics.h"

#include "storage/shared.h"
#include "storage/store/editions.h"

/* Tables that share a slot are only read more often. */
#define SLOT_COUNT 512

/* Any earlier transaction may have written, before a restart or a promotion, and be prepared. */
static void
init_slots(void *memory)
{
	pg_atomic_uint64 *slots = memory;
	FullTransactionId last = ReadNextFullTransactionId();

	FullTransactionIdRetreat(&last);
	for (int i = 0; i < SLOT_COUNT; i++)
		pg_atomic_init_u64(&slots[i], U64FromFullTransactionId(last));
}

static pg_atomic_uint64 *
slot_of(Oid part)
{
	static pg_atomic_uint64 *slots;

	if (!slots)
		slots =
			shared_attach("clustore editions", sizeof(pg_atomic_uint64) * SLOT_COUNT, init_slots);
	return &slots[(murmurhash32(MyDatabaseId) + part) % SLOT_COUNT];
}

/*
 * Replay tells us of no write.  An ID that is two billion transactions old may
 * look new, which only costs a read.
 */
Edition
edition_of(Oid part, Snapshot snapshot)
{
	FullTransactionId writer;

	if (RecoveryInProgress() || IsolationIsSerializable())
		return NO_EDITION;
	writer = FullTransactionIdFromU64(pg_atomic_read_u64(slot_of(part)));
	return TransactionIdPrecedes(XidFromFullTransactionId(writer), snapshot->xmin)
			   ? U64FromFullTransactionId(writer)
			   : NO_EDITION;
}

void
edition_supersede(Oid part)
{
	uint64 writer = U64FromFullTransactionId(GetTopFullTransactionId());
	pg_atomic_uint64 *slot = slot_of(part);
	uint64 last = pg_atomic_read_u64(slot);

	while (last < writer && !pg_atomic_compare_exchange_u64(slot, &last, writer))
		;
}
