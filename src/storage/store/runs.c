/*
 * runs.c
 *	  Listing, adding and deleting runs.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/tableam.h"
#include "utils/memutils.h"

#include "storage/store/blocks.h"
#include "storage/store/runs.h"
#include "storage/write/clock.h"

static const RunHeader *
current_run(Table *table, Part *part)
{
	const Place *place = &table->schema.place;
	Bytes header = bytes_from_varlena(part_column(part, RUNS_HEADER, place));
	StoredRun *run = palloc(sizeof(StoredRun) + header.size);
	HeapTupleHeader tuple = ExecFetchSlotHeapTuple(part->slot, false, NULL)->t_data;

	header.data = memcpy(run + 1, header.data, header.size);
	run_header_parse(&run->header, DatumGetInt64(part_column(part, RUNS_RUN, place)), header,
					 &table->schema);
	run->tuple = part->slot->tts_tid;
	run->writer = HeapTupleHeaderGetRawXmin(tuple);
	run->deleter = HeapTupleHeaderGetRawXmax(tuple);
	return &run->header;
}

RunList
runs_list(Table *table, Snapshot snapshot)
{
	Part part = part_open(store_ids(table)->runs, AccessShareLock);
	TableScanDesc scan = table_beginscan_strat(part.heap, snapshot, 0, NULL, false, false);
	RunList runs = {0};
	int capacity = 0;

	while (table_scan_getnextslot(scan, ForwardScanDirection, part.slot))
	{
		ARENA_GROW(current_arena(), runs.items, runs.count, capacity);
		runs.items[runs.count++] = current_run(table, &part);
	}
	table_endscan(scan);
	part_close(&part);
	return runs;
}

static void
insert_header(Table *table, int64 id, Bytes header, CommandId command)
{
	Part part = part_open(store_ids(table)->runs, RowExclusiveLock);
	ByteBuf buf = buf_make(current_arena());

	part_insert(&part, (Datum[]){Int64GetDatum(id), varlena_from_bytes(&buf, header)}, command);
	part_close(&part);
}

NewRun
runs_begin(Table *table, CommandId command)
{
	NewRun run = {.table = table, .command = command, .id = clock_tick(table)};

	run.caller = MemoryContextSwitchTo(
		AllocSetContextCreate(CurrentMemoryContext, "clustore run writer", ALLOCSET_DEFAULT_SIZES));
	run.sink = blocks_open_sink(table, run.id, command);
	run.writer = run_writer_create(&table->schema, run.id, run.sink, current_arena());
	return run;
}

void
runs_finish(NewRun *run)
{
	Bytes header = run_finish(run->writer, clock_now());

	blocks_close_sink(run->sink);
	if (header.size > 0)
		insert_header(run->table, run->id, header, run->command);
	MemoryContextDelete(MemoryContextSwitchTo(run->caller));
}

void
runs_delete(Table *table, const RunHeader *run, CommandId command)
{
	Part part = part_open(store_ids(table)->runs, RowExclusiveLock);
	ItemPointerData tuple = stored_run(run)->tuple;

	part_delete(&part, &tuple, command);
	part_close(&part);
}

void
runs_renew(Table *table, Snapshot snapshot, CommandId command)
{
	Part part = part_open(store_ids(table)->runs, RowExclusiveLock);
	TupleTableSlot *slot = table_slot_create(part.heap, NULL);
	TableScanDesc scan = table_beginscan(part.heap, snapshot, 0, NULL);

	while (table_scan_getnextslot(scan, ForwardScanDirection, slot))
		part_move(&part, slot, command);
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	part_close(&part);
}
