/*
 * verify.c
 *	  clustore.verify(): every fault of a table, under one snapshot.
 *
 * The work is a tree of steps.  Damage ends the step that meets it and becomes
 * a row, and the step above goes on.  A scan is advanced only by the step that
 * opened it, since each step is a subtransaction.
 */
#include "postgres.h"

#include "access/stratnum.h"
#include "access/table.h"
#include "access/tableam.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/typcache.h"

#include "admin/access.h"
#include "admin/inspect/damage.h"
#include "admin/inspect/inspector.h"
#include "engine/block/block.h"
#include "engine/key/key.h"
#include "storage/store/staging.h"

typedef struct Verifier Verifier;
typedef void (*Step)(Verifier *verifier);

struct Verifier
{
	Table *table;
	Snapshot snapshot;
	ReturnSetInfo *result;
	MemoryContext context;
	Place place; /* what the current step is about */
	Step step;
	RowInspector *inspector;
	Part *part;   /* its slot has the current step's tuple */
	Oid relation; /* the private table whose index is being checked */

	int64 *runs; /* sorted, once all are known */
	int run_count;
	int run_capacity;
	bool knows_all_runs;

	/* The current run.  "audit" is NULL if its header is damaged. */
	MemoryContext run_context;
	RunAudit *audit;
	int64 block_count;
	int64 next_block;

	ByteBuf staged_key; /* the last one checked */
};

PG_FUNCTION_INFO_V1(clustore_verify);

static void
report(Verifier *verifier, Place place, const char *fault)
{
	Datum values[] = {ObjectIdGetDatum(verifier->table->relid), Int64GetDatum(place.run),
					  Int32GetDatum(place.block), CStringGetTextDatum(fault)};
	bool nulls[] = {false, place.run == NO_RUN, place.block == NO_BLOCK, false};

	tuplestore_putvalues(verifier->result->setResult, verifier->result->setDesc, values, nulls);
}

static void
call_step(void *argument)
{
	Verifier *verifier = argument;

	verifier->step(verifier);
}

/* Runs a step in memory of its own.  It may narrow verifier->place for its faults. */
static void
take_step(Verifier *verifier, Step step)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "clustore verify step", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Place place = verifier->place;
	const char *fault;

	CHECK_FOR_INTERRUPTS();
	verifier->step = step;
	fault = find_damage(call_step, verifier);
	if (fault)
		report(verifier, verifier->place, fault);
	verifier->place = place;
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
}

static Datum
column_of(Verifier *verifier, int number)
{
	return part_column(verifier->part, number, &verifier->place);
}

/* Scans the primary key for the tuples that begin with these values. */
static IndexScanDesc
scan_by_key(const Verifier *verifier, Part *part, const Datum *values, int count)
{
	IndexScanDesc scan = part_begin_scan(part, verifier->snapshot, count);
	ScanKeyData keys[INDEX_MAX_KEYS];

	for (int i = 0; i < count; i++)
	{
		Oid type = TupleDescAttr(RelationGetDescr(part->heap), i)->atttypid;

		ScanKeyInit(&keys[i], (AttrNumber) (i + 1), BTEqualStrategyNumber,
					lookup_type_cache(type, TYPECACHE_EQ_OPR_FINFO)->eq_opr_finfo.fn_oid,
					values[i]);
	}
	index_rescan(scan, keys, count, NULL, 0);
	return scan;
}

/* Takes a step for each tuple in the heap, and returns their number. */
static int64
walk_heap(Verifier *verifier, Oid relation, Step step)
{
	Part part = part_open(relation, AccessShareLock);
	TableScanDesc scan = table_beginscan(part.heap, verifier->snapshot, 0, NULL);
	int64 count = 0;

	for (; table_scan_getnextslot(scan, ForwardScanDirection, part.slot); count++)
	{
		verifier->part = &part;
		take_step(verifier, step);
	}
	table_endscan(scan);
	part_close(&part);
	return count;
}

