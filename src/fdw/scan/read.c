/*
 * read.c
 *	  Setting up the engine's reader for a scan, and driving it.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "utils/memutils.h"

#include "fdw/scan/claim.h"
#include "fdw/scan/operands.h"
#include "fdw/scan/read.h"

/* Enough to be worth a seek in every run, and few enough for processes to finish together. */
#define BLOCKS_PER_PIECE 32

TableRead *
read_create(Relation relation, ScanSpec spec, List *expressions, PlanState *node)
{
	TableRead *read = palloc0(sizeof(TableRead));
	Table *table = table_get(relation);
	ReadCommand *command;
	ListCell *cell;

	read->table = table;
	read->spec = spec;
	read->snapshot = node->state->es_snapshot;
	read->context = CurrentMemoryContext;
	read->operands = ExecInitExprList(expressions, node);
	read->econtext = node->ps_ExprContext;
	read->start_context =
		AllocSetContextCreate(read->context, "clustore scan keys", ALLOCSET_DEFAULT_SIZES);
	read->projection = projection_create(table, spec.attributes);
	read->predicates = palloc(sizeof(Predicate) * list_length(spec.filter));

	command = &read->projection->command;
	command->partitions_backward = spec.order.partitions_backward;
	command->predicates = read->predicates;
	command->predicate_count = list_length(spec.filter);
	foreach (cell, spec.filter)
		read->projection->wanted[test_attribute(table, condition_test(lfirst(cell)))->field] = true;
	for (int field = table->schema.partition_key_count;
		 spec.order.interleaved && field < table->schema.key_count; field++)
		read->projection->wanted[field] = true;

	if (spec.purpose != SCAN_TO_READ)
		read->claim = claim_create(read, node);
	return read;
}

static NullableDatum *
evaluate_operands(const TableRead *read)
{
	NullableDatum *values = palloc(sizeof(NullableDatum) * list_length(read->operands));
	ListCell *cell;

	foreach (cell, read->operands)
	{
		NullableDatum *value = &values[foreach_current_index(cell)];

		value->value = ExecEvalExpr(lfirst(cell), read->econtext, &value->isnull);
	}
	return values;
}

static int64
count_operand(const NullableDatum *values, int operand, bool is_offset)
{
	int64 count;

	if (operand == NO_OPERAND || values[operand].isnull)
		return is_offset ? 0 : NO_LIMIT;
	count = DatumGetInt64(values[operand].value);
	if (count < 0)
		ereport(ERROR,
				errcode(is_offset ? ERRCODE_INVALID_ROW_COUNT_IN_RESULT_OFFSET_CLAUSE
								  : ERRCODE_INVALID_ROW_COUNT_IN_LIMIT_CLAUSE),
				errmsg("%s must not be negative", is_offset ? "OFFSET" : "LIMIT"));
	return count;
}

/* A limit per partition only spares work: what it stands for is still tested above the scan. */
static int64
bound_operand(const NullableDatum *values, int operand)
{
	if (operand == NO_OPERAND || values[operand].isnull)
		return NO_LIMIT;
	return Max(DatumGetInt64(values[operand].value), 0);
}

static void
evaluate_spec(TableRead *read)
{
	MemoryContext caller = MemoryContextSwitchTo(read->start_context);
	NullableDatum *values;
	ListCell *cell;

	MemoryContextReset(read->start_context);
	values = evaluate_operands(read);
	read->keys = keys_of_conditions(read->table, read->spec.keys, values);
	foreach (cell, read->spec.filter)
	{
		Predicate *predicate = &read->predicates[foreach_current_index(cell)];

		/* The operand may lie in memory that lasts for just one row. */
		*predicate = predicate_of_test(read->table, condition_test(lfirst(cell)), values);
		if (predicate->operand.bytes)
			predicate->operand =
				value_of_bytes(bytes_copy(value_bytes(predicate->operand), current_arena()));
		if (predicate->passes == 0)
			read->keys = &keyset_empty;
	}
	read->limits.offset = count_operand(values, read->spec.offset, true);
	read->limits.rows = count_operand(values, read->spec.limit, false);
	read->limits.per_partition = bound_operand(values, read->spec.per_partition);
	MemoryContextSwitchTo(caller);
}

