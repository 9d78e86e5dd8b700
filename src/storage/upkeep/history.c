/*
 * history.c
 *	  The table clustore_data.history, with a row for each table and chore.
 *
 * Rows are found with SnapshotSelf.  It sees the newest version at any
 * isolation level, and takes no predicate lock, so keeping this record can
 * fail nobody's transaction.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/stratnum.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/indexing.h"
#include "catalog/namespace.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "compat.h"
#include "storage/attempt.h"
#include "storage/store/store.h"
#include "storage/upkeep/history.h"

typedef enum HistoryColumn
{
	HISTORY_RELID = 1,
	HISTORY_CHORE,
	HISTORY_WORKED,
	HISTORY_ERROR,
} HistoryColumn;

#define HISTORY_COLUMNS HISTORY_ERROR

typedef struct ChoreRecord
{
	ItemPointerData tuple; /* invalid if the chore has no row */
	TimestampTz worked;
	char *error;
} ChoreRecord;

typedef struct Failure
{
	Oid relid;
	Chore chore;
	const ErrorData *error;
} Failure;

static Oid
history_relid(void)
{
	return get_relname_relid("history", get_namespace_oid(PRIVATE_SCHEMA, true));
}

static void
read_records(Relation history, Oid relid, Snapshot snapshot, ChoreRecord *records)
{
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	for (int i = 0; i < CHORE_COUNT; i++)
		records[i] = (ChoreRecord){.worked = DT_NOBEGIN};
	ScanKeyInit(&key, HISTORY_RELID, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(relid));
	scan = systable_beginscan(history, primary_key_index(history), true, snapshot, 1, &key);
	while ((tuple = systable_getnext(scan)))
	{
		Datum values[HISTORY_COLUMNS];
		bool nulls[HISTORY_COLUMNS];
		int chore;

		heap_deform_tuple(tuple, RelationGetDescr(history), values, nulls);
		chore = DatumGetInt32(values[HISTORY_CHORE - 1]);
		if (chore >= 0 && chore < CHORE_COUNT)
			records[chore] = (ChoreRecord){
				tuple->t_self, DatumGetTimestampTz(values[HISTORY_WORKED - 1]),
				nulls[HISTORY_ERROR - 1] ? NULL : TextDatumGetCString(values[HISTORY_ERROR - 1])};
	}
	systable_endscan(scan);
}

/* Holding no lock, this needs a real snapshot, or it could miss a row that is being updated. */
History
history_read(Oid relid)
{
	Relation history = table_open(history_relid(), AccessShareLock);
	History result = {.last_compaction = DT_NOBEGIN};
	ChoreRecord records[CHORE_COUNT];

	read_records(history, relid, GetActiveSnapshot(), records);
	table_close(history, AccessShareLock);
	for (int i = 0; i < CHORE_COUNT; i++)
	{
		if (i <= CHORE_LONG_MERGE)
			result.last_compaction = Max(result.last_compaction, records[i].worked);
		if (!result.last_error)
			result.last_error = records[i].error;
	}
	result.last_shrink = records[CHORE_SHRINK].worked;
	return result;
}

static void
write_record(Relation history, Oid relid, Chore chore, ChoreRecord *record)
{
	Datum values[] = {ObjectIdGetDatum(relid), Int32GetDatum(chore),
					  TimestampTzGetDatum(record->worked),
					  record->error ? CStringGetTextDatum(record->error) : (Datum) 0};
	bool nulls[] = {false, false, false, !record->error};
	HeapTuple tuple = heap_form_tuple(RelationGetDescr(history), values, nulls);

	if (ItemPointerIsValid(&record->tuple))
		CatalogTupleUpdate(history, &record->tuple, tuple);
	else
		CatalogTupleInsert(history, tuple);
	CommandCounterIncrement();
}

static void
update(Oid relid, Chore chore, bool worked, char *error)
{
	Relation history = table_open(history_relid(), RowExclusiveLock);
	ChoreRecord records[CHORE_COUNT];
	ChoreRecord *record = &records[chore];

	PushActiveSnapshot(GetTransactionSnapshot());
	read_records(history, relid, SnapshotSelf, records);
	if (worked || error || record->error)
	{
		if (worked)
			record->worked = GetCurrentTimestamp();
		record->error = error;
		write_record(history, relid, chore, record);
	}
	PopActiveSnapshot();
	table_close(history, NoLock);
}

void
history_record_work(Oid relid, Chore chore)
{
	update(relid, chore, true, NULL);
}

static void
record_failure(void *argument)
{
	const Failure *failure = argument;

	update(failure->relid, failure->chore, false, public_error_text(failure->error));
}

void
history_record_error(Oid relid, Chore chore, const ErrorData *error)
{
	attempt(record_failure, &(Failure){relid, chore, error}, true);
}

void
history_clear_error(Oid relid, Chore chore)
{
	update(relid, chore, false, NULL);
}

void
history_forget(Oid relid)
{
	Relation history = try_table_open(history_relid(), RowExclusiveLock);
	ChoreRecord records[CHORE_COUNT];

	if (!history)
		return;
	read_records(history, relid, SnapshotSelf, records);
	for (int i = 0; i < CHORE_COUNT; i++)
	{
		if (ItemPointerIsValid(&records[i].tuple))
			CatalogTupleDelete(history, &records[i].tuple);
	}
	table_close(history, NoLock);
}
