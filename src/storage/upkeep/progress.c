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
#include "storage/spin.h"

#include "storage/shared.h"
#include "storage/upkeep/progress.h"

#define MOST_REPORTS 64

typedef struct Board
{
	slock_t mutex;
	Progress reports[MOST_REPORTS];
} Board;

static Board *board;
static Progress *mine;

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
init_board(void *memory)
{
	SpinLockInit(&((Board *) memory)->mutex);
}

static void
attach(void)
{
	if (board)
		return;
	board = shared_attach("clustore progress", sizeof(Board), init_board);
	RegisterXactCallback(end_transaction, NULL);
	RegisterSubXactCallback(end_subtransaction, NULL);
}

void
progress_begin(Oid relid, Phase phase, int64 total)
{
	attach();
	SpinLockAcquire(&board->mutex);
	for (int i = 0; !mine && i < MOST_REPORTS; i++)
	{
		if (board->reports[i].pid == 0)
			mine = &board->reports[i];
	}
	if (mine)
		*mine = (Progress){MyProcPid, MyDatabaseId, relid, phase, 0, total};
	SpinLockRelease(&board->mutex);
}

void
progress_end(void)
{
	if (!mine)
		return;
	SpinLockAcquire(&board->mutex);
	mine->pid = 0;
	SpinLockRelease(&board->mutex);
	mine = NULL;
}

void
progress_advance(int64 blocks)
{
	if (!mine)
		return;
	SpinLockAcquire(&board->mutex);
	mine->done = Min(mine->done + blocks, mine->total);
	SpinLockRelease(&board->mutex);
}

List *
progress_list(void)
{
	Progress *copies = palloc(sizeof(board->reports));
	List *list = NIL;

	attach();
	SpinLockAcquire(&board->mutex);
	memcpy(copies, board->reports, sizeof(board->reports));
	SpinLockRelease(&board->mutex);
	for (int i = 0; i < MOST_REPORTS; i++)
	{
		if (copies[i].pid != 0 && copies[i].database == MyDatabaseId)
			list = lappend(list, &copies[i]);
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
