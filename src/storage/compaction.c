/*
 * compaction.c
 *	  Choosing a snapshot, sources and a purge rule, and replacing the sources.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "engine/compact/policy.h"
#include "storage/clock.h"
#include "storage/compaction.h"
#include "storage/locks.h"
#include "storage/pending.h"
#include "storage/progress.h"
#include "storage/staging.h"
#include "storage/view.h"

/* Every open run pins buffers and holds a decoded block. */
#define MOST_RUNS_AT_ONCE 64

/* A load waits for this many times the usual number of runs before it merges them. */
#define LOAD_PATIENCE 8

typedef struct Job
{
	Table *table;
	MemoryContext caller;
	MemoryContext context;
	Snapshot snapshot;
	CommandId command;
	PurgeRule rule;
	RunList runs; /* oldest first */
	bool *chosen;
} Job;

/*
 * The horizon is read before the snapshot is taken: a write that is missing
 * from one is then in the other.
 */
static Job
begin_job(Table *table, bool may_purge)
{
	Job job = {.table = table, .caller = CurrentMemoryContext, .rule = NO_PURGE.rule};

	job.context = AllocSetContextCreate(job.caller, "clustore compaction", ALLOCSET_DEFAULT_SIZES);
	MemoryContextSwitchTo(job.context);
	CommandCounterIncrement();
	job.command = GetCurrentCommandId(true);
	if (may_purge && !IsolationUsesXactSnapshot() && !pending_exists(table))
		job.rule = (PurgeRule){clock_now() - table->options.gc_grace, horizon_read(table)};

	PushCopiedSnapshot(GetTransactionSnapshot());
	UpdateActiveSnapshotCommandId();
	job.snapshot = GetActiveSnapshot();
	job.runs = runs_list(table, job.snapshot);
	job.chosen = palloc0(sizeof(bool) * job.runs.count);
	policy_sort(job.runs.items, job.runs.count);
	return job;
}

static void
end_job(Job *job)
{
	progress_end();
	PopActiveSnapshot();
	CommandCounterIncrement();
	MemoryContextSwitchTo(job->caller);
	MemoryContextDelete(job->context);
}

/* Work that leaves staging alone must keep the tombstones that could cover it. */
static PurgeRule
rule_beside_staging(const Job *job)
{
	int64 oldest = staging_summarize(job->table, job->snapshot).stats.oldest;

	return (PurgeRule){job->rule.made_by, Min(job->rule.written_before, oldest)};
}

static RunList
select_runs(const Job *job, bool chosen)
{
	RunList selected = {palloc(sizeof(RunHeader *) * job->runs.count), 0};

	for (int i = 0; i < job->runs.count; i++)
	{
		if (job->chosen[i] == chosen)
			selected.items[selected.count++] = job->runs.items[i];
	}
	return selected;
}

static int64
count_blocks(RunList runs)
{
	int64 blocks = 0;

	for (int i = 0; i < runs.count; i++)
		blocks += runs.items[i]->blocks;
	return blocks;
}

static void
delete_chosen(const Job *job)
{
	RunList runs = select_runs(job, true);

	progress_begin(job->table->relid, PHASE_DELETING, count_blocks(runs));
	for (int i = 0; i < runs.count; i++)
	{
		runs_delete(job->table, runs.items[i], job->snapshot, job->command);
		progress_advance(runs.items[i]->blocks);
	}
}

static void
merge_chosen(const Job *job, bool with_staging)
{
	RunList others = select_runs(job, false);
	Purge purge = {job->rule, others.items, others.count};
	RunList sources = select_runs(job, true);
	View *view;

	progress_begin(job->table->relid, sources.count > 0 ? PHASE_MERGING : PHASE_FLUSHING,
				   count_blocks(sources));
	view = view_open_parts(job->table, job->snapshot, sources, with_staging);
	runs_write(job->table, view->merge, &purge, job->command);
	view_close(view);
	delete_chosen(job);
	if (with_staging)
		staging_delete(job->table, job->snapshot, job->command);
}

/* Drops the runs that have wholly expired, unread. */
static bool
drop_dead_runs(Job *job)
{
	if (find_dead_runs(job->runs.items, job->runs.count, job->rule, job->chosen) == 0 ||
		find_dead_runs(job->runs.items, job->runs.count, rule_beside_staging(job), job->chosen) ==
			0)
		return false;
	delete_chosen(job);
	return true;
}

void
compact_staging(Table *table)
{
	Job job = begin_job(table, false);

	merge_chosen(&job, true);
	end_job(&job);
}

void
compact_everything(Table *table)
{
	bool done = false;

	while (!done)
	{
		Job job = begin_job(table, true);

		if (!drop_dead_runs(&job))
		{
			/* With too many runs, the newest are merged first. */
			done = job.runs.count <= MOST_RUNS_AT_ONCE;
			for (int i = Max(0, job.runs.count - MOST_RUNS_AT_ONCE); i < job.runs.count; i++)
				job.chosen[i] = true;
			merge_chosen(&job, true);
		}
		end_job(&job);
	}
}

bool
compact_by_policy(Table *table)
{
	Job job = begin_job(table, true);
	bool worked = drop_dead_runs(&job);

	if (!worked && (policy_choose_tier(job.runs.items, job.runs.count, 1, job.chosen) > 0 ||
					(job.rule.made_by != NO_TIME &&
					 policy_choose_garbage(job.runs.items, job.runs.count, clock_now(),
										   table->options.gc_grace, job.chosen) > 0)))
	{
		job.rule = rule_beside_staging(&job);
		merge_chosen(&job, false);
		worked = true;
	}
	end_job(&job);
	return worked;
}

void
compact_own_runs(Table *table, int64 first_id)
{
	bool worked = true;

	while (worked)
	{
		Job job = begin_job(table, false);
		int count = 0;

		for (int i = 0; i < job.runs.count; i++)
		{
			const RunHeader *run = job.runs.items[i];

			if (run->id >= first_id && TransactionIdIsCurrentTransactionId(stored_run(run)->writer))
				job.runs.items[count++] = run;
		}
		job.runs.count = count;
		worked = policy_choose_tier(job.runs.items, count, LOAD_PATIENCE, job.chosen) > 0;
		if (worked)
			merge_chosen(&job, false);
		end_job(&job);
	}
}
