/*
 * claim.c
 *	  Locks, fresh snapshots and conflicts, for scans that lock.
 */
#include "postgres.h"

#include "access/xact.h"
#include "executor/executor.h"
#include "utils/snapmgr.h"

#include "engine/row/collection.h"
#include "fdw/scan/claim.h"
#include "settings.h"
#include "storage/write/clock.h"

/* Each may scan the table, and a steady stream of new partitions must not keep that going. */
#define MOST_LISTINGS 8

Claim *
claim_create(TableRead *read, PlanState *node)
{
	Claim *claim = palloc0(sizeof(Claim));

	claim->read = read;
	claim->request = (LockRequest){read->spec.purpose == SCAN_TO_SHARE, read->spec.wait_policy};
	claim->probe = probe_create(read, node);
	claim->latest = claim->source = &read->main;
	claim->cutoff = NO_TIME;
	claim->key = buf_make(current_arena());

	if (read->spec.purpose != SCAN_TO_DELETE ||
		(node->state->es_top_eflags & EXEC_FLAG_EXPLAIN_ONLY))
		return claim;

	/* The statement cannot see what its triggers or its WITH clause write, so must spare that. */
	claim->uses_clock = !setting_write_timestamp.is_set;
	claim->time = claim->uses_clock ? clock_tick(read->table) : setting_write_timestamp.value;
	if (claim->uses_clock)
		claim->newer = key_map_create(CurrentMemoryContext);
	return claim;
}

/* The tick, then the horizon, then the snapshot: a write is in the last, or above the cutoff. */
static void
choose_cutoff(Claim *claim)
{
	ReadCommand *command = &claim->read->projection->command;
	int64 horizon;

	if (!claim->uses_clock)
	{
		claim->cutoff = claim->time;
		return;
	}
	horizon = horizon_read(claim->read->table);
	claim->cutoff = Min(claim->time, Max(horizon, -MAX_WRITE_TIME) - 1);
	command->singly_after = Min(command->singly_after, claim->cutoff);
}

/* Call this after taking a lock.  Returns false if the last snapshot is still the latest. */
static bool
refresh(Claim *claim)
{
	TableRead *read = claim->read;
	Snapshot snapshot;
	bool stale;

	if (read->spec.purpose == SCAN_TO_DELETE && claim->cutoff == NO_TIME)
		choose_cutoff(claim);
	snapshot = register_latest_snapshot(read->snapshot->curcid);
	stale = !snapshots_show_same_commits(claim->latest->view->snapshot, snapshot);
	if (stale)
	{
		read_open(read, &claim->fresh, snapshot);
		claim->latest = &claim->fresh;
		if (IsolationUsesXactSnapshot())
			read->projection->command.singly_after = NO_TIME;
		else
			claim->source = &claim->fresh;
	}
	UnregisterSnapshot(snapshot);
	return stale;
}

static bool
names_few_partitions(const TableRead *read)
{
	KeyRanges ranges =
		keyset_partitions(&read->table->schema, read->keys, false, arena_of(read->start_context));

	for (int i = 0; i < ranges.count; i++)
	{
		if (!ranges.items[i].whole)
			return false;
	}
	return ranges.count <= most_partition_locks();
}

/* May a DELETE of slices have work to do in a partition that shows no row? */
static bool
deletes_unseen(const Claim *claim)
{
	const TableRead *read = claim->read;

	return read->spec.purpose == SCAN_TO_DELETE &&
		   (!claim->uses_clock || (read->spec.removes_statics && read->table->has_statics &&
								   !read->table->shows_bare_statics));
}

static bool
find_candidate(Claim *claim, Reader *reader, Bytes *partition)
{
	while (reader_find_partition(reader, partition))
	{
		if (!claim->probes || probe_finds_row(claim->probe, reader, *partition))
			return true;
	}
	return false;
}

/* Returns false if there are too many. */
static bool
list_candidates(Claim *claim)
{
	TableRead *read = claim->read;
	MemoryContext caller = MemoryContextSwitchTo(read->start_context);
	Reader *reader = claim->source->reader;
	bool few = true;
	Bytes found;

	claim->partitions = NIL;
	while (few && find_candidate(claim, reader, &found))
	{
		Bytes *partition = palloc(sizeof(Bytes));

		*partition = bytes_copy(found, current_arena());
		claim->partitions = lappend(claim->partitions, partition);
		few = list_length(claim->partitions) <= most_partition_locks();
	}
	reader_start(reader, read->keys, NO_READ_LIMITS);
	MemoryContextSwitchTo(caller);
	return few;
}

