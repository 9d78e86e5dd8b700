/*
 * blocks.c
 *	  Finding, storing and deleting blocks.
 *
 * A block that fits a page is stored inline, and read where it lies in the
 * shared buffer.  Larger ones go to TOAST, which does not compress them again.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/stratnum.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "utils/fmgroids.h"
#include "utils/memutils.h"

#include "compat.h"
#include "storage/store/blocks.h"
#include "storage/store/shortcuts.h"
#include "storage/upkeep/progress.h"

/* What a tuple takes of its page besides the separator and the block, at most. */
#define TUPLE_OVERHEAD 56

/* Less of a page than this is not worth cutting a block for. */
#define LEAST_ROOM (BLCKSZ / 16)

#define PAGE_ROOM ((size_t) BLCKSZ - SizeOfPageHeaderData)

/* A block is one value of one tuple, and neither can have a gigabyte. */
#define MAX_BLOCK_SIZE ((size_t) 1023 << 20)

typedef struct StoredCursor
{
	BlockCursor base;
	Table *table;
	Place place;
	TransactionId writer;
	Snapshot snapshot;
	MemoryContext context;
	MemoryContext block_context; /* for detoasting */
	Cache *cache;
	Part part; /* these two are opened when they are first needed */
	IndexScanDesc scan;
	ScanDirection direction; /* in which the scan goes on from the block found last, if any */
	ByteBuf target;
	Bytes separator; /* of the block found last */
	int64 reached;   /* how many of the run's blocks lie at or before the furthest found */
} StoredCursor;

typedef struct StoredSink
{
	BlockSink base;
	const Table *table;
	int64 run;
	CommandId command;
	Part part;
	BlockNumber page; /* that the last block went to */
	size_t page_room;
	ByteBuf separator;
	ByteBuf data;
} StoredSink;

static bool
take_shortcut(StoredCursor *cursor, const BlockSearch *search)
{
	ItemPointerData tuple;

	return cursor->cache && shortcut_find(cursor->cache, search, &tuple) &&
		   table_tuple_fetch_row_version(cursor->part.heap, &tuple, cursor->snapshot,
										 cursor->part.slot);
}

/* Restarts the scan next to the target, going away from it. */
static bool
search_index(StoredCursor *cursor, const BlockSearch *search)
{
	static const RegProcedure procedures[] = {
		[BTLessStrategyNumber] = F_BYTEALT,
		[BTLessEqualStrategyNumber] = F_BYTEALE,
		[BTGreaterStrategyNumber] = F_BYTEAGT,
	};
	ScanKeyData keys[2];

	ScanKeyInit(&keys[0], BLOCKS_RUN, BTEqualStrategyNumber, F_INT8EQ, Int64GetDatum(search->run));
	ScanKeyInit(&keys[1], BLOCKS_SEPARATOR, search->strategy, procedures[search->strategy],
				PointerGetDatum(cursor->target.data));
	if (!cursor->scan)
		cursor->scan = part_begin_scan(&cursor->part, cursor->snapshot, lengthof(keys));
	index_rescan(cursor->scan, keys, lengthof(keys), NULL, 0);

	cursor->direction =
		search->strategy == BTGreaterStrategyNumber ? ForwardScanDirection : BackwardScanDirection;
	if (!index_getnext_slot(cursor->scan, cursor->direction, cursor->part.slot))
		return false;
	if (cursor->cache)
		shortcut_add(cursor->cache, search, cursor->part.slot->tts_tid);
	return true;
}

/* Puts the block next to "target" into the slot. */
static bool
find_tuple(StoredCursor *cursor, Bytes target, StrategyNumber strategy)
{
	BlockSearch search = {.run = cursor->place.run, .writer = cursor->writer, .strategy = strategy};

	if (!cursor->part.heap)
	{
		cursor->part = part_open(store_ids(cursor->table)->blocks, AccessShareLock);
		cursor->block_context =
			AllocSetContextCreate(cursor->context, "clustore block", ALLOCSET_SMALL_SIZES);
	}

	/* A copy, since the target may lie in the tuple that the slot is about to let go. */
	search.target = bytes_from_varlena(varlena_from_bytes(&cursor->target, target));
	search.file = cursor->part.heap->rd_rel->relfilenode;
	cursor->direction = NoMovementScanDirection;
	return take_shortcut(cursor, &search) || search_index(cursor, &search);
}

/* Changes the current context. */
static void
read_tuple(StoredCursor *cursor, StoredBlock *block)
{
	Part *part = &cursor->part;

	MemoryContextReset(cursor->block_context);
	MemoryContextSwitchTo(cursor->block_context);
	block->data = bytes_from_varlena(part_column(part, BLOCKS_DATA, &cursor->place));
	block->separator = bytes_from_varlena(part_column(part, BLOCKS_SEPARATOR, &cursor->place));
	block->number = DatumGetInt32(part_column(part, BLOCKS_NUMBER, &cursor->place));
	cursor->separator = block->separator;
	if (block->number >= cursor->reached)
	{
		progress_advance((int64) block->number + 1 - cursor->reached);
		cursor->reached = (int64) block->number + 1;
	}
}

