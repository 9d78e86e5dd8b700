/*
 * import.c
 *	  clustore.import(): privileges, the clock, and the table for each record.
 */
#include "postgres.h"

#include "access/table.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "admin/access.h"
#include "admin/dump/import.h"
#include "admin/dump/importer.h"
#include "admin/dump/portable.h"
#include "admin/dump/rehash.h"
#include "admin/pin.h"
#include "storage/times.h"
#include "storage/write/clock.h"

/* How far beyond the system's time an ordinary role may push the clock, which all tables share. */
#define MOST_CLOCK_LEAD USECS_PER_DAY

typedef struct Target
{
	Relation relation;
	Importer *importer;
} Target;

typedef struct Import
{
	MemoryContext context;
	ChunkReader *chunk;
	Rehash *rehash; /* or NULL */
	List *targets;  /* the table that was named, and then any of its siblings */
} Import;

PG_FUNCTION_INFO_V1(clustore_import);

/* Makes later writes win over the chunk's, as they would have where it came from. */
static void
follow_clock(Table *table, int64 clock)
{
	if (clock < clock_tick(table))
		return;
	if (clock > time_from_timestamp(GetCurrentTimestamp()) + MOST_CLOCK_LEAD && !superuser())
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("must be superuser to import a chunk from more than a day in the future"),
				errdetail("It would move the write times of all tables there."),
				errhint("Check the system clocks of both servers."));
	clock_raise(table, clock);
}

static Target *
find_target(Import *import, Oid relid)
{
	MemoryContext caller;
	Target *target;
	ListCell *cell;

	foreach (cell, import->targets)
	{
		target = lfirst(cell);
		if (RelationGetRelid(target->relation) == relid)
			return target;
	}
	caller = MemoryContextSwitchTo(import->context);
	target = palloc(sizeof(Target));
	target->relation =
		open_permitted_table(relid, ACL_INSERT | ACL_UPDATE | ACL_DELETE, RowExclusiveLock);
	target->importer = importer_begin(target->relation, import->chunk);
	import->targets = lappend(import->targets, target);
	MemoryContextSwitchTo(caller);
	return target;
}

static void
import_records(Import *import, Oid relid)
{
	const ChunkRecord *record = &import->chunk->record;
	MemoryContext context =
		AllocSetContextCreate(import->context, "clustore record", ALLOCSET_DEFAULT_SIZES);
	int level = pin_input_settings();

	MemoryContextSwitchTo(context);
	while (chunk_next(import->chunk))
	{
		if (import->rehash)
			relid = rehash_table(import->rehash, &record->key);
		importer_add(find_target(import, relid)->importer, record);
		MemoryContextReset(context);
	}
	MemoryContextSwitchTo(import->context);
	AtEOXact_GUC(true, level);
}

static void
import_into(Import *import, Oid relid)
{
	Relation relation = find_target(import, relid)->relation;
	Table *table = table_get(relation);
	ListCell *cell;

	follow_clock(table, import->chunk->clock);
	import->rehash = rehash_create(
		relation, input_create(relation, table, chunk_encoding(&import->chunk->layout)));
	import_records(import, relid);
	foreach (cell, import->targets)
	{
		Target *target = lfirst(cell);

		importer_end(target->importer);
		table_close(target->relation, NoLock);
	}
}

void
import_chunk(Oid relid, Datum chunk)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "clustore import", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);

	PreventCommandIfReadOnly("clustore.import()");
	PreventCommandIfParallelMode("clustore.import()");
	import_into(&(Import){.context = context, .chunk = chunk_from_text(chunk)}, relid);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
}

Datum
clustore_import(PG_FUNCTION_ARGS)
{
	import_chunk(PG_GETARG_OID(0), PG_GETARG_DATUM(1));
	PG_RETURN_VOID();
}
