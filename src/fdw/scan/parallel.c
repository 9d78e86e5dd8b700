/*
 * parallel.c
 *	  Sharing a scan among processes.
 *
 * Each cuts the scan's keys into the same pieces, so all that they share is the
 * number of the next piece that nobody has taken.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "executor/executor.h"

#include "fdw/callbacks.h"
#include "fdw/scan/scan.h"
#include "storage/write/pending.h"

static ExecutorStart_hook_type next_hook;

bool
clustoreIsForeignScanParallelSafe(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *entry)
{
	return true;
}

static TableRead *
read_of(const ForeignScanState *node)
{
	return ((RowScan *) node->fdw_state)->read;
}

Size
clustoreEstimateDSMForeignScan(ForeignScanState *node, ParallelContext *context)
{
	return sizeof(SharedRead);
}

void
clustoreInitializeDSMForeignScan(ForeignScanState *node, ParallelContext *context, void *memory)
{
	SharedRead *shared = memory;

	pg_atomic_init_u64(&shared->next_piece, 0);
	SpinLockInit(&shared->mutex);
	shared->stats = (ReadStats){0};
	read_of(node)->shared = shared;
}

void
clustoreReInitializeDSMForeignScan(ForeignScanState *node, ParallelContext *context, void *memory)
{
	pg_atomic_write_u64(&((SharedRead *) memory)->next_piece, 0);
}

void
clustoreInitializeWorkerForeignScan(ForeignScanState *node, shm_toc *contents, void *memory)
{
	read_of(node)->shared = memory;
}

/* Every worker opens the same runs, so only the leader's are counted. */
static void
add_work(ReadStats *total, ReadStats more)
{
	total->blocks_read += more.blocks_read;
	total->blocks_skipped += more.blocks_skipped;
	total->tombstones += more.tombstones;
}

/* Brings the workers' counts to the leader for EXPLAIN, before the shared memory goes. */
void
clustoreShutdownForeignScan(ForeignScanState *node)
{
	TableRead *read = node->ss.ps.plan->parallel_aware ? read_of(node) : NULL;
	ReadStats own;

	if (!read || !read->shared)
		return;
	own = read_stats(read);
	SpinLockAcquire(&read->shared->mutex);
	if (IsParallelWorker())
		add_work(&read->shared->stats, own);
	else
		add_work(&read->stats, read->shared->stats);
	SpinLockRelease(&read->shared->mutex);
	read->shared = NULL;
}

/*
 * A function or a trigger may run a query while its caller's writes are still in
 * memory.  Workers could not see them, and in parallel mode they could not be
 * sent, so such a query runs its plan in one process.
 */
static void
start_executor(QueryDesc *query, int flags)
{
	if (query->plannedstmt->parallelModeNeeded && pending_anywhere())
	{
		query->plannedstmt =
			memcpy(palloc(sizeof(PlannedStmt)), query->plannedstmt, sizeof(PlannedStmt));
		query->plannedstmt->parallelModeNeeded = false;
	}
	(next_hook ? next_hook : standard_ExecutorStart)(query, flags);
}

void
parallel_init(void)
{
	next_hook = ExecutorStart_hook;
	ExecutorStart_hook = start_executor;
}
