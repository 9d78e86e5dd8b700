/*
 * interleave.c
 *	  Merging partitions with one reader.
 *
 * A reader for each partition would pin buffers without bound.  Instead each
 * partition has a few rows copied out, and the one reader comes back for more
 * when they are used up: first one row, then more each time, within work_mem.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "lib/binaryheap.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "fdw/scan/interleave.h"

#define MOST_ROWS_AHEAD 1024
#define GROWTH 4

typedef struct HeldRow
{
	struct HeldRow *next;
	HeapTuple tuple;
	bool bare;
	size_t key_size;
	uint8_t key[]; /* its clustering key */
} HeldRow;

typedef struct Strand
{
	Bytes partition;
	HeldRow *rows;
	int appetite;
	bool exhausted; /* no row follows those held */
} Strand;

struct Interleaving
{
	TableRead *read;
	TupleTableSlot *slot;
	MemoryContext context; /* reset at each start */
	MemoryContext row_context;
	binaryheap *strands;
	size_t budget;   /* for the rows of one strand */
	Strand *current; /* its first row has been returned */
	ReadLimits limits;
	ByteBuf key;
};

Interleaving *
interleave_create(TableRead *read, TupleTableSlot *slot)
{
	Interleaving *work = palloc0(sizeof(Interleaving));

	work->read = read;
	work->slot = slot;
	work->context = AllocSetContextCreate(CurrentMemoryContext, "clustore interleaving",
										  ALLOCSET_DEFAULT_SIZES);
	work->row_context = AllocSetContextCreate(CurrentMemoryContext, "clustore interleaved row",
											  ALLOCSET_SMALL_SIZES);
	work->key = buf_make(current_arena());
	return work;
}

static Bytes
held_key(const HeldRow *row)
{
	return (Bytes){row->key, row->key_size};
}

static HeldRow *
hold_row(Interleaving *work, const Batch *batch, int index)
{
	MemoryContext caller = MemoryContextSwitchTo(work->row_context);
	HeldRow *row;

	MemoryContextReset(work->row_context);
	projection_store(work->read->projection, batch, index, work->slot);
	batch_clustering(&work->read->table->schema, batch, index, &work->key);

	MemoryContextSwitchTo(work->context);
	row = palloc(sizeof(HeldRow) + work->key.size);
	*row = (HeldRow){NULL, ExecCopySlotHeapTuple(work->slot), batch->bare, work->key.size};
	if (work->key.size > 0)
		memcpy(row->key, work->key.data, work->key.size);
	MemoryContextSwitchTo(caller);
	return row;
}

/* Reads on from the row "last", or from the partition's start. */
static void
fill(Interleaving *work, Strand *strand, const HeldRow *last)
{
	bool reverse = work->read->spec.order.reverse;
	Slice rest = {bound_leaving(reverse, last ? held_key(last) : (Bytes){0}),
				  bound_leaving(reverse, (Bytes){0})};
	Reader *reader = work->read->main.reader;
	HeldRow **tail = &strand->rows;
	const Batch *batch;
	size_t size = 0;
	int count = 0;

	reader_enter(reader, strand->partition, last ? &rest : NULL);
	while ((batch = reader_next(reader)))
	{
		for (int i = 0; i < batch->count; i++)
		{
			*tail = hold_row(work, batch, i);
			size += HEAPTUPLESIZE + (*tail)->tuple->t_len + sizeof(HeldRow) + (*tail)->key_size;
			tail = &(*tail)->next;
			if (!batch->bare && (++count == strand->appetite || size >= work->budget))
			{
				strand->appetite = Min(strand->appetite * GROWTH, MOST_ROWS_AHEAD);
				return;
			}
		}
	}
	strand->exhausted = true;
}

/* The heap keeps its greatest member on top, so the row that comes first counts as greater. */
static int
compare_strands(Datum a, Datum b, void *argument)
{
	const ScanOrder *order = argument;
	const HeldRow *left = ((const Strand *) DatumGetPointer(a))->rows;
	const HeldRow *right = ((const Strand *) DatumGetPointer(b))->rows;

	if (left->bare || right->bare)
		return order->nulls_first ? left->bare - right->bare : right->bare - left->bare;
	return bound_compare_going(order->reverse, bound_at(held_key(right)), bound_at(held_key(left)));
}

void
interleave_start(Interleaving *work)
{
	MemoryContext caller = MemoryContextSwitchTo(work->context);
	List *strands = NIL;
	Bytes partition;
	ListCell *cell;

	MemoryContextReset(work->context);
	work->current = NULL;
	work->limits = work->read->limits;
	while (work->limits.rows > 0 && reader_find_partition(work->read->main.reader, &partition))
	{
		Strand strand = {.partition = partition, .appetite = 1};

		fill(work, &strand, NULL);
		if (!strand.rows)
			continue;
		strand.partition = bytes_copy(partition, current_arena());
		strands = lappend(strands, memcpy(palloc(sizeof(Strand)), &strand, sizeof(Strand)));
	}

	work->budget = (size_t) work_mem * 1024 / Max(list_length(strands), 1);
	work->strands =
		binaryheap_allocate(list_length(strands), compare_strands, &work->read->spec.order);
	foreach (cell, strands)
		binaryheap_add_unordered(work->strands, PointerGetDatum(lfirst(cell)));
	binaryheap_build(work->strands);
	MemoryContextSwitchTo(caller);
}

/* Makes the strand with the next row current; false if there is none. */
static bool
advance(Interleaving *work)
{
	Strand *strand = work->current;

	CHECK_FOR_INTERRUPTS();
	if (strand)
	{
		HeldRow *used = strand->rows;

		strand->rows = used->next;
		if (!strand->rows && !strand->exhausted)
			fill(work, strand, used);
		heap_freetuple(used->tuple);
		pfree(used);
		if (strand->rows)
			binaryheap_replace_first(work->strands, PointerGetDatum(strand));
		else
			binaryheap_remove_first(work->strands);
	}
	work->current = binaryheap_empty(work->strands)
						? NULL
						: (Strand *) DatumGetPointer(binaryheap_first(work->strands));
	return work->current != NULL;
}

TupleTableSlot *
interleave_next(Interleaving *work)
{
	TupleTableSlot *slot = work->slot;

	for (; work->limits.rows > 0 && advance(work); work->limits.offset--)
	{
		if (work->limits.offset > 0)
			continue;
		work->limits.rows--;
		ExecClearTuple(slot);
		heap_deform_tuple(work->current->rows->tuple, slot->tts_tupleDescriptor, slot->tts_values,
						  slot->tts_isnull);
		return ExecStoreVirtualTuple(slot);
	}
	return NULL;
}
