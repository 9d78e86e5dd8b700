/*
 * space.c
 *	  Vacuums, rewrites of small tables, and moves towards the front of large ones.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "commands/vacuum.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/bufmgr.h"
#include "storage/freespace.h"
#include "storage/lmgr.h"
#include "storage/procarray.h"
#include "storage/smgr.h"
#include "utils/builtins.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "compat.h"
#include "storage/history.h"
#include "storage/progress.h"
#include "storage/space.h"
#include "storage/store.h"

/* While writes go on, fewer dead tuples than this are not worth a vacuum. */
#define LEAST_DEAD 32

/* A rewrite locks readers out, so only a table with this little in it gets one. */
#define REWRITE_SIZE (INT64CONST(512) << 10)

/* What a table takes beyond its tuples, when fresh; and what is tolerated soon after a rewrite. */
#define FRESH_OVERHEAD (INT64CONST(4) * BLCKSZ)
#define TOLERATED_OVERHEAD (INT64CONST(32) * BLCKSZ)
#define REWRITE_INTERVAL_MS (10 * 60 * 1000)

/* Staged rows may wait for a move of this many pages. */
#define QUICK_PAGES 2048

static int64
dead_tuples(Relation heap)
{
	return DatumGetInt64(
		DirectFunctionCall1(pg_stat_get_dead_tuples, ObjectIdGetDatum(RelationGetRelid(heap))));
}

/* A vacuum reads the whole index, so it waits for garbage in proportion. */
static bool
has_garbage(Relation heap, const Visit *visit)
{
	Relation index = index_open(primary_key_index(heap), AccessShareLock);
	int64 pages = RelationGetNumberOfBlocks(index);

	index_close(index, AccessShareLock);
	return dead_tuples(heap) > (visit->is_idle ? pages / 8 : pages + LEAST_DEAD);
}

static int64
used_on_page(Relation heap, BlockNumber page)
{
	int64 used = (int64) MaxHeapTupleSize - (int64) GetRecordedFreeSpace(heap, page);

	/* An empty page keeps a few line pointers. */
	return used > BLCKSZ / 64 ? used : 0;
}

/* Does a sixteenth of the table, at its end, look empty? */
static bool
has_empty_tail(Relation heap)
{
	BlockNumber pages = RelationGetNumberOfBlocks(heap);

	for (BlockNumber i = 1; i <= pages / 16 + 1; i++)
	{
		if (pages < 16 || used_on_page(heap, pages - i) > 0)
			return false;
	}
	return true;
}

static bool
is_in_use(Relation heap)
{
	LOCKTAG tag;
	int count;

	SET_LOCKTAG_RELATION(tag, MyDatabaseId, RelationGetRelid(heap));
	GetLockConflicts(&tag, AccessExclusiveLock, &count);
	return count > 0;
}

static void
vacuum_heap(Relation heap, bool truncate)
{
	VacuumParams params = {
		.options = VACOPT_VACUUM,
		.freeze_min_age = -1,
		.freeze_table_age = -1,
		.multixact_freeze_min_age = -1,
		.multixact_freeze_table_age = -1,
		.log_min_duration = -1,
		.index_cleanup = VACOPTVALUE_ENABLED,
		.truncate = truncate ? VACOPTVALUE_ENABLED : VACOPTVALUE_DISABLED,
		.nworkers = -1,
	};

	table_relation_vacuum(heap, &params, GetAccessStrategy(BAS_VACUUM));
	pgstat_clear_snapshot();
}

/* Returns false if there is more to do later. */
static bool
vacuum_if_needed(Relation heap, const Visit *visit, bool in_vain)
{
	/* Truncation would wait for seconds for its lock. */
	bool truncate = visit->is_idle && !is_in_use(heap);

	if ((!in_vain && (has_garbage(heap, visit) || !pgstat_track_counts)) ||
		(truncate && has_empty_tail(heap)))
	{
		if (!ConditionalLockRelation(heap, ShareUpdateExclusiveLock))
			return false;
		vacuum_heap(heap, truncate);
		UnlockRelation(heap, ShareUpdateExclusiveLock);
	}
	return !visit->is_idle || !(has_garbage(heap, visit) || has_empty_tail(heap));
}

/* The private tables, each followed by its TOAST table; all locked. */
static List *
list_heaps(Table *table)
{
	const StoreIds *ids = store_ids(table);
	Oid parts[] = {ids->staging, ids->runs, ids->blocks};
	List *heaps = NIL;

	for (int i = 0; i < lengthof(parts); i++)
	{
		Relation heap = table_open(parts[i], NoLock);

		heaps = lappend_oid(lappend_oid(heaps, parts[i]), heap->rd_rel->reltoastrelid);
		table_close(heap, NoLock);
	}
	return heaps;
}

Outcome
space_vacuum(Table *table, Visit *visit)
{
	TransactionId oldest = InvalidTransactionId;
	bool finished = true;
	ListCell *cell;

	PushActiveSnapshot(GetTransactionSnapshot());
	progress_begin(table->relid, PHASE_VACUUMING, 0);
	pgstat_clear_snapshot();
	foreach (cell, list_heaps(table))
	{
		Relation heap = table_open(lfirst_oid(cell), AccessShareLock);

		/* Under one old snapshot, each vacuum would read more and free nothing. */
		oldest = GetOldestNonRemovableTransactionId(heap);
		finished &= vacuum_if_needed(heap, visit, oldest == visit->vacuumed && !visit->is_idle);
		table_close(heap, AccessShareLock);
	}
	visit->vacuumed = oldest;
	progress_end();
	PopActiveSnapshot();
	return finished ? OUTCOME_NOTHING : OUTCOME_POSTPONED;
}

