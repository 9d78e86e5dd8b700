/*
 * monitor.c
 *	  Sizes, runs and progress.  Anyone may see these, so they show no key or value.
 *
 * Like PostgreSQL's size functions, these give nothing for a table that is gone,
 * so that a query over all tables survives a concurrent DROP.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/table.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/snapmgr.h"

#include "storage/attempt.h"
#include "storage/store/runs.h"
#include "storage/store/staging.h"
#include "storage/upkeep/history.h"
#include "storage/upkeep/progress.h"
#include "storage/times.h"

PG_FUNCTION_INFO_V1(clustore_table_size);
PG_FUNCTION_INFO_V1(clustore_runs);
PG_FUNCTION_INFO_V1(clustore_table_status);
PG_FUNCTION_INFO_V1(clustore_running_compactions);

/* The columns of clustore.table_status(). */
typedef enum StatusColumn
{
	STATUS_ROWS,
	STATUS_TOMBSTONES,
	STATUS_RUNS,
	STATUS_STAGED_ROWS,
	STATUS_RAW_BYTES,
	STATUS_STORED_BYTES,
	STATUS_LAST_COMPACTION,
	STATUS_LAST_ERROR,
} StatusColumn;

#define STATUS_COUNTS STATUS_LAST_COMPACTION
#define STATUS_COLUMNS (STATUS_LAST_ERROR + 1)

typedef struct Census
{
	Relation relation;
	int64 counts[STATUS_COUNTS];
} Census;

static Relation
open_if_present(Oid relid)
{
	Relation relation = try_relation_open(relid, AccessShareLock);

	if (relation)
		require_clustore_table(relid);
	return relation;
}

static void
put_row(FunctionCallInfo fcinfo, Datum *values, bool *nulls)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;

	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

static int64
total_size(Oid relid)
{
	return DatumGetInt64(DirectFunctionCall1(pg_total_relation_size, ObjectIdGetDatum(relid)));
}

Datum
clustore_table_size(PG_FUNCTION_ARGS)
{
	Relation relation = open_if_present(PG_GETARG_OID(0));
	const StoreIds *ids;
	int64 size;

	if (!relation)
		PG_RETURN_NULL();
	ids = store_ids(table_get(relation));
	size = total_size(ids->staging) + total_size(ids->runs) + total_size(ids->blocks);
	table_close(relation, AccessShareLock);
	PG_RETURN_INT64(size);
}

Datum
clustore_runs(PG_FUNCTION_ARGS)
{
	Relation relation = open_if_present(PG_GETARG_OID(0));
	RunList runs;

	InitMaterializedSRF(fcinfo, 0);
	if (!relation)
		PG_RETURN_VOID();
	runs = runs_list(table_get(relation), GetActiveSnapshot());
	for (int i = 0; i < runs.count; i++)
	{
		const RunHeader *run = runs.items[i];
		Datum values[] = {
			Int64GetDatum(run->id),
			TimestampTzGetDatum(timestamp_from_time(run->created)),
			Int64GetDatum(run->partitions),
			Int64GetDatum(run->rows),
			Int64GetDatum(run->stats.tombstones),
			Int64GetDatum(run->blocks),
			Int64GetDatum(run->raw_bytes),
			Int64GetDatum(run->stored_bytes),
		};
		bool nulls[lengthof(values)] = {0};

		put_row(fcinfo, values, nulls);
	}
	table_close(relation, NoLock);
	PG_RETURN_VOID();
}

static void
take_census(void *argument)
{
	Census *census = argument;
	Table *table = table_get(census->relation);
	StagingSummary staged = staging_summarize(table, GetActiveSnapshot());
	RunList runs = runs_list(table, GetActiveSnapshot());
	int64 *counts = census->counts;

	counts[STATUS_ROWS] = counts[STATUS_STAGED_ROWS] = staged.entries;
	counts[STATUS_TOMBSTONES] = staged.stats.tombstones;
	counts[STATUS_RUNS] = runs.count;
	counts[STATUS_RAW_BYTES] = counts[STATUS_STORED_BYTES] = staged.bytes;
	for (int i = 0; i < runs.count; i++)
	{
		counts[STATUS_ROWS] += runs.items[i]->rows;
		counts[STATUS_TOMBSTONES] += runs.items[i]->stats.tombstones;
		counts[STATUS_RAW_BYTES] += runs.items[i]->raw_bytes;
		counts[STATUS_STORED_BYTES] += runs.items[i]->stored_bytes;
	}
}

/* A damaged table gets no counts, and the others stay in view.  No lock is kept. */
Datum
clustore_table_status(PG_FUNCTION_ARGS)
{
	Relation relation = open_if_present(PG_GETARG_OID(0));
	Datum values[STATUS_COLUMNS] = {0};
	bool nulls[STATUS_COLUMNS];
	Census census = {relation};
	History history;
	ErrorData *error;

	InitMaterializedSRF(fcinfo, 0);
	if (!relation)
		PG_RETURN_VOID();
	history = history_read(RelationGetRelid(relation));
	error = attempt(take_census, &census, false);
	if (error && error_is_transient(error))
		ReThrowError(error);
	if (error)
		history.last_error = public_error_text(error);
	table_close(relation, AccessShareLock);

	for (int i = 0; i < STATUS_COUNTS; i++)
	{
		values[i] = Int64GetDatum(census.counts[i]);
		nulls[i] = error != NULL;
	}
	values[STATUS_LAST_COMPACTION] = TimestampTzGetDatum(history.last_compaction);
	nulls[STATUS_LAST_COMPACTION] = TIMESTAMP_IS_NOBEGIN(history.last_compaction);
	if (history.last_error)
		values[STATUS_LAST_ERROR] = CStringGetTextDatum(history.last_error);
	nulls[STATUS_LAST_ERROR] = !history.last_error;
	put_row(fcinfo, values, nulls);
	PG_RETURN_VOID();
}

Datum
clustore_running_compactions(PG_FUNCTION_ARGS)
{
	List *reports = progress_list();
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	foreach (cell, reports)
	{
		const Progress *progress = lfirst(cell);
		Datum values[] = {
			Int32GetDatum(progress->pid),
			ObjectIdGetDatum(progress->relid),
			CStringGetTextDatum(phase_name(progress->phase)),
			Int64GetDatum(progress->done),
			Int64GetDatum(progress->total),
		};
		bool nulls[] = {false, false, false, false, progress->total == UNKNOWN_TOTAL};

		put_row(fcinfo, values, nulls);
	}
	PG_RETURN_VOID();
}
