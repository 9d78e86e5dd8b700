/*
 * delete.c
 *	  DELETE of the rows that a plan hands over, with a tombstone for each.
 */
#include "postgres.h"

#include "fdw/callbacks.h"
#include "fdw/modify/modify.h"

/*
 * A BEFORE trigger or a volatile condition spares a row without telling us, so then the statics go
 * with the last one.
 */
static bool
statics_go_with_row(Modify *modify)
{
	const TriggerDesc *triggers = modify->target->ri_TrigDesc;
	Bytes partition = row_key_partition(&modify->old_key);
	int64 left;

	if (!modify->removes_statics || !modify->table->has_statics)
		return false;
	if (!modify->picks_by_chance && !(triggers && triggers->trig_delete_before_row))
		return modify_partition_is_new(modify, &modify->old_key);

	if (!modify->rows_left)
		modify->rows_left = key_map_create(modify->context);
	left = key_map_get(modify->rows_left, partition, 0);
	if (left == 0)
		left = finder_count_rows(modify_old_rows(modify), &modify->old_key);
	key_map_set(modify->rows_left, partition, --left);
	return left == 0;
}

TupleTableSlot *
clustoreExecForeignDelete(EState *estate, ResultRelInfo *target, TupleTableSlot *slot,
						  TupleTableSlot *plan_slot)
{
	Modify *modify = target->ri_FdwState;
	MemoryContext caller = modify_begin_row(modify);
	bool first_time = modify_take_old_row(modify, plan_slot);

	if (first_time)
	{
		modify_delete_old_row(modify);
		if (statics_go_with_row(modify))
			modify_delete_old_statics(modify);
	}
	MemoryContextSwitchTo(caller);

	if (!first_time)
		return NULL;
	return target->ri_projectReturning ? ExecCopySlot(slot, modify->old_slot) : slot;
}