/* As of the last vacuum. */
static int64
used_bytes(Oid relid)
{
	Relation heap = table_open(relid, AccessShareLock);
	BlockNumber pages = RelationGetNumberOfBlocks(heap);
	int64 used = 0;

	for (BlockNumber page = 0; page < pages; page++)
	{
		CHECK_FOR_INTERRUPTS();
		used += used_on_page(heap, page);
	}
	table_close(heap, AccessShareLock);
	return used;
}

/* Returns false if the tuple's copy came to lie no nearer the front. */
static bool
move_tuple(Part *part, TupleTableSlot *slot, CommandId command)
{
	ItemPointerData place;

	slot_getallattrs(slot);
	place = part_insert(part, slot->tts_values, command);
	part_delete(part, &slot->tts_tid, command);
	return ItemPointerGetBlockNumber(&place) < ItemPointerGetBlockNumber(&slot->tts_tid);
}

/* Moves the tuples from page "first" on, last first, for as long as there is room before them. */
static bool
move_tail(Table *table, Part *part, BlockNumber first, BlockNumber pages)
{
	TupleTableSlot *slot = table_slot_create(part->heap, NULL);
	CommandId command = GetCurrentCommandId(true);
	ItemPointerData low;
	ItemPointerData high;
	TableScanDesc scan;
	bool moved = false;

	ItemPointerSet(&low, first, FirstOffsetNumber);
	ItemPointerSet(&high, pages - 1, MaxOffsetNumber);
	progress_begin(table->relid, PHASE_MOVING, pages - first);
	RelationSetTargetBlock(part->heap, InvalidBlockNumber);
	scan = table_beginscan_tidrange(part->heap, GetActiveSnapshot(), &low, &high);
	while (table_scan_getnextslot_tidrange(scan, BackwardScanDirection, slot) &&
		   move_tuple(part, slot, command))
	{
		progress_advance(pages - ItemPointerGetBlockNumber(&slot->tts_tid));
		pages = ItemPointerGetBlockNumber(&slot->tts_tid);
		moved = true;
	}
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	progress_end();
	return moved;
}

/* If a third of the blocks' table is free, empties its end for the next vacuum to cut off. */
static Outcome
move_blocks(Table *table, Visit *visit)
{
	Part part = part_open(store_ids(table)->blocks, RowExclusiveLock);
	BlockNumber pages = RelationGetNumberOfBlocks(part.heap);
	int64 used = used_bytes(RelationGetRelid(part.heap)) / BLCKSZ;
	Outcome outcome = OUTCOME_NOTHING;

	if (used * BLCKSZ >= REWRITE_SIZE / 2 && pages > used + used / 2)
	{
		if (used > QUICK_PAGES && !visit->may_be_long)
			outcome = OUTCOME_TOO_LONG;
		else if (move_tail(table, &part, (BlockNumber) (used + used / 8), pages))
			outcome = OUTCOME_WORKED;
	}
	part_close(&part);
	visit->is_unfinished |= outcome == OUTCOME_WORKED;
	return outcome;
}

/* As VACUUM FULL does, which keeps what any snapshot can see. */
static Outcome
rewrite_if_bloated(Oid heap, Oid toast, int64 overhead)
{
	int64 size = DatumGetInt64(DirectFunctionCall1(pg_total_relation_size, ObjectIdGetDatum(heap)));
	int64 used = used_bytes(heap) + used_bytes(toast);

	if (used > REWRITE_SIZE || size <= used + used / 2 + overhead)
		return OUTCOME_NOTHING;
	if (!ConditionalLockRelationOid(heap, AccessExclusiveLock))
		return OUTCOME_POSTPONED;
	rewrite_table(heap);
	CommandCounterIncrement();
	return OUTCOME_WORKED;
}

static Outcome
rewrite_parts(Table *table, Visit *visit)
{
	TimestampTz last = history_read(table->relid).last_shrink;
	bool is_soon = !TIMESTAMP_IS_NOBEGIN(last) &&
				   !TimestampDifferenceExceeds(last, GetCurrentTimestamp(), REWRITE_INTERVAL_MS);
	List *heaps = list_heaps(table);
	bool worked = false;

	for (int i = 0; i < list_length(heaps); i += 2)
	{
		Outcome outcome = rewrite_if_bloated(list_nth_oid(heaps, i), list_nth_oid(heaps, i + 1),
											 is_soon ? TOLERATED_OVERHEAD : FRESH_OVERHEAD);

		worked |= outcome == OUTCOME_WORKED;
		visit->is_unfinished |= outcome == OUTCOME_POSTPONED;
	}
	return worked ? OUTCOME_WORKED : OUTCOME_NOTHING;
}

Outcome
space_shrink(Table *table, Visit *visit)
{
	Outcome outcome;

	/* The free space map tells nothing until the other chores have had their way. */
	if (visit->is_unfinished)
		return OUTCOME_POSTPONED;
	PushActiveSnapshot(GetTransactionSnapshot());
	outcome = move_blocks(table, visit);
	if (outcome == OUTCOME_NOTHING)
		outcome = rewrite_parts(table, visit);
	PopActiveSnapshot();
	return outcome;
}
