/*
 * compaction.c
 *	  Choosing a snapshot, sources and a purge rule, and replacing the sources.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "storage/procarray.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "engine/compact/policy.h"
#include "settings.h"
#include "storage/store/blocks.h"
#include "storage/store/staging.h"
#include "storage/store/view.h"
#include "storage/upkeep/compaction.h"
#include "storage/upkeep/progress.h"
#include "storage/write/clock.h"
#include "storage/write/locks.h"
#include "storage/write/pending.h"

/* Every open run pins buffers and holds a decoded block. */
#define MOST_RUNS_AT_ONCE 64
#define LEAST_RUNS_AT_ONCE 4

/* A load may take this much for merging its runs, however small its buffer. */
#define SMALL_MEMORY (INT64CONST(4) << 20)

/* A load waits for this many times the usual number of runs before it merges them. */
#define LOAD_PATIENCE 8

/*
 * What a load replaces cannot be vacuumed until it ends.  So it leaves merges of
 * more than this size to the worker, unless it has made this many runs.
 */
#define LOAD_MERGE_SIZE (INT64CONST(32) << 20)
#define LOAD_MOST_RUNS 256

/* Staged rows may wait for a merge of this many bytes. */
#define QUICK_SIZE (INT64CONST(4) << 20)

/* After a burst of writes, runs with up to this many times its rows are merged into one. */
#define BURST_REWRITES 2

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

static int64
chosen_size(const Job *job)
{
	int64 size = 0;

	for (int i = 0; i < job->runs.count; i++)
		size += job->chosen[i] ? job->runs.items[i]->stored_bytes : 0;
	return size;
}

/* A merge holds a block of each run, which is much only if single rows are large. */
static int64
chosen_memory(const Job *job)
{
	int64 bytes = 0;

	for (int i = 0; i < job->runs.count; i++)
		bytes += job->chosen[i] ? job->runs.items[i]->raw_bytes / job->runs.items[i]->blocks : 0;
	return bytes;
}

static bool
is_claimed(const RunHeader *run)
{
	TransactionId deleter = stored_run(run)->deleter;

	return TransactionIdIsValid(deleter) && TransactionIdIsInProgress(deleter);
}

static bool
any_chosen_is_claimed(const Job *job)
{
	for (int i = 0; i < job->runs.count; i++)
	{
		if (job->chosen[i] && is_claimed(job->runs.items[i]))
			return true;
	}
	return false;
}

static void
claim_chosen(const Job *job)
{
	for (int i = 0; i < job->runs.count; i++)
	{
		if (job->chosen[i])
			runs_delete(job->table, job->runs.items[i], job->command);
	}
}

static void
delete_chosen_blocks(const Job *job)
{
	RunList runs = select_runs(job, true);

	progress_begin(job->table->relid, PHASE_DELETING, count_blocks(runs));
	for (int i = 0; i < runs.count; i++)
	{
		blocks_delete(job->table, runs.items[i]->id, job->snapshot, job->command);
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
	NewRun run;

	claim_chosen(job);
	progress_begin(job->table->relid, sources.count > 0 ? PHASE_MERGING : PHASE_FLUSHING,
				   count_blocks(sources));
	view = view_open_parts(job->table, job->snapshot, sources, with_staging);
	run = runs_begin(job->table, job->command);
	compact_merge(view->merge, &purge, run.writer, current_arena());
	runs_finish(&run);
	view_close(view);
	delete_chosen_blocks(job);
	if (with_staging)
		staging_delete(job->table, job->snapshot, job->command);
}

/* Drops the runs that have wholly expired, unread. */
static bool
drop_dead_runs(Job *job)
{
	const RunList *runs = &job->runs;

	/* The first test spares most calls a pass over staging. */
	if (find_dead_runs(runs->items, runs->count, job->rule, job->chosen) == 0 ||
		find_dead_runs(runs->items, runs->count, rule_beside_staging(job), job->chosen) == 0 ||
		any_chosen_is_claimed(job))
		return false;
	claim_chosen(job);
	delete_chosen_blocks(job);
	return true;
}

bool
compact_staging(Table *table)
{
	Job job = begin_job(table, false);
	bool worked = !staging_is_empty(table, job.snapshot);

	if (worked)
		merge_chosen(&job, true);
	end_job(&job);
	return worked;
}

static int
compare_size(const void *a, const void *b)
{
	const RunHeader *left = *(const RunHeader *const *) a;
	const RunHeader *right = *(const RunHeader *const *) b;

	return THREE_WAY(left->stored_bytes, right->stored_bytes);
}

/*
 * Chooses all the runs if one merge may open them, and returns whether it did.
 * Else the chosen will be written twice, so they are the smallest and the fewest.
 */
static bool
choose_most(const Job *job)
{
	int total = job->runs.count;
	int most =
		total <= MOST_RUNS_AT_ONCE ? total : Min(total - MOST_RUNS_AT_ONCE + 1, MOST_RUNS_AT_ONCE);
	int count = 0;

	qsort(job->runs.items, total, sizeof(RunHeader *), compare_size);
	memset(job->chosen, 0, sizeof(bool) * total);
	while (count < most &&
		   (count < LEAST_RUNS_AT_ONCE || chosen_memory(job) < (int64) maintenance_work_mem * 1024))
		job->chosen[count++] = true;
	return count == total;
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
			done = choose_most(&job);
			merge_chosen(&job, true);
		}
		end_job(&job);
	}
}

