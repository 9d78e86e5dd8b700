/*
 * relocate.c
 *	  Finding the blocks at the end of a file, and storing them again.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "storage/bufmgr.h"
#include "storage/smgr.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "storage/store/runs.h"
#include "storage/upkeep/progress.h"
#include "storage/upkeep/relocate.h"

#define CHUNK_ID_COLUMN 1

typedef struct Relocation
{
	Table *table;
	Part blocks;
	Relation heap;
	BlockNumber first;
	CommandId command;
	MemoryContext scratch;
	bool moved;
} Relocation;

static TableScanDesc
scan_tail(const Relocation *work)
{
	ItemPointerData low;
	ItemPointerData high;

	ItemPointerSet(&low, work->first, FirstOffsetNumber);
	ItemPointerSet(&high, MaxBlockNumber, MaxOffsetNumber);
	return table_beginscan_tidrange(work->heap, GetActiveSnapshot(), &low, &high);
}

/* Returns false once the room is used up. */
static bool
move_block(Relocation *work, TupleTableSlot *slot)
{
	MemoryContext caller = MemoryContextSwitchTo(work->scratch);

	if (!work->moved)
		runs_renew(work->table, GetActiveSnapshot(), work->command);
	part_move(&work->blocks, slot, work->command);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(work->scratch);
	progress_advance(1);

	if (RelationGetTargetBlock(work->heap) >= work->first)
		return false;
	work->moved = true;
	return true;
}

static void
move_inline_blocks(Relocation *work, TupleTableSlot *slot)
{
	TableScanDesc scan = scan_tail(work);

	while (table_scan_getnextslot_tidrange(scan, BackwardScanDirection, slot) &&
		   move_block(work, slot))
		;
	table_endscan(scan);
}

/* The TOAST values that have a chunk in the tail, sorted. */
static int
list_tail_values(const Relocation *work, Oid **values)
{
	TupleTableSlot *slot = table_slot_create(work->heap, NULL);
	TableScanDesc scan = scan_tail(work);
	int count = 0;
	int capacity = 0;

	*values = NULL;
	while (table_scan_getnextslot_tidrange(scan, ForwardScanDirection, slot))
	{
		bool null;
		Oid value = DatumGetObjectId(slot_getattr(slot, CHUNK_ID_COLUMN, &null));

		ARENA_GROW(current_arena(), *values, count, capacity);
		if (count == 0 || (*values)[count - 1] != value)
			(*values)[count++] = value;
	}
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	qsort(*values, count, sizeof(Oid), oid_cmp);
	return count;
}

/* A block's bytes are its last column. */
static Oid
toast_value_of(TupleTableSlot *slot)
{
	bool null;
	Pointer data = DatumGetPointer(slot_getattr(slot, slot->tts_tupleDescriptor->natts, &null));
	struct varatt_external pointer;

	if (null || !VARATT_IS_EXTERNAL_ONDISK(data))
		return InvalidOid;
	VARATT_EXTERNAL_GET_POINTER(pointer, data);
	return pointer.va_valueid;
}

static void
move_toasted_blocks(Relocation *work, TupleTableSlot *slot)
{
	Oid *values;
	int count = list_tail_values(work, &values);
	TableScanDesc scan = table_beginscan(work->blocks.heap, GetActiveSnapshot(), 0, NULL);

	while (count > 0 && table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		Oid value = toast_value_of(slot);

		if (bsearch(&value, values, count, sizeof(Oid), oid_cmp) && !move_block(work, slot))
			break;
	}
	table_endscan(scan);
}

bool
relocate_blocks(Table *table, Relation heap, BlockNumber first)
{
	Relocation work = {
		.table = table,
		.blocks = part_open(store_ids(table)->blocks, RowExclusiveLock),
		.heap = heap,
		.first = first,
		.command = GetCurrentCommandId(true),
		.scratch =
			AllocSetContextCreate(CurrentMemoryContext, "clustore move", ALLOCSET_DEFAULT_SIZES),
	};
	TupleTableSlot *slot = table_slot_create(work.blocks.heap, NULL);

	progress_begin(table->relid, PHASE_MOVING, UNKNOWN_TOTAL);
	RelationSetTargetBlock(heap, InvalidBlockNumber);
	if (heap == work.blocks.heap)
		move_inline_blocks(&work, slot);
	else
		move_toasted_blocks(&work, slot);
	progress_end();
	ExecDropSingleTupleTableSlot(slot);
	MemoryContextDelete(work.scratch);
	part_close(&work.blocks);
	return work.moved;
}
