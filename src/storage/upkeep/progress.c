/*
 * progress.c
 *	  A fixed number of reports; work that finds none free goes unreported.
 *
 * PostgreSQL's own progress reporting has no room for a command of an
 * extension's.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "storage/lwlock.h"
#include "storage/shmem.h"
#include "storage/spin.h"

#include "storage/upkeep/progress.h"

#define MOST_REPORTS 64

typedef struct Report
{
	slock_t mutex;
	Progress progress;
} Report;

static Report *reports;
static Report *mine;

static void
end_transaction(XactEvent event, void *argument)
{
	progress_end();
}

static void
end_subtransaction(SubXactEvent event, SubTransactionId ended, SubTransactionId parent,
				   void *argument)
{
	progress_end();
}

static void
attach(void)
{
	bool found;

	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	reports = ShmemInitStruct("clustore progress", sizeof(Report) * MOST_REPORTS, &found);
	for (int i = 0; !found && i < MOST_REPORTS; i++)
	{
		SpinLockInit(&reports[i].mutex);
		reports[i].progress.pid = 0;
	}
	LWLockRelease(AddinShmemInitLock);
	RegisterXactCallback(end_transaction, NULL);
	RegisterSubXactCallback(end_subtransaction, NULL);
}

void
progress_begin(Oid relid, Phase phase, int64 total)
{
	if (!reports)
		attach();
	for (ptrdiff_t i = mine ? mine - reports : 0; i < MOST_REPORTS; i++)
	{
		Report *report = &reports[i];

		SpinLockAcquire(&report->mutex);
		if (mine || report->progress.pid == 0)
		{
			report->progress = (Progress){MyProcPid, MyDatabaseId, relid, phase, 0, total};
			mine = report;
		}
		SpinLockRelease(&report->mutex);
		if (mine)
			break;
	}
}

void
progress_end(void)
{
	if (!mine)
		return;
	SpinLockAcquire(&mine->mutex);
	mine->progress.pid = 0;
	SpinLockRelease(&mine->mutex);
	mine = NULL;
}

void
progress_advance(int64 blocks)
{
	if (!mine)
		return;
	SpinLockAcquire(&mine->mutex);
	mine->progress.done = Min(mine->progress.done + blocks, mine->progress.total);
	SpinLockRelease(&mine->mutex);
}

List *
progress_list(void)
{
	List *list = NIL;

	if (!reports)
		attach();
	for (int i = 0; i < MOST_REPORTS; i++)
	{
		Progress copy;

		SpinLockAcquire(&reports[i].mutex);
		copy = reports[i].progress;
		SpinLockRelease(&reports[i].mutex);
		if (copy.pid != 0 && copy.database == MyDatabaseId)
			list = lappend(list, memcpy(palloc(sizeof(Progress)), &copy, sizeof(Progress)));
	}
	return list;
}

const char *
phase_name(Phase phase)
{
	static const char *const names[] = {
		[PHASE_FLUSHING] = "flushing",         [PHASE_MERGING] = "merging",
		[PHASE_DELETING] = "deleting sources", [PHASE_VACUUMING] = "vacuuming",
		[PHASE_MOVING] = "moving blocks",
	};

	return names[phase];
}
