/*
 * delete_slices.c
 *	  A DELETE whose WHERE clause is a set of slices: one tombstone for each.
 *
 * The rows are still read, to count them, but with no column wanted a stretch
 * of a block is counted without being decoded.  Rows newer than the cutoff come
 * singly, and get tombstones of their own.
 */
#include "postgres.h"

#include "access/xact.h"
#include "executor/executor.h"
#include "utils/memutils.h"

#include "fdw/callbacks.h"
#include "fdw/modify/overtake.h"
#include "fdw/scan/scan.h"

typedef struct SliceDelete
{
	RowScan scan; /* first, for EXPLAIN */
	Mutation *mutation;
	MemoryContext partition_context;
	RowKey key;
	Watch watch;

	bool in_partition;
	Bytes partition;
	KeyRanges slices;
	bool by_slice;      /* or else row by row */
	int64 singly_after; /* the read's own, while that is overridden */
	bool saw_rows;
} SliceDelete;

void
clustoreBeginDirectModify(ForeignScanState *node, int eflags)
{
	SliceDelete *work = palloc0(sizeof(SliceDelete));

	row_scan_init(&work->scan, node);
	if (eflags & EXEC_FLAG_EXPLAIN_ONLY)
		return;

	/* Rows are deleted as they come, so nothing needs remembering. */
	work->scan.read->claim->newer = NULL;
	work->mutation = mutation_open(work->scan.read->table, node->ss.ps.state->es_output_cid);
	work->partition_context = AllocSetContextCreate(
		CurrentMemoryContext, "clustore deleted partition", ALLOCSET_SMALL_SIZES);
	work->key = row_key_make();
	work->watch = watch_open(node->ss.ss_currentRelation, CMD_DELETE, work->mutation->buffer);
}

/*
 * Above READ COMMITTED, a range could hold rows that committed after the
 * snapshot.  After a later command, it could hold rows that this has changed.
 * With a given write time neither matters.
 */
static bool
may_delete_ranges(const SliceDelete *work)
{
	KeyRanges slices = work->slices;

	for (int i = 0; i < slices.count; i++)
	{
		if (!slices.items[i].exact || !range_is_storable(work->partition, slices.items[i].slice))
			return false;
	}
	return !work->scan.read->claim->uses_clock ||
		   !(IsolationUsesXactSnapshot() || watch_is_overtaken(&work->watch));
}

static bool
begin_partition(SliceDelete *work)
{
	TableRead *read = work->scan.read;
	const Schema *schema = &read->table->schema;

	MemoryContextReset(work->partition_context);
	if (!read_next_partition(read, &work->partition))
		return false;
	work->slices = keyset_slices(schema, keyset_of_partition(schema, read->keys, work->partition),
								 arena_of(work->partition_context));
	work->by_slice = may_delete_ranges(work);
	work->singly_after = read->projection->command.singly_after;
	if (!work->by_slice)
		read->projection->command.singly_after = NO_TIME;
	work->saw_rows = false;
	return true;
}

static const RowKey *
key_of(SliceDelete *work, Bytes clustering)
{
	RowKey *key = &work->key;

	buf_set(&key->bytes, work->partition);
	buf_put(&key->bytes, clustering);
	key->partition_size = work->partition.size;
	key->bare = clustering.size == 0 && work->scan.read->table->has_statics;
	return key;
}

static void
delete_key(SliceDelete *work, Bytes clustering, int64 time)
{
	mutation_delete_key(work->mutation, buf_bytes(&key_of(work, clustering)->bytes), time);
}

/* Writes the tombstones that the partition gets whatever its rows. */
static void
delete_slices(SliceDelete *work, int64 statics_time, bool shows_bare_row)
{
	const TableRead *read = work->scan.read;
	int64 cutoff = read->claim->cutoff;
	bool whole = read->spec.removes_statics;
	bool covered = whole && work->by_slice && statics_time == cutoff;

	for (int i = 0; work->by_slice && i < work->slices.count; i++)
	{
		const KeyRange *range = &work->slices.items[i];

		if (range->whole ||
			(slice_is_all(range->slice) && (whole || !schema_has_clustering(&read->table->schema))))
			delete_key(work, range->slice.start.prefix, cutoff);
		else
			mutation_delete_range(work->mutation, work->partition, range->slice, cutoff);
	}
	if ((whole || shows_bare_row) && !covered)
		mutation_delete_statics(work->mutation, work->partition, statics_time);
}

/* The slices go first: whoever gets a row from RETURNING must find its key free. */
static void
delete_batch(SliceDelete *work, const Batch *batch)
{
	const Claim *claim = work->scan.read->claim;
	int64 time = batch->row ? claim_deletion_time(claim, batch->row) : claim->cutoff;

	if (!work->by_slice && watch_is_overtaken(&work->watch))
		refuse_overtaken_row(&work->watch, claim, key_of(work, batch->clustering), batch->row);
	if (!work->saw_rows)
		delete_slices(work, claim_deletion_time(claim, batch->head), batch->bare);
	work->saw_rows = true;
	if (!batch->bare && (!work->by_slice || time > claim->cutoff))
		delete_key(work, batch->clustering, time);
}

/* A constraint may keep statics from showing as a row; the next insert would show them. */
static void
delete_hidden_statics(SliceDelete *work)
{
	const Schema *schema = &work->scan.read->table->schema;
	const Row *head = claim_head(work->scan.read->claim);

	if (row_is_live(schema, head, work->mutation->now))
		mutation_delete_statics(work->mutation, work->partition, row_stats(schema, head).newest);
}

static void
end_partition(SliceDelete *work)
{
	TableRead *read = work->scan.read;

	read->projection->command.singly_after = work->singly_after;
	if (work->saw_rows)
		return;
	if (!read->claim->uses_clock)
		delete_slices(work, read->claim->cutoff, false);
	else if (read->spec.removes_statics)
		delete_hidden_statics(work);
}

/* Deletes the next rows, and returns them. */
static const Batch *
delete_next(SliceDelete *work)
{
	MemoryContext caller = MemoryContextSwitchTo(work->partition_context);
	const Batch *batch = NULL;

	while (!batch && (work->in_partition || begin_partition(work)))
	{
		batch = read_next_in_partition(work->scan.read);
		work->in_partition = batch != NULL;
		if (batch)
			delete_batch(work, batch);
		else
			end_partition(work);
	}
	MemoryContextSwitchTo(caller);
	return batch;
}

TupleTableSlot *
clustoreIterateDirectModify(ForeignScanState *node)
{
	SliceDelete *work = node->fdw_state;
	RowScan *scan = &work->scan;
	ProjectionInfo *returning = node->resultRelInfo->ri_projectReturning;

	if (!scan->started)
		read_start(scan->read);
	scan->started = true;

	while (!returning || scan->row == scan->count)
	{
		if (!(scan->batch = delete_next(work)))
			return ExecClearTuple(scan->slot);
		scan->row = 0;
		scan->count = scan->batch->count;
		if (scan->read->spec.counts_rows)
			node->ss.ps.state->es_processed += scan->count;
		if (!returning && node->ss.ps.instrument)
			node->ss.ps.instrument->tuplecount += scan->count;
	}
	returning->pi_exprContext->ecxt_scantuple = scan->slot;
	return projection_store(scan->read->projection, scan->batch, scan->row++, scan->slot);
}

void
clustoreEndDirectModify(ForeignScanState *node)
{
	SliceDelete *work = node->fdw_state;

	read_end(work->scan.read);
	watch_close(&work->watch);
	if (work->mutation)
		mutation_close(work->mutation);
}