static bool
choose_by_policy(const Job *job, const Visit *visit)
{
	GarbageTerms terms = {clock_now(), job->table->options.gc_grace, visit->is_idle};

	return policy_choose_tier(job->runs.items, job->runs.count, 1, job->chosen) > 0 ||
		   (job->rule.made_by != NO_TIME &&
			policy_choose_garbage(job->runs.items, job->runs.count, terms, job->chosen) > 0);
}

/* Chooses the newest runs that are free and stay within both limits.  Returns how many. */
static int
choose_newest(const Job *job, int64 size, int64 rows)
{
	int count = 0;

	memset(job->chosen, 0, sizeof(bool) * job->runs.count);
	for (int i = job->runs.count - 1; i >= 0 && count < MOST_RUNS_AT_ONCE; i--, count++)
	{
		const RunHeader *run = job->runs.items[i];

		size -= run->stored_bytes;
		rows -= run->rows;
		if (size < 0 || rows < 0 || is_claimed(run))
			break;
		job->chosen[i] = true;
	}
	return count;
}

static bool
choose_quick(const Job *job, const Visit *visit)
{
	int count;
	int first;

	if (!choose_by_policy(job, visit))
		return visit->is_idle && visit->written > 0 &&
			   choose_newest(job, QUICK_SIZE, BURST_REWRITES * visit->written) > 1;
	if (chosen_size(job) <= QUICK_SIZE && !any_chosen_is_claimed(job))
		return true;

	/* While a long merge is under way, or waits its turn, new runs must not pile up. */
	count = choose_newest(job, QUICK_SIZE, PG_INT64_MAX);
	first = job->runs.count - count;
	return policy_choose_tier(job->runs.items + first, count, 1, job->chosen + first) > 0;
}

static Outcome
merge_beside_staging(Job *job)
{
	job->rule = rule_beside_staging(job);
	merge_chosen(job, false);
	return OUTCOME_WORKED;
}

Outcome
compact_quickly(Table *table, Visit *visit)
{
	Job job = begin_job(table, true);
	Outcome outcome = OUTCOME_NOTHING;

	if (drop_dead_runs(&job))
		outcome = OUTCOME_WORKED;
	else if (choose_quick(&job, visit))
		outcome = merge_beside_staging(&job);
	end_job(&job);
	return outcome;
}

Outcome
compact_at_length(Table *table, Visit *visit)
{
	Job job = begin_job(table, true);
	int64 now = clock_now();
	int64 ripe = policy_next_ripening(job.runs.items, job.runs.count, now, table->options.gc_grace);
	Outcome outcome;

	visit->ripens_in = ripe == NEVER ? 0 : ripe - now;
	if (!choose_by_policy(&job, visit))
		outcome = OUTCOME_NOTHING;
	else if (any_chosen_is_claimed(&job))
		outcome = OUTCOME_POSTPONED;
	else if (chosen_size(&job) > QUICK_SIZE && !visit->may_be_long)
		outcome = OUTCOME_TOO_LONG;
	else
		outcome = merge_beside_staging(&job);

	/* By now, what the visit knows of the table is stale. */
	visit->is_unfinished |= outcome == OUTCOME_WORKED && visit->may_be_long;
	end_job(&job);
	return outcome;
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
		worked = policy_choose_tier(job.runs.items, count, LOAD_PATIENCE, job.chosen) > 0 &&
				 (chosen_size(&job) <= LOAD_MERGE_SIZE || count >= LOAD_MOST_RUNS) &&
				 chosen_memory(&job) <= Max((int64) setting_write_buffer_kb * 1024, SMALL_MEMORY);
		if (worked)
			merge_chosen(&job, false);
		end_job(&job);
	}
}
