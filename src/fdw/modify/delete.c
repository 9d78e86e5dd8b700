/*
 * delete.c
 *	  DELETE of the rows that a plan hands over, with a tombstone for each.
 */
#include "postgres.h"

#include "fdw/callbacks.h"
#include "fdw/modify/modify.h"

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
		if (modify->removes_statics && modify->table->has_statics &&
			modify_partition_is_new(modify, &modify->old_key))
			modify_delete_old_statics(modify);
	}
	MemoryContextSwitchTo(caller);

	if (!first_time)
		return NULL;
	return target->ri_projectReturning ? ExecCopySlot(slot, modify->old_slot) : slot;
}