/* Returns false if all were locked already. */
static bool
lock_listed(Claim *claim)
{
	const Table *table = claim->read->table;
	bool any = false;
	ListCell *cell;

	foreach (cell, claim->partitions)
	{
		const Bytes *partition = lfirst(cell);

		if (!partition_is_locked(table, *partition, claim->request))
			any |= lock_partition(table, *partition, claim->request);
	}
	return any;
}

/*
 * Until a partition is locked, a row may move from it to one that was no
 * candidate.  So the list is made again while that could have happened.
 */
static ClaimMode
lock_ahead(Claim *claim, bool named)
{
	for (int listing = 1; list_candidates(claim); listing++)
	{
		if (!lock_listed(claim) && listing > 1)
			return CLAIM_LISTED;
		if (!refresh(claim) || named || claim->partitions == NIL || IsolationUsesXactSnapshot() ||
			listing == MOST_LISTINGS)
			return CLAIM_LISTED;
	}
	lock_all_partitions(claim->read->table);
	return CLAIM_AS_FOUND;
}

void
claim_start(Claim *claim)
{
	TableRead *read = claim->read;
	bool named;

	if (claim->fresh.view)
		reader_start(claim->fresh.reader, read->keys, NO_READ_LIMITS);
	if (claim->mode == CLAIM_TABLE)
		return;

	claim->next_partition = 0;
	named = names_few_partitions(read);
	claim->probes = !named && !deletes_unseen(claim);
	if (read->spec.purpose >= SCAN_TO_UPDATE &&
		!all_partitions_are_locked(read->table, claim->request))
		claim->mode = lock_ahead(claim, named);
	if (all_partitions_are_locked(read->table, claim->request))
	{
		claim->mode = CLAIM_TABLE;
		refresh(claim);
	}
}

static bool
lock_next_candidate(Claim *claim, Bytes *partition)
{
	TableRead *read = claim->read;

	while (find_candidate(claim, read->main.reader, partition))
	{
		if (claim->fresh_for_all)
			return true;
		if (!lock_partition(read->table, *partition, claim->request))
			continue;
		claim->fresh_for_all = all_partitions_are_locked(read->table, claim->request);
		claim->probes &= !claim->fresh_for_all;
		refresh(claim);
		return true;
	}
	return false;
}

static bool
next_listed(Claim *claim, Bytes *partition)
{
	if (claim->next_partition == list_length(claim->partitions))
		return false;
	*partition = *(const Bytes *) list_nth(claim->partitions, claim->next_partition++);
	return true;
}

bool
claim_next_partition(Claim *claim, Bytes *partition)
{
	bool found = claim->mode == CLAIM_AS_FOUND ? lock_next_candidate(claim, partition)
				 : claim->mode == CLAIM_LISTED
					 ? next_listed(claim, partition)
					 : reader_find_partition(claim->source->reader, partition);

	if (found)
		reader_enter(claim->source->reader, *partition, NULL);
	return found;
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
same_live_cells(const TableRead *read, const Row *a, const Row *b, bool has_values)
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
		if (column->role == COLUMN_PLAIN &&
			!(has_values && read->projection->wanted[schema->key_count + i]))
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
	if (!latest || !same_live_cells(read, seen->row, latest->row, true) ||
		!same_live_cells(read, seen->head, latest->head, true))
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("could not serialize access due to concurrent update"));
}

bool
claim_same_write_times(const Claim *claim, const Row *a, const Row *b)
{
	return same_live_cells(claim->read, a, b, false);
}

Snapshot
claim_snapshot(const Claim *claim)
{
	return claim->source->view->snapshot;
}

const Row *
claim_head(const Claim *claim)
{
	return claim->source->view->merge->head;
}

int64
claim_deletion_time(const Claim *claim, const Row *row)
{
	int64 newest = claim->uses_clock ? row_stats(&claim->read->table->schema, row).newest : NO_TIME;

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
	const Batch *batch = reader_next(claim->source->reader);

	if (!batch)
		return NULL;
	if (claim->source != claim->latest)
		check_unchanged(claim, batch);
	if (claim->newer && claim->read->table->has_statics)
		remember_if_newer(claim, batch->partition, (Bytes){0}, batch->head);
	if (claim->newer && batch->row)
		remember_if_newer(claim, batch->partition, batch->clustering, batch->row);
	return batch;
}