static void
start_reader(const TableRead *read, Reader *reader)
{
	reader_start(reader, read->keys, read->spec.order.interleaved ? NO_READ_LIMITS : read->limits);
}

static void
close_reader(TableRead *read, OpenReader *open)
{
	if (!open->view)
		return;
	merge_count_work(open->view->merge, &read->stats);
	view_close(open->view);
	open->view = NULL;
}

void
read_open(TableRead *read, OpenReader *open, Snapshot snapshot)
{
	MemoryContext caller = MemoryContextSwitchTo(read->context);
	int flags = read->spec.order.reverse != (open == &read->opposite) ? VIEW_REVERSE : 0;

	/* A scan of the whole table would only push the hot blocks out of the cache. */
	if (read->keys || read->limits.per_partition != NO_LIMIT || read->limits.rows != NO_LIMIT)
		flags |= VIEW_CACHED;
	close_reader(read, open);
	open->view = view_open(read->table, snapshot, flags);
	open->reader =
		reader_create(open->view->merge, &read->projection->command, arena_of(open->view->context));
	start_reader(read, open->reader);
	MemoryContextSwitchTo(caller);
}

static void
start_or_open(TableRead *read, OpenReader *open)
{
	if (open->view)
		start_reader(read, open->reader);
	else
		read_open(read, open, read->snapshot);
}

static void
close_pieces(TableRead *read)
{
	if (read->pieces)
		pieces_close(read->pieces);
	read->pieces = NULL;
}

/* The reader starts with nothing, and is given a piece each time it runs out. */
static void
open_pieces(TableRead *read)
{
	MemoryContext caller = MemoryContextSwitchTo(read->start_context);

	read->pieces = pieces_open(read->table, read->snapshot, read->keys, BLOCKS_PER_PIECE);
	reader_start(read->main.reader, &keyset_empty, read->limits);
	MemoryContextSwitchTo(caller);
}

static bool
take_piece(TableRead *read)
{
	const KeySet *keys;

	if (!read->pieces || !read->shared ||
		!pieces_get(read->pieces, (int64) pg_atomic_fetch_add_u64(&read->shared->next_piece, 1),
					&keys))
		return false;
	reader_start(read->main.reader, keys, read->limits);
	return true;
}

void
read_start(TableRead *read)
{
	close_pieces(read);
	evaluate_spec(read);
	read->in_partition = false;
	start_or_open(read, &read->main);
	if (read->spec.from_both_ends)
		start_or_open(read, &read->opposite);
	if (read->shared)
		open_pieces(read);
	if (read->claim)
		claim_start(read->claim);
}

bool
read_next_partition(TableRead *read, Bytes *partition)
{
	if (read->claim)
		return claim_next_partition(read->claim, partition);
	while (!reader_find_partition(read->main.reader, partition))
	{
		if (!take_piece(read))
			return false;
	}
	read->partition = *partition;
	read->current = read->main.reader;
	reader_enter(read->current, *partition, NULL);
	return true;
}

const Batch *
read_next_in_partition(TableRead *read)
{
	const Batch *batch;

	if (read->claim)
		return claim_next_batch(read->claim);
	batch = reader_next(read->current);
	if (batch || !read->spec.from_both_ends || read->current == read->opposite.reader)
		return batch;
	read->current = read->opposite.reader;
	reader_enter(read->current, read->partition, NULL);
	return reader_next(read->current);
}

const Batch *
read_next(TableRead *read)
{
	const Batch *batch = read->in_partition ? read_next_in_partition(read) : NULL;
	Bytes partition;

	while (!batch && (read->in_partition = read_next_partition(read, &partition)))
		batch = read_next_in_partition(read);
	return batch;
}

void
read_end(TableRead *read)
{
	if (read->claim)
		close_reader(read, &read->claim->fresh);
	close_pieces(read);
	close_reader(read, &read->opposite);
	close_reader(read, &read->main);
}

ReadStats
read_stats(const TableRead *read)
{
	ReadStats stats = read->stats;

	if (read->main.view)
		merge_count_work(read->main.view->merge, &stats);
	if (read->opposite.view)
		merge_count_work(read->opposite.view->merge, &stats);
	if (read->claim && read->claim->fresh.view)
		merge_count_work(read->claim->fresh.view->merge, &stats);
	return stats;
}
