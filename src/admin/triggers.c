/*
 * triggers.c
 *	  The event triggers that follow DDL on clustore tables.
 */
#include "postgres.h"

#include "access/table.h"
#include "commands/event_trigger.h"
#include "executor/spi.h"
#include "miscadmin.h"

#include "admin/lifecycle.h"
#include "storage/table.h"

PG_FUNCTION_INFO_V1(clustore_after_ddl);
PG_FUNCTION_INFO_V1(clustore_after_drop);

/* The OIDs that a query returns. */
static List *
query_oids(const char *query)
{
	MemoryContext caller = CurrentMemoryContext;
	List *oids = NIL;

	SPI_connect();
	SPI_execute(query, true, 0);
	MemoryContextSwitchTo(caller);
	for (uint64 i = 0; i < SPI_processed; i++)
	{
		bool null;

		oids = lappend_oid(oids, DatumGetObjectId(SPI_getbinval(SPI_tuptable->vals[i],
																SPI_tuptable->tupdesc, 1, &null)));
	}
	SPI_finish();
	return oids;
}

Datum
clustore_after_ddl(PG_FUNCTION_ARGS)
{
	ListCell *cell;

	if (!CALLED_AS_EVENT_TRIGGER(fcinfo) || IsBinaryUpgrade)
		PG_RETURN_VOID();
	foreach (
		cell,
		query_oids("SELECT DISTINCT objid FROM pg_event_trigger_ddl_commands()"
				   " WHERE command_tag = 'CREATE FOREIGN TABLE' AND object_type = 'foreign table'"))
	{
		Relation relation;

		if (!relation_is_clustore(lfirst_oid(cell)))
			continue;
		relation = table_open(lfirst_oid(cell), AccessShareLock);
		table_describe(relation);
		table_close(relation, NoLock);
		create_private_tables(lfirst_oid(cell));
	}
	PG_RETURN_VOID();
}

Datum
clustore_after_drop(PG_FUNCTION_ARGS)
{
	ListCell *cell;

	if (!CALLED_AS_EVENT_TRIGGER(fcinfo) || IsBinaryUpgrade)
		PG_RETURN_VOID();
	foreach (cell, query_oids("SELECT objid FROM pg_event_trigger_dropped_objects() WHERE "
							  "object_type = 'foreign table'"))
		drop_private_tables(lfirst_oid(cell));
	PG_RETURN_VOID();
}
