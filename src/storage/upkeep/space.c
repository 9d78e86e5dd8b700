/*
 * space.c
 *	  When to vacuum, to rewrite a small table, and to move the blocks of a large one.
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
#include "utils/builtins.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "compat.h"
#include "settings.h"
#include "storage/store/store.h"
#include "storage/upkeep/history.h"
#include "storage/upkeep/progress.h"
#include "storage/upkeep/relocate.h"
#include "storage/upkeep/space.h"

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

typedef enum VacuumKind
{
	VACUUM_PLAIN,
	VACUUM_TRUNCATING,
	VACUUM_FREEZING,
} VacuumKind;

static bool
may_shrink(const Visit *visit)
{
	return visit->is_idle && setting_auto_shrink;
}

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

	/* An empty page may keep a line pointer, and the map rounds. */
	return used > BLCKSZ / 256 ? used : 0;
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
vacuum_heap(Relation heap, VacuumKind kind)
{
	VacuumParams params = {
		.options = VACOPT_VACUUM,
		.freeze_min_age = kind == VACUUM_FREEZING ? 0 : -1,
		.freeze_table_age = kind == VACUUM_FREEZING ? 0 : -1,
		.multixact_freeze_min_age = -1,
		.multixact_freeze_table_age = -1,
		.log_min_duration = -1,
		.index_cleanup = VACOPTVALUE_ENABLED,
		.truncate = kind == VACUUM_TRUNCATING ? VACOPTVALUE_ENABLED : VACOPTVALUE_DISABLED,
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
	bool truncate = may_shrink(visit) && !is_in_use(heap);

	if ((!in_vain && (has_garbage(heap, visit) || !pgstat_track_counts)) ||
		(truncate && has_empty_tail(heap)))
	{
		if (!ConditionalLockRelation(heap, ShareUpdateExclusiveLock))
			return false;
		vacuum_heap(heap, truncate ? VACUUM_TRUNCATING : VACUUM_PLAIN);
		UnlockRelation(heap, ShareUpdateExclusiveLock);
	}
	return !may_shrink(visit) || !(has_garbage(heap, visit) || has_empty_tail(heap));
}

/* The private tables, which the caller has locked. */
static List *
list_parts(Table *table)
{
	const StoreIds *ids = store_ids(table);

	return list_make3_oid(ids->staging, ids->runs, ids->blocks);
}

static Oid
toast_table_of(Oid part)
{
	Relation heap = table_open(part, NoLock);
	Oid toast = heap->rd_rel->reltoastrelid;

	table_close(heap, NoLock);
	return toast;
}

static List *
list_heaps(Table *table)
{
	List *heaps = NIL;
	ListCell *cell;

	foreach (cell, list_parts(table))
		heaps = lappend_oid(lappend_oid(heaps, lfirst_oid(cell)), toast_table_of(lfirst_oid(cell)));
	return heaps;
}

Outcome
space_vacuum(Table *table, Visit *visit)
{
	TransactionId oldest = InvalidTransactionId;
	bool finished = true;
	ListCell *cell;

	PushActiveSnapshot(GetTransactionSnapshot());
	progress_begin(table->relid, PHASE_VACUUMING, UNKNOWN_TOTAL);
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

static int64
used_with_toast(Oid part)
{
	return used_bytes(part) + used_bytes(toast_table_of(part));
}

/* If a third of the file is free, empties its end for the next vacuum to cut off. */
static Outcome
move_if_sparse(Table *table, Oid relid, const Visit *visit)
{
	Relation heap = table_open(relid, AccessShareLock);
	int64 used = used_bytes(relid) / BLCKSZ;
	Outcome outcome = OUTCOME_NOTHING;

	if (RelationGetNumberOfBlocks(heap) > used + used / 2 + TOLERATED_OVERHEAD / BLCKSZ)
	{
		if (used > QUICK_PAGES && !visit->may_be_long)
			outcome = OUTCOME_TOO_LONG;
		else if (relocate_blocks(table, heap, (BlockNumber) (used + used / 8 + 1)))
			outcome = OUTCOME_WORKED;
	}
	table_close(heap, NoLock);
	return outcome;
}

static Outcome
move_blocks(Table *table, Visit *visit)
{
	Oid blocks = store_ids(table)->blocks;
	Outcome outcome;

	if (used_with_toast(blocks) <= REWRITE_SIZE)
		return OUTCOME_NOTHING;
	outcome = move_if_sparse(table, toast_table_of(blocks), visit);
	if (outcome == OUTCOME_NOTHING)
		outcome = move_if_sparse(table, blocks, visit);
	visit->is_unfinished |= outcome == OUTCOME_WORKED;
	return outcome;
}

/*
 * As VACUUM FULL does, which keeps what any snapshot can see.  But it freezes
 * tuples without a word to standbys, where an old snapshot might then see a run
 * and not its blocks.  A vacuum that freezes them first raises the conflict.
 */
static void
rewrite_part(Oid relid)
{
	Relation heap = table_open(relid, NoLock);

	vacuum_heap(heap, VACUUM_FREEZING);
	table_close(heap, NoLock);
	CommandCounterIncrement();
	rewrite_table(relid);
	CommandCounterIncrement();
}

static Outcome
rewrite_if_bloated(Oid heap, int64 overhead)
{
	int64 size = DatumGetInt64(DirectFunctionCall1(pg_total_relation_size, ObjectIdGetDatum(heap)));
	int64 used = used_with_toast(heap);

	if (used > REWRITE_SIZE || size <= used + used / 2 + overhead)
		return OUTCOME_NOTHING;
	if (!ConditionalLockRelationOid(heap, AccessExclusiveLock))
		return OUTCOME_POSTPONED;
	rewrite_part(heap);
	return OUTCOME_WORKED;
}

static Outcome
rewrite_parts(Table *table, Visit *visit)
{
	TimestampTz last = history_read(table->relid).last_shrink;
	bool is_soon = !TIMESTAMP_IS_NOBEGIN(last) &&
				   !TimestampDifferenceExceeds(last, GetCurrentTimestamp(), REWRITE_INTERVAL_MS);
	bool worked = false;
	ListCell *cell;

	foreach (cell, list_parts(table))
	{
		Outcome outcome =
			rewrite_if_bloated(lfirst_oid(cell), is_soon ? TOLERATED_OVERHEAD : FRESH_OVERHEAD);

		worked |= outcome == OUTCOME_WORKED;
		visit->is_unfinished |= outcome == OUTCOME_POSTPONED;
	}
	return worked ? OUTCOME_WORKED : OUTCOME_NOTHING;
}

Outcome
space_shrink(Table *table, Visit *visit)
{
	Outcome outcome;

	if (!may_shrink(visit))
		return OUTCOME_NOTHING;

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