static bool
cursor_seek(BlockCursor *base, const Bytes *target, bool backward, StoredBlock *block)
{
	StoredCursor *cursor = (StoredCursor *) base;
	MemoryContext caller = MemoryContextSwitchTo(cursor->context);
	bool found = find_tuple(cursor, target ? *target : above_all_keys(),
							backward ? BTLessStrategyNumber : BTLessEqualStrategyNumber);

	if (found)
		read_tuple(cursor, block);
	MemoryContextSwitchTo(caller);
	return found;
}

static bool
cursor_step(BlockCursor *base, bool backward, StoredBlock *block)
{
	StoredCursor *cursor = (StoredCursor *) base;
	MemoryContext caller = MemoryContextSwitchTo(cursor->context);
	bool found;

	if (cursor->direction == (backward ? BackwardScanDirection : ForwardScanDirection))
		found = index_getnext_slot(cursor->scan, cursor->direction, cursor->part.slot);
	else
		found = find_tuple(cursor, cursor->separator,
						   backward ? BTLessStrategyNumber : BTGreaterStrategyNumber);
	if (found)
		read_tuple(cursor, block);
	MemoryContextSwitchTo(caller);
	return found;
}

BlockCursor *
blocks_open_cursor(Table *table, const StoredRun *run, Snapshot snapshot, Cache *cache)
{
	StoredCursor *cursor = palloc(sizeof(StoredCursor));

	*cursor = (StoredCursor){
		.base = {cursor_seek, cursor_step},
		.table = table,
		.place = {table->name, run->header.id, NO_BLOCK},
		.writer = run->writer,
		.snapshot = snapshot,
		.cache = IsolationIsSerializable() ? NULL : cache, /* which needs the predicate locks */
		.context = CurrentMemoryContext,
		.target = buf_make(current_arena()),
	};
	return &cursor->base;
}

void
blocks_close_cursor(BlockCursor *base)
{
	StoredCursor *cursor = (StoredCursor *) base;

	if (cursor->scan)
		index_endscan(cursor->scan);
	if (cursor->part.heap)
		part_close(&cursor->part);
}

static void
sink_put(BlockSink *base, const StoredBlock *block)
{
	StoredSink *sink = (StoredSink *) base;
	size_t size = TUPLE_OVERHEAD + block->separator.size + block->data.size;
	ItemPointerData place;

	/* No one write is so large, but a merge of several can be. */
	if (block->data.size > MAX_BLOCK_SIZE)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("row of table \"%s\" has grown too large to compact", sink->table->name),
				errdetail("It would take %zu bytes, and the maximum is %zu.", block->data.size,
						  MAX_BLOCK_SIZE),
				errhint("Delete the row or some of its values, and then call clustore.compact()."));
	place = part_insert(
		&sink->part,
		(Datum[]){Int64GetDatum(sink->run), varlena_from_bytes(&sink->separator, block->separator),
				  Int32GetDatum(block->number), varlena_from_bytes(&sink->data, block->data)},
		sink->command);

	if (ItemPointerGetBlockNumber(&place) != sink->page)
		sink->page_room = PAGE_ROOM;
	sink->page = ItemPointerGetBlockNumber(&place);
	sink->page_room -= Min(size, sink->page_room);
}

/* What is left of the page, supposing that this run has it to itself. */
static size_t
sink_room(BlockSink *base)
{
	StoredSink *sink = (StoredSink *) base;
	size_t overhead = TUPLE_OVERHEAD + sink->separator.size;

	return (sink->page_room >= overhead + LEAST_ROOM ? sink->page_room : PAGE_ROOM) - overhead;
}

BlockSink *
blocks_open_sink(Table *table, int64 run, CommandId command)
{
	StoredSink *sink = palloc0(sizeof(StoredSink));

	sink->base = (BlockSink){sink_put, sink_room};
	sink->table = table;
	sink->run = run;
	sink->command = command;
	sink->part = part_open(store_ids(table)->blocks, RowExclusiveLock);
	sink->page = InvalidBlockNumber;
	sink->separator = sink->data = buf_make(current_arena());
	return &sink->base;
}

void
blocks_close_sink(BlockSink *base)
{
	part_close(&((StoredSink *) base)->part);
}

void
blocks_delete(Table *table, int64 run, Snapshot snapshot, CommandId command)
{
	Part part = part_open(store_ids(table)->blocks, RowExclusiveLock);
	IndexScanDesc scan = part_begin_scan(&part, snapshot, 1);
	ScanKeyData key;

	ScanKeyInit(&key, BLOCKS_RUN, BTEqualStrategyNumber, F_INT8EQ, Int64GetDatum(run));
	index_rescan(scan, &key, 1, NULL, 0);
	while (index_getnext_slot(scan, ForwardScanDirection, part.slot))
		part_delete(&part, &part.slot->tts_tid, command);
	index_endscan(scan);
	part_close(&part);
}
