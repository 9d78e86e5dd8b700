/*
 * backlog.c
 *	  Counting a transaction's writes, and reporting them when it commits.
 */
#include "postgres.h"

#include "access/xact.h"
#include "access/xlog.h"
#include "utils/memutils.h"

#include "storage/upkeep/backlog.h"
#include "storage/upkeep/crew.h"

/* With a worker about, a writer steps in at this many visits' worth of work. */
#define WORKER_LEEWAY 8

/* Upkeep reads and deletes what others write, which may cost a serializable transaction dear. */
#define SERIALIZABLE_LEEWAY 16

typedef struct WrittenTable
{
	Oid relid;
	Writes writes;
} WrittenTable;

/* Writes that a subtransaction rolled back stay counted: they need a vacuum. */
static WrittenTable *written;
static int written_count;
static int written_capacity;

static Writes *
writes_to(Oid relid)
{
	for (int i = written_count - 1; i >= 0; i--)
	{
		if (written[i].relid == relid)
			return &written[i].writes;
	}
	ARENA_GROW(arena_of(TopMemoryContext), written, written_count, written_capacity);
	written[written_count] = (WrittenTable){.relid = relid};
	return &written[written_count++].writes;
}

void
backlog_note(const Table *table, int64 rows, bool as_run)
{
	Writes *writes;

	if (!table->options.auto_compact)
		return;
	backlog_note_use(table);
	writes = writes_to(table->relid);
	writes->rows += rows;
	writes->staged += as_run ? 0 : rows;
	writes->runs += as_run;
}

void
backlog_note_change(const Table *table)
{
	if (table->options.auto_compact)
		writes_to(table->relid)->is_urgent = true;
}

void
backlog_note_use(const Table *table)
{
	static bool greeted;

	if (greeted || !table->options.auto_compact || RecoveryInProgress())
		return;
	greeted = true;
	agenda_lock();
	if (agenda_greet())
		crew_summon();
	agenda_unlock();
}

static void
do_chores(Visit *visit)
{
	for (Chore chore = 0; chore < CHORE_COUNT; chore++)
	{
		while (chore_goes_on(chore, chore_perform(visit, chore)))
			;
	}
	agenda_lock();
	agenda_end_visit(visit);
	crew_summon();
	agenda_unlock();
}

static void
report(WrittenTable table, bool may_work)
{
	int64 backlog;
	bool has_worker = true;
	bool must_work;
	Visit visit;

	agenda_lock();
	if (agenda_add(table.relid, table.writes, &backlog) || backlog > 0)
		has_worker = crew_summon();

	/* A worker has had no chance at the transaction's own writes. */
	if (has_worker)
		backlog = (backlog - agenda_weigh(table.writes)) / WORKER_LEEWAY;
	must_work = may_work && backlog >= (IsolationIsSerializable() ? SERIALIZABLE_LEEWAY : 1);
	if (must_work)
		visit = agenda_begin_visit(table.relid);
	agenda_unlock();

	if (must_work)
	{
		visit.may_be_long = !has_worker;
		do_chores(&visit);
	}
}

static void
end_transaction(XactEvent event, void *argument)
{
	if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE)
	{
		for (int i = 0; i < written_count; i++)
			report(written[i], event == XACT_EVENT_PRE_COMMIT && !XactReadOnly);
	}
	written_count = 0;
}

void
backlog_init(void)
{
	RegisterXactCallback(end_transaction, NULL);
}
