/*
 * claim.c
 *	  Locks, fresh snapshots and conflicts, for scans that lock.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/snapmgr.h"

#include "engine/row/collection.h"
#include "fdw/claim.h"
#include "settings.h"
#include "storage/clock.h"

Claim *
claim_create(TableRead *read)
{
	Claim *claim = palloc0(sizeof(Claim));

	claim->read = read;
	claim->request =
		(LockRequest){read->spec.purpose == SCAN_TO_SHARE, (LockWaitPolicy) read->spec.wait_policy};
	claim->cutoff = NO_TIME;
	claim->key = buf_make(current_arena());
	if (read->spec.purpose == SCAN_TO_DELETE && !setting_write_timestamp.is_set)
		claim->newer = key_map_create(CurrentMemoryContext);
	if (IsolationUsesXactSnapshot())
		read->projection->command.singly_after = NO_TIME;
	return claim;
}

/* The tick, then the horizon, then the snapshot: a write is in the last, or above the cutoff. */
static void
choose_cutoff(Claim *claim)
{
	ReadCommand *command = &claim->read->projection->command;
	int64 tick;
	int64 horizon;

	if (setting_write_timestamp.is_set)
	{
		claim->cutoff = setting_write_timestamp.value;
		return;
	}
	tick = clock_tick(claim->read->table);
	horizon = horizon_read(claim->read->table);
	claim->cutoff = Min(tick, Max(horizon, -MAX_WRITE_TIME) - 1);
	command->singly_after = Min(command->singly_after, claim->cutoff);
}

/* Call this after taking a lock. */
static void
refresh(Claim *claim)
{
	TableRead *read = claim->read;
	Snapshot snapshot;

	if (read->spec.purpose == SCAN_TO_DELETE && claim->cutoff == NO_TIME)
		choose_cutoff(claim);
	claim->fresh_for_all = all_partitions_are_locked(read->table, claim->request);
	snapshot = register_latest_snapshot(read->snapshot->curcid);
	read_open(read, &claim->fresh, snapshot);
	UnregisterSnapshot(snapshot);
	claim->source = IsolationUsesXactSnapshot() ? read->main.reader : claim->fresh.reader;
}

/* Does the scan name its partitions, and few enough to lock each? */
static bool
has_few_partitions(const TableRead *read)
{
	KeyRanges ranges =
		keyset_partitions(&read->table->schema, read->keys, false, arena_of(read->start_context));

	for (int i = 0; i < ranges.count; i++)
	{
		if (!ranges.items[i].whole)
			return false;
	}
	return ranges.count <= FEW_PARTITION_LOCKS;
}

void
claim_start(Claim *claim)
{
	TableRead *read = claim->read;

	claim->lister = read->main.reader;
	if (claim->fresh_for_all)
		reader_start(claim->fresh.reader, read->keys, NO_READ_LIMITS);

	/* Locking the table now, with no partition held, cannot deadlock with others who do. */
	else if (read->spec.purpose >= SCAN_TO_UPDATE && !has_few_partitions(read))
	{
		lock_all_partitions(read->table, claim->request);
		refresh(claim);
	}
	if (claim->fresh_for_all)
		claim->lister = claim->source;
}

bool
claim_next_partition(Claim *claim, Bytes *partition)
{
	while (reader_find_partition(claim->lister, partition))
	{
		if (!claim->fresh_for_all)
		{
			if (!lock_partition(claim->read->table, *partition, claim->request))
				continue;
			refresh(claim);
		}
		reader_enter(claim->source, *partition, NULL);
		return true;
	}
	return false;
}

static bool
next_live_element(CollectionReader *reader, int64 now)
{
	while (collection_next(reader))
	{
		if (cell_is_live(&reader->element.cell, now))
			return true;
	}
	return false;
}

static bool
same_write(const Cell *a, const Cell *b, ValueKind kind)
{
	return !cell_supersedes(a, b, kind) && !cell_supersedes(b, a, kind);
}

static bool
same_live_elements(const Cell *a, const Cell *b, int64 now, const Place *place)
{
	CollectionReader left = collection_open(a, place);
	CollectionReader right = collection_open(b, place);

	while (next_live_element(&left, now))
	{
		if (!next_live_element(&right, now) ||
			!bytes_equal(left.element.path, right.element.path) ||
			!same_write(&left.element.cell, &right.element.cell, VALUE_BYTES))
			return false;
	}
	return !next_live_element(&right, now);
}

/* What is dead is ignored, since a compaction may have purged it. */
static bool
same_live_cells(const TableRead *read, const Row *a, const Row *b)
{
	const Schema *schema = &read->table->schema;
	int64 now = read->projection->command.now;

	if (cell_is_live(&a->marker, now) != cell_is_live(&b->marker, now) ||
		(cell_is_live(&a->marker, now) && a->marker.time != b->marker.time))
		return false;
	for (int i = 0; i < schema->column_count; i++)
	{
		const Column *column = &schema->columns[i];
		bool live = column_is_live(column, &a->cells[i], now, &schema->place);
		Cell left = a->cells[i];
		Cell right = b->cells[i];

		if (column->role == COLUMN_SPELLING)
			continue;
		if (live != column_is_live(column, &right, now, &schema->place))
			return false;
		if (column->role == COLUMN_PLAIN && !read->projection->wanted[schema->key_count + i])
			left.value = right.value = (Value){0};
		if (live && !(column->role == COLUMN_COLLECTION
						  ? same_live_elements(&left, &right, now, &schema->place)
						  : same_write(&left, &right, column->type.kind)))
			return false;
	}
	return true;
}

static void
check_unchanged(Claim *claim, const Batch *seen)
{
	const TableRead *read = claim->read;
	Slice window = slice_of_prefix(seen->clustering);
	const Batch *latest;

	if (read->spec.order.reverse)
		window = slice_reverse(window);
	reader_enter(claim->fresh.reader, seen->partition, seen->bare ? NULL : &window);
	latest = reader_next(claim->fresh.reader);
	if (!latest || !same_live_cells(read, seen->row, latest->row) ||
		!same_live_cells(read, seen->head, latest->head))
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("could not serialize access due to concurrent update"));
}

Snapshot
claim_snapshot(const Claim *claim)
{
	return IsolationUsesXactSnapshot() ? claim->read->snapshot : claim->fresh.view->snapshot;
}

int64
claim_deletion_time(const Claim *claim, const Row *row)
{
	int64 newest = setting_write_timestamp.is_set
					   ? NO_TIME
					   : row_stats(&claim->read->table->schema, row).newest;

	return Max(claim->cutoff, newest);
}

int64
claim_deletion_time_of_key(const Claim *claim, Bytes key)
{
	return claim->newer ? key_map_get(claim->newer, key, claim->cutoff) : claim->cutoff;
}

static void
remember_if_newer(Claim *claim, Bytes partition, Bytes clustering, const Row *row)
{
	int64 time = claim_deletion_time(claim, row);

	if (time == claim->cutoff)
		return;
	buf_set(&claim->key, partition);
	buf_put(&claim->key, clustering);
	key_map_set(claim->newer, buf_bytes(&claim->key), time);
}

const Batch *
claim_next_batch(Claim *claim)
{
	const Batch *batch = reader_next(claim->source);

	if (!batch)
		return NULL;
	if (IsolationUsesXactSnapshot())
		check_unchanged(claim, batch);
	if (claim->newer && claim->read->table->has_statics)
		remember_if_newer(claim, batch->partition, (Bytes){0}, batch->head);
	if (claim->newer && batch->row)
		remember_if_newer(claim, batch->partition, batch->clustering, batch->row);
	return batch;
}
