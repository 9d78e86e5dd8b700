/*
 * staging.c
 *	  Writing, reading and deleting staged entries.
 *
 * A stored entry is the format version, the engine's bytes, and a checksum that
 * also covers the key and the tick.
 */
#include "postgres.h"

#include "access/stratnum.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "utils/fmgroids.h"
#include "utils/memutils.h"

#include "compat.h"
#include "storage/store/editions.h"
#include "storage/store/staging.h"

typedef struct StagingCursor
{
	EntryCursor base;
	const Place *place;
	Part part;
	IndexScanDesc scan;
	ScanKeyData keys[2];
	ScanDirection direction;
	ByteBuf low;
	ByteBuf high;
	MemoryContext context;
	MemoryContext entry_context; /* for detoasting; NULL until an entry is met */
} StagingCursor;

static uint32
checksum_seed(Bytes key, int64 tick)
{
	return host_checksum((uint32) tick ^ (uint32) (tick >> 32), key.data, key.size);
}

void
staging_insert(Table *table, EntryCursor *entries, CommandId command)
{
	Part part = part_open(store_ids(table)->staging, RowExclusiveLock);
	ByteBuf key = buf_make(current_arena());
	ByteBuf sealed = key;
	ByteBuf data = key;
	Entry entry;

	entries->open(entries, (Bytes){0}, NULL, false);
	for (int32 ordinal = 0; entries->next(entries, &entry); ordinal++)
	{
		sealed.size = 0;
		buf_put_byte(&sealed, FORMAT_VERSION);
		buf_put(&sealed, entry.data);
		buf_put_checksum(&sealed, checksum_seed(entry.key, entry.tick));
		part_insert(&part,
					(Datum[]){varlena_from_bytes(&key, entry.key), Int64GetDatum(entry.tick),
							  Int32GetDatum(ordinal),
							  varlena_from_bytes(&data, buf_bytes(&sealed))},
					command);
	}
	part_close(&part);
}

/* The entry in the part's slot, detoasted into "context", which this resets. */
static Entry
current_entry(Part *part, const Place *place, MemoryContext context)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	Entry entry;
	Parser in;

	MemoryContextReset(context);
	entry.key = bytes_from_varlena(part_column(part, STAGING_KEY, place));
	entry.tick = DatumGetInt64(part_column(part, STAGING_TICK, place));
	in = parser_make_checked(bytes_from_varlena(part_column(part, STAGING_ENTRY, place)),
							 checksum_seed(entry.key, entry.tick), place);
	parser_require(&in, parse_byte(&in) == FORMAT_VERSION, "format version is unknown");
	entry.data = parse_bytes(&in, in.left);
	MemoryContextSwitchTo(caller);
	return entry;
}

static MemoryContext
create_entry_context(MemoryContext parent)
{
	return AllocSetContextCreate(parent, "clustore staged entry", ALLOCSET_SMALL_SIZES);
}

static void
cursor_open(EntryCursor *base, Bytes low, const Bytes *high, bool backward)
{
	StagingCursor *cursor = (StagingCursor *) base;
	MemoryContext caller = MemoryContextSwitchTo(cursor->context);

	cursor->keys[0].sk_argument = varlena_from_bytes(&cursor->low, low);
	cursor->keys[1].sk_argument =
		varlena_from_bytes(&cursor->high, high ? *high : above_all_keys());
	cursor->direction = backward ? BackwardScanDirection : ForwardScanDirection;
	index_rescan(cursor->scan, cursor->keys, lengthof(cursor->keys), NULL, 0);
	MemoryContextSwitchTo(caller);
}

static bool
cursor_next(EntryCursor *base, Entry *entry)
{
	StagingCursor *cursor = (StagingCursor *) base;
	MemoryContext caller = MemoryContextSwitchTo(cursor->context);
	bool found = index_getnext_slot(cursor->scan, cursor->direction, cursor->part.slot);

	MemoryContextSwitchTo(caller);
	if (!found)
		return false;
	if (!cursor->entry_context)
		cursor->entry_context = create_entry_context(cursor->context);
	*entry = current_entry(&cursor->part, cursor->place, cursor->entry_context);
	return true;
}

bool
staging_needs_probing(Table *table, Snapshot snapshot)
{
	Oid staging = store_ids(table)->staging;
	Edition edition = edition_of(staging, snapshot);
	Relation heap;
	bool has_pages;

	if (IsolationIsSerializable())
		return true;
	if (edition != NO_EDITION && edition == table->empty_staging)
		return false;
	heap = table_open(staging, AccessShareLock);
	has_pages = RelationGetNumberOfBlocks(heap) > 0;
	table_close(heap, NoLock);

	/* A transaction with an ID may have truncated it, and may yet roll back. */
	if (!has_pages && !TransactionIdIsValid(GetTopTransactionIdIfAny()))
		table->empty_staging = edition;
	return has_pages;
}

EntryCursor *
staging_open(Table *table, Snapshot snapshot)
{
	StagingCursor *cursor = palloc0(sizeof(StagingCursor));

	cursor->base = (EntryCursor){cursor_open, cursor_next, false};
	cursor->place = &table->schema.place;
	cursor->context = CurrentMemoryContext;
	cursor->low = cursor->high = buf_make(current_arena());
	cursor->part = part_open(store_ids(table)->staging, AccessShareLock);
	cursor->scan = part_begin_scan(&cursor->part, snapshot, lengthof(cursor->keys));
	ScanKeyInit(&cursor->keys[0], STAGING_KEY, BTGreaterEqualStrategyNumber, F_BYTEAGE, 0);
	ScanKeyInit(&cursor->keys[1], STAGING_KEY, BTLessStrategyNumber, F_BYTEALT, 0);
	return &cursor->base;
}

void
staging_close(EntryCursor *base)
{
	StagingCursor *cursor = (StagingCursor *) base;

	index_endscan(cursor->scan);
	part_close(&cursor->part);
}

StagingSummary
staging_summarize(Table *table, Snapshot snapshot)
{
	Part part = part_open(store_ids(table)->staging, AccessShareLock);
	TableScanDesc scan = table_beginscan(part.heap, snapshot, 0, NULL);
	MemoryContext context = create_entry_context(CurrentMemoryContext);
	Row *scratch = row_create(&table->schema, current_arena());
	StagingSummary summary = {.stats = NO_TIME_STATS};

	while (table_scan_getnextslot(scan, ForwardScanDirection, part.slot))
	{
		Entry entry = current_entry(&part, &table->schema.place, context);

		entry_measure(&entry, &table->schema, scratch, &summary.stats);
		summary.entries++;
		summary.bytes += (int64) (entry.key.size + entry.data.size);
	}
	pfree(scratch);
	MemoryContextDelete(context);
	table_endscan(scan);
	part_close(&part);
	return summary;
}

bool
staging_is_empty(Table *table, Snapshot snapshot)
{
	Part part = part_open(store_ids(table)->staging, AccessShareLock);
	TableScanDesc scan = table_beginscan(part.heap, snapshot, 0, NULL);
	bool found = table_scan_getnextslot(scan, ForwardScanDirection, part.slot);

	table_endscan(scan);
	part_close(&part);
	return !found;
}

void
staging_delete(Table *table, Snapshot snapshot, CommandId command)
{
	Part part = part_open(store_ids(table)->staging, RowExclusiveLock);
	TableScanDesc scan = table_beginscan(part.heap, snapshot, 0, NULL);

	while (table_scan_getnextslot(scan, ForwardScanDirection, part.slot))
		part_delete(&part, &part.slot->tts_tid, command);
	table_endscan(scan);
	part_close(&part);
}
