/*
 * dump.c
 *	  The two ends of the table clustore.dump (rel, chunk).
 *
 * pg_dump leaves out the rows of foreign tables, but takes those of a table that
 * an extension has registered, under a filter of the extension's choice.  Ours
 * adds the chunks of every table, and a trigger imports them on the way back.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/namespace.h"
#include "commands/trigger.h"
#include "executor/spi.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
#include "utils/varlena.h"

#include "admin/access.h"
#include "admin/dump/import.h"
#include "storage/store/store.h"
#include "storage/table/layout.h"

PG_FUNCTION_INFO_V1(clustore_dumped_tables);
PG_FUNCTION_INFO_V1(clustore_restore_chunk);

/* TRUNCATE hides rows from older snapshots too, but leaves a trace in the catalog. */
static bool
was_truncated(Table *table, Snapshot snapshot)
{
	HeapTuple tuple = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(store_ids(table)->runs));
	TransactionId writer = HeapTupleHeaderGetXmin(tuple->t_data);

	return !TransactionIdIsCurrentTransactionId(writer) && XidInMVCCSnapshot(writer, snapshot);
}

/*
 * pg_dump locks no foreign table.  So this does, late, and makes sure that the
 * table is still the one whose definition is in the dump.
 */
static void
hold_unchanged(Oid relid, const Part *layouts, Snapshot snapshot)
{
	Relation relation = open_permitted_table(relid, ACL_SELECT, AccessShareLock);

	if (!table_tuple_satisfies_snapshot(layouts->heap, layouts->slot, SnapshotSelf) ||
		was_truncated(table_get(relation), snapshot))
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("table \"%s\" was altered or truncated after the dump began",
					   RelationGetRelationName(relation)),
				errhint("Run the dump again."));
	table_close(relation, NoLock);
}

/* Was the table dropped with no event trigger to remove its layout? */
static bool
is_orphan(Oid relid, const Part *layouts)
{
	return !SearchSysCacheExists1(RELOID, ObjectIdGetDatum(relid)) &&
		   table_tuple_satisfies_snapshot(layouts->heap, layouts->slot, SnapshotSelf);
}

/* Every table has a layout, so those that the snapshot sees are the list. */
Datum
clustore_dumped_tables(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	Snapshot snapshot = GetActiveSnapshot();
	Part layouts = part_open(layouts_relid(), AccessShareLock);
	TableScanDesc scan = table_beginscan(layouts.heap, snapshot, 0, NULL);

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	while (table_scan_getnextslot(scan, ForwardScanDirection, layouts.slot))
	{
		bool null;
		Datum relid = slot_getattr(layouts.slot, LAYOUTS_REL, &null);

		if (is_orphan(DatumGetObjectId(relid), &layouts))
			continue;
		hold_unchanged(DatumGetObjectId(relid), &layouts, snapshot);
		tuplestore_putvalues(result->setResult, result->setDesc, &relid, &null);
	}
	table_endscan(scan);
	part_close(&layouts);
	return (Datum) 0;
}

/* Anyone may put the function on a table of their own, so the columns are checked. */
static Datum
text_column(const TriggerData *trigger, const char *name)
{
	TupleDesc descriptor = RelationGetDescr(trigger->tg_relation);
	int number = SPI_fnumber(descriptor, name);
	bool null = true;
	Datum value = (Datum) 0;

	if (number > 0 && SPI_gettypeid(descriptor, number) == TEXTOID)
		value = heap_getattr(trigger->tg_trigtuple, number, descriptor, &null);
	if (null)
		ereport(ERROR, errcode(ERRCODE_NOT_NULL_VIOLATION),
				errmsg("row to restore has no text in column \"%s\"", name));
	return value;
}

Datum
clustore_restore_chunk(PG_FUNCTION_ARGS)
{
	const TriggerData *trigger = (TriggerData *) fcinfo->context;
	text *name;
	Oid relid;

	if (!CALLED_AS_TRIGGER(fcinfo) || !TRIGGER_FIRED_FOR_ROW(trigger->tg_event))
		ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
				errmsg("function was not called by a row trigger"));
	name = DatumGetTextPP(text_column(trigger, "rel"));
	relid = RangeVarGetRelid(makeRangeVarFromNameList(textToQualifiedNameList(name)), NoLock, true);

	/* The filter cannot know which tables pg_dump was told to leave out. */
	if (OidIsValid(relid))
		import_chunk(relid, text_column(trigger, "chunk"));
	else
		ereport(WARNING, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("skipping rows of table %s, which does not exist", text_to_cstring(name)));
	return PointerGetDatum(NULL);
}
