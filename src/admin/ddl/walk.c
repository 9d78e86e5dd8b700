/*
 * walk.c
 *	  A reader that hides nothing which is alive.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "admin/ddl/walk.h"
#include "storage/write/clock.h"

static Schema
requiring_nothing(const Schema *schema)
{
	Column *columns = palloc(sizeof(Column) * schema->column_count);
	Schema relaxed = *schema;

	for (int i = 0; i < schema->column_count; i++)
	{
		columns[i] = schema->columns[i];
		columns[i].required = false;
	}
	relaxed.columns = columns;
	return relaxed;
}

Walk *
walk_begin_as(const Table *table, const Schema *schema)
{
	Walk *walk = palloc0(sizeof(Walk));
	bool *wanted = palloc(sizeof(bool) * schema_field_count(schema));

	CommandCounterIncrement();
	walk->command = GetCurrentCommandId(true);
	walk->now = clock_now();
	walk->table = *table;
	walk->table.schema = requiring_nothing(schema);
	walk->snapshot = register_latest_snapshot(walk->command);
	walk->view = view_open(&walk->table, walk->snapshot, 0);

	memset(wanted, true, sizeof(bool) * schema_field_count(schema));
	walk->read = (ReadCommand){
		.now = walk->now,
		.wanted = wanted,
		.bare_statics = schema_has_clustering(schema),
		.singly_after = NO_TIME,
	};
	walk->reader = reader_create(walk->view->merge, &walk->read, arena_of(walk->view->context));
	reader_start(walk->reader, NULL, NO_READ_LIMITS);

	walk->caller = CurrentMemoryContext;
	walk->row_context =
		AllocSetContextCreate(walk->view->context, "clustore walk row", ALLOCSET_DEFAULT_SIZES);
	return walk;
}

Walk *
walk_begin(Relation relation, const Table *table)
{
	Walk *walk = walk_begin_as(table, &table->schema);

	walk->projection = projection_create_all(table);
	walk->slot = MakeSingleTupleTableSlot(RelationGetDescr(relation), &TTSOpsVirtual);
	walk->slot->tts_tableOid = table->relid;
	projection_prepare_slot(walk->slot);
	return walk;
}

static bool
advance(Walk *walk)
{
	Bytes partition;

	walk->starts_partition = false;
	while (!walk->in_partition || !(walk->batch = reader_next(walk->reader)))
	{
		walk->in_partition = reader_find_partition(walk->reader, &partition);
		if (!walk->in_partition)
			return false;
		reader_enter(walk->reader, partition, NULL);
		walk->starts_partition = true;
	}
	return true;
}

bool
walk_next(Walk *walk)
{
	bool found;

	MemoryContextSwitchTo(walk->view->context);
	MemoryContextReset(walk->row_context);
	found = advance(walk);
	MemoryContextSwitchTo(walk->row_context);
	return found;
}

TupleTableSlot *
walk_row(Walk *walk)
{
	return projection_store(walk->projection, walk->batch, 0, walk->slot);
}

void
walk_end(Walk *walk)
{
	MemoryContextSwitchTo(walk->caller);
	if (walk->slot)
		ExecDropSingleTupleTableSlot(walk->slot);
	view_close(walk->view);
	UnregisterSnapshot(walk->snapshot);
	CommandCounterIncrement();
}
