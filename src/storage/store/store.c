/*
 * store.c
 *	  Finding, opening and changing the private tables.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "catalog/namespace.h"
#include "catalog/pg_namespace.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "compat.h"
#include "storage/store/editions.h"
#include "storage/store/store.h"

char *
store_part_name(const char *kind, Oid relid)
{
	return psprintf("%s_%u", kind, relid);
}

static Oid
find_private(const Table *table, const char *name)
{
	Oid relid = get_relname_relid(name, get_namespace_oid(PRIVATE_SCHEMA, false));

	if (!OidIsValid(relid))
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("table \"%s\" has no storage", table->name),
			errdetail("Relation %s.%s does not exist.", PRIVATE_SCHEMA, name),
			errhint("Tables must be created while the extension's event triggers are enabled."));
	return relid;
}

const StoreIds *
store_ids(Table *table)
{
	StoreIds *ids = &table->store;

	if (OidIsValid(ids->lease))
		return ids;
	ids->staging = find_private(table, store_part_name("staging", table->relid));
	ids->runs = find_private(table, store_part_name("runs", table->relid));
	ids->blocks = find_private(table, store_part_name("blocks", table->relid));
	ids->lease = find_private(table, "clock_lease");
	return ids;
}

Part
part_open(Oid heap, LOCKMODE lock)
{
	Part part = {.heap = table_open(heap, lock), .lock = lock};

	part.slot = table_slot_create(part.heap, NULL);
	return part;
}

IndexScanDesc
part_begin_scan(Part *part, Snapshot snapshot, int key_count)
{
	if (!part->index)
		part->index = index_open(primary_key_index(part->heap), part->lock);
	return begin_index_scan(part->heap, part->index, snapshot, key_count);
}

void
part_close(Part *part)
{
	ExecDropSingleTupleTableSlot(part->slot);
	if (part->index)
		index_close(part->index, part->lock);
	table_close(part->heap, NoLock);
}

/*
 * Every index is one on the leading columns: the primary key, or the copy of it
 * that REINDEX CONCURRENTLY is building.  The keys are unique by construction.
 */
static void
insert_into_indexes(Part *part, Datum *values, bool *nulls)
{
	List *indexes = RelationGetIndexList(part->heap);
	ListCell *cell;

	foreach (cell, indexes)
	{
		Relation index = index_open(lfirst_oid(cell), RowExclusiveLock);

		if (index->rd_index->indisready)
			index_insert(index, values, nulls, &part->slot->tts_tid, part->heap, UNIQUE_CHECK_NO,
						 false, NULL);
		index_close(index, RowExclusiveLock);
	}
	list_free(indexes);
}

ItemPointerData
part_insert(Part *part, Datum *values, CommandId command)
{
	TupleTableSlot *slot = ExecClearTuple(part->slot);
	int count = slot->tts_tupleDescriptor->natts;
	bool nulls[INDEX_MAX_KEYS] = {0};

	memcpy(slot->tts_values, values, sizeof(Datum) * count);
	memcpy(slot->tts_isnull, nulls, sizeof(bool) * count);
	edition_supersede(RelationGetRelid(part->heap));
	table_tuple_insert(part->heap, ExecStoreVirtualTuple(slot), command, 0, NULL);
	insert_into_indexes(part, values, nulls);
	return slot->tts_tid;
}

void
part_delete(Part *part, ItemPointer tuple, CommandId command)
{
	TM_FailureData failure;

	CHECK_FOR_INTERRUPTS();
	edition_supersede(RelationGetRelid(part->heap));
	if (table_tuple_delete(part->heap, tuple, command, InvalidSnapshot, InvalidSnapshot, true,
						   &failure, false) != TM_Ok)
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("could not serialize access due to concurrent compaction"));
}

void
part_move(Part *part, TupleTableSlot *slot, CommandId command)
{
	slot_getallattrs(slot);
	part_insert(part, slot->tts_values, command);
	part_delete(part, &slot->tts_tid, command);
}

Datum
part_column(Part *part, int number, const Place *place)
{
	bool null;
	Datum value = slot_getattr(part->slot, number, &null);

	if (null)
		host_corrupt(place, "stored column is null");
	return value;
}

Bytes
above_all_keys(void)
{
	static uint8_t bytes[MAX_KEY_SIZE + 1];

	if (bytes[0] == 0)
		memset(bytes, 0xFF, sizeof(bytes));
	return (Bytes){bytes, sizeof(bytes)};
}

SavedUser
become_extension_owner(void)
{
	HeapTuple schema = SearchSysCache1(NAMESPACENAME, CStringGetDatum(PRIVATE_SCHEMA));
	SavedUser saved;

	if (!HeapTupleIsValid(schema))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_SCHEMA),
				errmsg("schema \"%s\" does not exist", PRIVATE_SCHEMA));
	GetUserIdAndSecContext(&saved.user, &saved.context);
	SetUserIdAndSecContext(((Form_pg_namespace) GETSTRUCT(schema))->nspowner,
						   saved.context | SECURITY_LOCAL_USERID_CHANGE);
	ReleaseSysCache(schema);
	return saved;
}

void
restore_user(SavedUser saved)
{
	SetUserIdAndSecContext(saved.user, saved.context);
}
