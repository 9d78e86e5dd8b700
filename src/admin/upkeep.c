/*
 * upkeep.c
 *	  clustore.flush() and clustore.compact().
 */
#include "postgres.h"

#include "access/table.h"
#include "fmgr.h"
#include "miscadmin.h"

#include "admin/access.h"
#include "storage/compaction.h"
#include "storage/history.h"
#include "storage/locks.h"

PG_FUNCTION_INFO_V1(clustore_flush);
PG_FUNCTION_INFO_V1(clustore_compact);

static void
run_upkeep(Oid relid, const char *name, void (*work)(Table *))
{
	Relation relation;
	Table *table;

	PreventCommandIfReadOnly(name);
	PreventCommandIfParallelMode(name);
	relation = open_owned_table(relid, AccessShareLock);
	table = table_get(relation);
	lock_upkeep(table, true);
	work(table);
	history_record_work(relid, CHORE_FLUSH);
	table_close(relation, NoLock);
}

Datum
clustore_flush(PG_FUNCTION_ARGS)
{
	run_upkeep(PG_GETARG_OID(0), "clustore.flush()", compact_staging);
	PG_RETURN_VOID();
}

Datum
clustore_compact(PG_FUNCTION_ARGS)
{
	run_upkeep(PG_GETARG_OID(0), "clustore.compact()", compact_everything);
	PG_RETURN_VOID();
}
