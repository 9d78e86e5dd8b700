/*
 * insert.c
 *	  INSERT and COPY, which read nothing unless they must not overwrite.
 */
#include "postgres.h"

#include "executor/executor.h"

#include "fdw/callbacks.h"
#include "fdw/modify.h"
#include "storage/lookup.h"

/* Has an UPDATE taken the row out of another partition of the same parent? */
static bool
row_is_moving(const Modify *modify)
{
	return modify->node->operation == CMD_UPDATE;
}

static bool
skips_conflicts(const Modify *modify)
{
	const ModifyTable *plan = (const ModifyTable *) modify->node->ps.plan;

	return plan && plan->onConflictAction == ONCONFLICT_NOTHING;
}

static void
write_cells(Modify *modify, const TupleTableSlot *slot)
{
	const Table *table = modify->table;
	Mutation *mutation = modify->mutation;
	bool bare = mutation->key.bare;
	bool any_value = false;

	for (int i = 0; i < table->schema.column_count; i++)
	{
		const CellWrite *write = &modify->inserts[i];
		NullableDatum value;

		if (!write->attribute)
			continue;

		/* A view's default or a trigger may fill a column that the statement left out. */
		value = slot_value(slot, write->attribute->number);
		if (value.isnull && (!write->given || (bare && !table->schema.columns[i].is_static)))
			continue;
		mutation_set_value(mutation, write->attribute, value, modify_stamp(modify, write, slot));
		any_value |= !value.isnull;
	}
	if (!bare || !any_value)
		mutation_set_marker(mutation, mutation->stamp);
}

TupleTableSlot *
clustoreExecForeignInsert(EState *estate, ResultRelInfo *target, TupleTableSlot *slot,
						  TupleTableSlot *plan_slot)
{
	Modify *modify = target->ri_FdwState;
	MemoryContext caller = modify_begin_row(modify);
	Mutation *mutation = modify->mutation;

	if (!modify->inserts)
		modify->inserts = modify_plan_cells(modify, ExecGetInsertedCols(target, estate), true);
	modify_check_row(modify, slot, target->ri_RootResultRelInfo != NULL);
	row_key_set(&mutation->key, modify->table, slot);

	if (row_is_moving(modify))
		modify_require_free_key(modify);
	if (skips_conflicts(modify) && lock_and_find(modify->table, &mutation->key))
		slot = NULL;
	else
	{
		write_cells(modify, slot);
		mutation_apply(mutation);
	}
	MemoryContextSwitchTo(caller);
	return slot;
}