/* The same in the order of the index, for all of it or for one run.  The step may be NULL. */
static int64
walk_index(Verifier *verifier, Oid relation, int64 run, Step step)
{
	Part part = part_open(relation, AccessShareLock);
	IndexScanDesc scan = scan_by_key(verifier, &part, &(Datum){Int64GetDatum(run)}, run != NO_RUN);
	int64 count = 0;

	for (; index_getnext_slot(scan, ForwardScanDirection, part.slot); count++)
	{
		CHECK_FOR_INTERRUPTS();
		verifier->part = &part;
		if (step)
			take_step(verifier, step);
	}
	index_endscan(scan);
	part_close(&part);
	return count;
}

static void
report_missing_blocks(Verifier *verifier, int64 end)
{
	Place place = {verifier->table->name, verifier->place.run, (int32) verifier->next_block};
	int64 missing = Min(end, verifier->block_count) - verifier->next_block;

	if (missing == 1)
		report(verifier, place, "block is missing");
	else if (missing > 1)
		report(verifier, place, psprintf("%lld blocks are missing", (long long) missing));
}

static void
check_block(Verifier *verifier)
{
	StoredBlock block = {.number = DatumGetInt32(column_of(verifier, BLOCKS_NUMBER))};

	verifier->place.block = block.number;
	block.separator = bytes_from_varlena(column_of(verifier, BLOCKS_SEPARATOR));
	if (block.number < verifier->next_block)
		host_corrupt(&verifier->place, "block is out of order");
	if (block.number < verifier->block_count)
	{
		report_missing_blocks(verifier, block.number);
		verifier->next_block = (int64) block.number + 1;
	}

	block.data = bytes_from_varlena(column_of(verifier, BLOCKS_DATA));
	if (verifier->audit)
		audit_block(verifier->audit, &block);
	else
		parser_make_checked(block.data, block_checksum_seed(verifier->place.run, block.number),
							&verifier->place);
}

static void
check_header(Verifier *verifier)
{
	const Schema *schema = &verifier->table->schema;
	Arena *arena = arena_of(verifier->run_context);
	RunHeader *header = ARENA_NEW(arena, RunHeader);

	run_header_parse(header, verifier->place.run,
					 bytes_copy(bytes_from_varlena(column_of(verifier, RUNS_HEADER)), arena),
					 schema);
	verifier->audit = audit_create(schema, header, arena);
	audit_set_inspector(verifier->audit, verifier->inspector);
	verifier->block_count = header->blocks;
}

static void
check_run(Verifier *verifier)
{
	verifier->place.run = DatumGetInt64(column_of(verifier, RUNS_RUN));
	ARENA_GROW(arena_of(verifier->context), verifier->runs, verifier->run_count,
			   verifier->run_capacity);
	verifier->runs[verifier->run_count++] = verifier->place.run;

	verifier->run_context = CurrentMemoryContext;
	verifier->audit = NULL;
	verifier->block_count = verifier->next_block = 0;
	take_step(verifier, check_header);
	walk_index(verifier, store_ids(verifier->table)->blocks, verifier->place.run, check_block);
	report_missing_blocks(verifier, verifier->block_count);
	if (verifier->audit)
		audit_finish(verifier->audit);
}

static int
compare_ids(const void *a, const void *b)
{
	return THREE_WAY(*(const int64 *) a, *(const int64 *) b);
}

static void
check_runs(Verifier *verifier)
{
	walk_heap(verifier, store_ids(verifier->table)->runs, check_run);
	qsort(verifier->runs, verifier->run_count, sizeof(int64), compare_ids);
	verifier->knows_all_runs = true;
}

/* Checks all the entries that share the tuple's key, unless that has been done. */
static void
check_staged_key(Verifier *verifier)
{
	Bytes key = bytes_from_varlena(column_of(verifier, STAGING_KEY));
	ByteBuf next = buf_make(current_arena());
	EntryCursor *cursor;
	Entry entry;

	if (key.size > 0 && bytes_equal(key, buf_bytes(&verifier->staged_key)))
		return;
	buf_set(&verifier->staged_key, key);
	buf_set(&next, key);
	buf_put_byte(&next, 0);

	cursor = staging_open(verifier->table, verifier->snapshot);
	cursor->open(cursor, key, &(Bytes){next.data, next.size}, false);
	while (cursor->next(cursor, &entry))
	{
		const Schema *schema = &verifier->table->schema;
		const Row *row = audit_entry(schema, &entry, current_arena());
		Bytes partition = key_partition(schema, key);

		CHECK_FOR_INTERRUPTS();
		if (row)
			verifier->inspector->inspect(verifier->inspector, partition,
										 bytes_after(key, partition.size), row, &schema->place);
	}
	staging_close(cursor);
}

