/*
 * chore.c
 *	  One piece of upkeep: its locks, its rights and its record.
 */
#include "postgres.h"

#include "access/table.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "storage/attempt.h"
#include "storage/upkeep/compaction.h"
#include "storage/upkeep/history.h"
#include "storage/upkeep/space.h"
#include "storage/write/locks.h"

typedef struct Task
{
	Visit *visit;
	Chore chore;
	Outcome outcome;
} Task;

/* Call this before taking a snapshot: REINDEX CONCURRENTLY waits for a worker's locks alone. */
static bool
lock_parts(Table *table)
{
	const StoreIds *ids = store_ids(table);

	return ConditionalLockRelationOid(ids->staging, RowExclusiveLock) &&
		   ConditionalLockRelationOid(ids->runs, RowExclusiveLock) &&
		   ConditionalLockRelationOid(ids->blocks, RowExclusiveLock);
}

static Outcome
flush(Table *table, Visit *visit)
{
	/* Writers tell of their rows before they commit, which a prepared one may do any time. */
	if (visit->is_idle && horizon_read(table) != PG_INT64_MAX)
		visit->is_unfinished = true;
	return compact_staging(table) ? OUTCOME_WORKED : OUTCOME_NOTHING;
}

static Outcome
dispatch(Table *table, Visit *visit, Chore chore)
{
	if (!table->options.auto_compact)
		return OUTCOME_NOTHING;
	if (!lock_parts(table))
		return OUTCOME_POSTPONED;
	switch (chore)
	{
		case CHORE_FLUSH:
			return flush(table, visit);
		case CHORE_MERGE:
			return compact_quickly(table, visit);
		case CHORE_LONG_MERGE:
			return compact_at_length(table, visit);
		case CHORE_VACUUM:
			return space_vacuum(table, visit);
		case CHORE_SHRINK:
			return space_shrink(table, visit);
	}
	pg_unreachable();
}

/* As VACUUM does, though nothing here is meant to call a user's function. */
static void
run_as_owner(void *argument)
{
	Task *task = argument;
	Relation relation = table_open(task->visit->relid, NoLock);
	int level = NewGUCNestLevel();
	SavedUser saved;
	Table *table;

	GetUserIdAndSecContext(&saved.user, &saved.context);
	SetUserIdAndSecContext(relation->rd_rel->relowner,
						   saved.context | SECURITY_RESTRICTED_OPERATION);
	PushActiveSnapshot(GetTransactionSnapshot());
	table = table_get(relation);
	PopActiveSnapshot();
	task->outcome = dispatch(table, task->visit, task->chore);
	AtEOXact_GUC(false, level);
	restore_user(saved);
	table_close(relation, NoLock);
}

static void
record_outcome(void *argument)
{
	const Task *task = argument;

	if (task->outcome == OUTCOME_WORKED)
		history_record_work(task->visit->relid, task->chore);
	else if (task->outcome == OUTCOME_NOTHING)
		history_clear_error(task->visit->relid, task->chore);
}

static Outcome
perform(Visit *visit, Chore chore)
{
	Task task = {visit, chore};
	ErrorData *error;

	if (!ConditionalLockRelationOid(visit->relid, AccessShareLock))
		return OUTCOME_POSTPONED;
	if (!relation_is_clustore(visit->relid))
		return OUTCOME_NOTHING;
	if (!lock_chore(visit->relid, chore, false))
		return OUTCOME_POSTPONED;

	error = attempt(run_as_owner, &task, true);
	if (!error)
		error = attempt(record_outcome, &task, true);
	if (!error)
		return task.outcome;
	if (error_is_transient(error))
		return OUTCOME_POSTPONED;

	ereport(LOG, errcode(error->sqlerrcode),
			errmsg("upkeep of clustore table \"%s\" failed: %s", get_rel_name(visit->relid),
				   error->message),
			error->detail ? errdetail_internal("%s", error->detail) : 0);
	history_record_error(visit->relid, chore, error);
	return OUTCOME_FAILED;
}

Outcome
chore_perform(Visit *visit, Chore chore)
{
	Outcome outcome;

	if ((visit->excused & 1 << chore) || (chore == CHORE_SHRINK && !visit->is_idle))
		return OUTCOME_NOTHING;
	outcome = perform(visit, chore);
	visit->failed |= (outcome == OUTCOME_FAILED) << chore;
	visit->has_worked |= outcome == OUTCOME_WORKED;
	visit->is_unfinished |= outcome == OUTCOME_POSTPONED;
	return outcome;
}
