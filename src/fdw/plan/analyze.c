/*
 * analyze.c
 *	  Sampling a table's rows for ANALYZE.
 *
 * As on heap, as many blocks are chosen as rows are wanted, and the rows are
 * drawn from those.  A "block" here is a piece of the key space that spans one,
 * so that its rows are read merged, as a query would see them.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "common/pg_prng.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/sampling.h"
#include "utils/snapmgr.h"

#include "fdw/callbacks.h"
#include "fdw/plan/estimate.h"
#include "storage/store/pieces.h"
#include "storage/store/view.h"
#include "storage/table/projection.h"

typedef struct Sample
{
	HeapTuple *rows; /* in "context" */
	int count;
	int capacity;
	size_t size;
	int64 seen;
	MemoryContext context;

	Projection *projection;
	Reader *reader;
	TupleTableSlot *slot;
	MemoryContext row_context;
} Sample;

static uint64
random_below(uint64 bound)
{
	return pg_prng_uint64_range(&pg_global_prng_state, 0, bound - 1);
}

static void
drop_any_row(Sample *sample)
{
	HeapTuple *place = &sample->rows[random_below(sample->count)];

	sample->size -= (*place)->t_len;
	heap_freetuple(*place);
	*place = sample->rows[--sample->count];
}

/* Heap's samples point into TOAST.  Ours hold their values, so wide rows make a smaller one. */
static void
keep_row(Sample *sample, const Batch *batch, int row)
{
	MemoryContext caller = MemoryContextSwitchTo(sample->row_context);

	if (sample->count == sample->capacity)
		drop_any_row(sample);
	projection_store(sample->projection, batch, row, sample->slot);
	MemoryContextSwitchTo(sample->context);
	sample->rows[sample->count] = ExecCopySlotHeapTuple(sample->slot);
	sample->size += sample->rows[sample->count++]->t_len;
	while (sample->size > (size_t) maintenance_work_mem * 1024 && sample->count > 1)
	{
		drop_any_row(sample);
		sample->capacity = sample->count;
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(sample->row_context);
}

static void
sample_keys(Sample *sample, const KeySet *keys)
{
	const Batch *batch;
	Bytes partition;

	reader_start(sample->reader, keys, NO_READ_LIMITS);
	while (reader_find_partition(sample->reader, &partition))
	{
		for (reader_enter(sample->reader, partition, NULL); (batch = reader_next(sample->reader));)
		{
			for (int row = 0; row < batch->count; row++)
			{
				if (random_below(++sample->seen) < (uint64) sample->capacity)
					keep_row(sample, batch, row);
			}
		}
	}
}

/* Numbers past the last piece stand for empty ones, so every row has the same chance. */
static void
sample_pieces(Sample *sample, Table *table, Snapshot snapshot, BlockNumber total, int wanted)
{
	Pieces *pieces = pieces_open(table, snapshot, NULL, 1);
	BlockSamplerData sampler;
	const KeySet *keys;

	BlockSampler_Init(&sampler, total, wanted, pg_prng_uint32(&pg_global_prng_state));
	while (BlockSampler_HasMore(&sampler) && pieces_get(pieces, BlockSampler_Next(&sampler), &keys))
		sample_keys(sample, keys);
	pieces_close(pieces);
}

static BlockNumber
most_pieces(Table *table, Snapshot snapshot)
{
	RunList runs = runs_list(table, snapshot);
	double pieces = 1;

	for (int i = 0; i < runs.count; i++)
		pieces += (double) runs.items[i]->blocks;
	return (BlockNumber) Max(1, Min(pieces, MaxBlockNumber));
}

static int
acquire_rows(Relation relation, int level, HeapTuple *rows, int wanted, double *live, double *dead)
{
	Sample sample = {rows, .capacity = wanted, .context = CurrentMemoryContext};
	Table *table = table_get(relation);
	View *view = view_open(table, GetActiveSnapshot(), 0);
	BlockNumber total = most_pieces(table, view->snapshot);
	BlockNumber chosen = Min(total, (BlockNumber) wanted);

	MemoryContextSwitchTo(view->context);
	sample.projection = projection_create_all(table);
	sample.reader = reader_create(view->merge, &sample.projection->command, current_arena());
	sample.slot = MakeSingleTupleTableSlot(RelationGetDescr(relation), &TTSOpsVirtual);
	sample.row_context =
		AllocSetContextCreate(view->context, "clustore sampled row", ALLOCSET_DEFAULT_SIZES);
	projection_prepare_slot(sample.slot);
	if (chosen == total)
		sample_keys(&sample, NULL);
	else
		sample_pieces(&sample, table, view->snapshot, total, wanted);
	ExecDropSingleTupleTableSlot(sample.slot);
	MemoryContextSwitchTo(sample.context);
	view_close(view);

	*live = (double) sample.seen * total / chosen;
	*dead = 0;
	ereport(level, errmsg("\"%s\": scanned %u of %u blocks, containing %lld rows; "
						  "%d rows in sample, %.0f estimated total rows",
						  RelationGetRelationName(relation), chosen, total, (long long) sample.seen,
						  sample.count, *live));
	return sample.count;
}

bool
clustoreAnalyzeForeignTable(Relation relation, AcquireSampleRowsFunc *acquire, BlockNumber *pages)
{
	PlannedTable planned = {.table = table_get(relation)};

	estimate_table(&planned);
	*pages = (BlockNumber) Min(heap_pages_for_rows(planned.rows), MaxBlockNumber);
	*acquire = acquire_rows;
	return true;
}
