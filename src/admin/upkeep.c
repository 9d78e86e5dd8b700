/*
 * upkeep.c
 *	  clustore.flush() and clustore.compact().
 */
#include "postgres.h"

#include "access/table.h"
#include "fmgr.h"
#include "miscadmin.h"

#include "admin/access.h"
#include "storage/upkeep/backlog.h"
#include "storage/upkeep/compaction.h"
#include "storage/upkeep/history.h"
#include "storage/write/locks.h"

PG_FUNCTION_INFO_V1(clustore_flush);
PG_FUNCTION_INFO_V1(clustore_compact);

/* The table stays locked, and its description valid, until the transaction ends. */
static Table *
lock_for_upkeep(Oid relid, const char *name)
{
	Relation relation;
	Table *table;

	PreventCommandIfReadOnly(name);
	PreventCommandIfParallelMode(name);
	relation = open_owned_table(relid, AccessShareLock);
	table = table_get(relation);
	table_close(relation, NoLock);
	return table;
}

Datum
clustore_flush(PG_FUNCTION_ARGS)
{
	Table *table = lock_for_upkeep(PG_GETARG_OID(0), "clustore.flush()");

	lock_chore(table->relid, CHORE_FLUSH, true);
	if (compact_staging(table))
	{
		history_record_work(table->relid, CHORE_FLUSH);
		backlog_note_change(table);
	}
	PG_RETURN_VOID();
}

Datum
clustore_compact(PG_FUNCTION_ARGS)
{
	Table *table = lock_for_upkeep(PG_GETARG_OID(0), "clustore.compact()");

	for (Chore chore = 0; chore < CHORE_COUNT; chore++)
		lock_chore(table->relid, chore, true);
	compact_everything(table);
	for (Chore chore = CHORE_FLUSH; chore <= CHORE_LONG_MERGE; chore++)
		history_record_work(table->relid, chore);
	backlog_note_change(table);
	PG_RETURN_VOID();
}