/* A staged entry has no run or block, so its key is the place to give. */
static void
check_staged(Verifier *verifier)
{
	const char *fault;

	verifier->step = check_staged_key;
	fault = find_damage(call_step, verifier);
	if (fault)
		report(verifier, verifier->place,
			   psprintf(
				   "staged key %s: %s",
				   DatumGetCString(DirectFunctionCall1(byteaout, column_of(verifier, STAGING_KEY))),
				   fault));
}

static void
check_staging(Verifier *verifier)
{
	walk_index(verifier, store_ids(verifier->table)->staging, NO_RUN, check_staged);
}

static bool
index_has_tuple(Verifier *verifier)
{
	Part part = part_open(verifier->relation, AccessShareLock);
	Datum values[INDEX_MAX_KEYS];
	IndexScanDesc scan;
	bool found = false;
	int count;

	index_endscan(part_begin_scan(&part, verifier->snapshot, 0));
	count = IndexRelationGetNumberOfKeyAttributes(part.index);
	for (int i = 0; i < count; i++)
		values[i] = column_of(verifier, i + 1);

	scan = scan_by_key(verifier, &part, values, count);
	while (!found && index_getnext_slot(scan, ForwardScanDirection, part.slot))
		found = ItemPointerEquals(&part.slot->tts_tid, &verifier->part->slot->tts_tid);
	index_endscan(scan);
	part_close(&part);
	return found;
}

static void
check_tuple(Verifier *verifier)
{
	const StoreIds *ids = store_ids(verifier->table);
	Place *place = &verifier->place;

	if (verifier->relation == ids->runs)
		place->run = DatumGetInt64(column_of(verifier, RUNS_RUN));
	else if (verifier->relation == ids->blocks)
	{
		place->run = DatumGetInt64(column_of(verifier, BLOCKS_RUN));
		place->block = DatumGetInt32(column_of(verifier, BLOCKS_NUMBER));
		if (verifier->knows_all_runs &&
			!bsearch(&place->run, verifier->runs, verifier->run_count, sizeof(int64), compare_ids))
			report(verifier, *place, "block belongs to no run");
	}
	if (!index_has_tuple(verifier))
		report(verifier, *place,
			   psprintf("index of %s lacks a row", RelationGetRelationName(verifier->part->heap)));
}

static void
check_index(Verifier *verifier)
{
	int64 tuples = walk_heap(verifier, verifier->relation, check_tuple);

	if (walk_index(verifier, verifier->relation, NO_RUN, NULL) > tuples)
		report(verifier, verifier->place,
			   psprintf("index of %s has too many rows", get_rel_name(verifier->relation)));
}

Datum
clustore_verify(PG_FUNCTION_ARGS)
{
	Relation relation = open_owned_table(PG_GETARG_OID(0), AccessShareLock);
	Table *table = table_get(relation);
	const StoreIds *ids = store_ids(table);
	Oid parts[] = {ids->runs, ids->blocks, ids->staging};
	Verifier verifier = {
		.table = table,
		.snapshot = GetActiveSnapshot(),
		.result = (ReturnSetInfo *) fcinfo->resultinfo,
		.context = CurrentMemoryContext,
		.place = table->schema.place,
		.inspector = inspector_create(table),
		.runs = palloc(sizeof(int64)),
		.run_capacity = 1,
		.staged_key = buf_make(current_arena()),
	};

	InitMaterializedSRF(fcinfo, 0);
	take_step(&verifier, check_runs);
	take_step(&verifier, check_staging);
	for (size_t i = 0; i < lengthof(parts); i++)
	{
		verifier.relation = parts[i];
		take_step(&verifier, check_index);
	}
	table_close(relation, NoLock);
	return (Datum) 0;
}
