/*
 * worker.c
 *	  The background worker's life: wait, connect, visit tables, exit.
 *
 * An error that no chore catches, a cancel above all, ends the process.  The
 * agenda still has its work, for the next.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/pg_foreign_table.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/bgworker.h"
#include "postmaster/interrupt.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "storage/proc.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "storage/upkeep/crew.h"

/* WaitLatch() takes no more than an int. */
#define LONGEST_SLEEP_MS (3600 * 1000)

extern PGDLLEXPORT void clustore_worker_main(Datum argument);

static Oid unreached_database; /* while connecting */
static bool is_surveying;

static void
leave(int code, Datum argument)
{
	LWLockReleaseAll();
	agenda_lock();

	/* It was dropped, or allows no connections. */
	if (OidIsValid(unreached_database))
		agenda_forget(unreached_database);
	if (is_surveying)
		agenda_ask_survey();
	crew_leave();
	agenda_unlock();
}

/* Sleeps until an appointment is due, or exits. */
static Appointment
await_appointment(void)
{
	for (;;)
	{
		Appointment next;

		ResetLatch(MyLatch);
		if (ProcDiePending)
			proc_exit(0);
		CHECK_FOR_INTERRUPTS();
		if (ConfigReloadPending)
		{
			ConfigReloadPending = false;
			ProcessConfigFile(PGC_SIGHUP);
		}

		agenda_lock();
		next = crew_next();
		agenda_unlock();
		if (next.due == NOT_DUE)
			proc_exit(0);
		if (OidIsValid(next.database))
			return next;
		WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH,
				  Max(0, Min(next.due - agenda_now(), LONGEST_SLEEP_MS)), PG_WAIT_EXTENSION);
	}
}

/*
 * This flag is all that tells PostgreSQL whom it may interrupt.  DROP DATABASE
 * and the use of a template end a process that has it, and whoever has waited
 * deadlock_timeout for one of its locks cancels it.
 */
static void
yield_as_autovacuum_does(void)
{
	LWLockAcquire(ProcArrayLock, LW_EXCLUSIVE);
	MyProc->statusFlags |= PROC_IS_AUTOVACUUM;
	ProcGlobal->statusFlags[MyProc->pgxactoff] = MyProc->statusFlags;
	LWLockRelease(ProcArrayLock);
}

/* A database's owner can set any of these. */
static void
override_settings(void)
{
	static const char *const settings[][2] = {
		{"search_path", ""},
		{"default_transaction_isolation", "read committed"},
		{"default_transaction_read_only", "off"},
		{"exit_on_error", "off"},
		{"zero_damaged_pages", "off"},
		{"transaction_timeout", "0"},

		/* In a deadlock, the worker gives up before anyone else would. */
		{"lock_timeout", "100ms"},
	};

	for (int i = 0; i < lengthof(settings); i++)
	{
		if (GetConfigOption(settings[i][0], true, false))
			SetConfigOption(settings[i][0], settings[i][1], PGC_SUSET, PGC_S_OVERRIDE);
	}
	if (synchronous_commit > SYNCHRONOUS_COMMIT_LOCAL_FLUSH)
		SetConfigOption("synchronous_commit", "local", PGC_SUSET, PGC_S_OVERRIDE);
}

static void
connect_to(Oid database)
{
	unreached_database = database;
	BackgroundWorkerInitializeConnectionByOid(database, InvalidOid, 0);
	unreached_database = InvalidOid;
	yield_as_autovacuum_does();
	override_settings();
}

static Outcome
perform_in_transaction(Visit *visit, Chore chore)
{
	Outcome outcome;

	SetCurrentStatementStartTimestamp();
	StartTransactionCommand();
	outcome = chore_perform(visit, chore);
	CommitTransactionCommand();

	/* The vacuum goes by the count of dead tuples. */
	if (outcome == OUTCOME_WORKED || outcome == OUTCOME_FAILED)
		pgstat_report_stat(true);
	return outcome;
}

/* Returns whether the chore is to be tried again. */
static bool
make_time(Visit *visit)
{
	agenda_lock();
	visit->may_be_long = crew_step_aside();
	agenda_unlock();
	visit->is_unfinished |= !visit->may_be_long;
	return visit->may_be_long;
}

static void
visit_table(Oid relid)
{
	char activity[64];
	Visit visit;

	snprintf(activity, sizeof(activity), "upkeep of table with OID %u", relid);
	pgstat_report_activity(STATE_RUNNING, activity);
	agenda_lock();
	visit = agenda_begin_visit(relid);
	agenda_unlock();

	for (Chore chore = 0; chore < CHORE_COUNT; chore++)
	{
		Outcome outcome;

		do
			outcome = perform_in_transaction(&visit, chore);
		while (outcome == OUTCOME_TOO_LONG ? make_time(&visit) : chore_goes_on(chore, outcome));
	}

	agenda_lock();
	agenda_end_visit(&visit);
	if (visit.may_be_long)
		crew_summon();
	agenda_unlock();
	pgstat_report_activity(STATE_IDLE, NULL);
}

/* Of whatever wrapper: a table can be told for ours only under a lock. */
static List *
list_foreign_tables(void)
{
	List *relids = NIL;
	Relation catalog;
	TableScanDesc scan;
	HeapTuple tuple;

	StartTransactionCommand();
	catalog = table_open(ForeignTableRelationId, AccessShareLock);
	scan = table_beginscan_catalog(catalog, 0, NULL);
	MemoryContextSwitchTo(TopMemoryContext);
	while ((tuple = heap_getnext(scan, ForwardScanDirection)))
		relids = lappend_oid(relids, ((Form_pg_foreign_table) GETSTRUCT(tuple))->ftrelid);
	table_endscan(scan);
	table_close(catalog, AccessShareLock);
	CommitTransactionCommand();
	return relids;
}

static void
survey_database(void)
{
	List *relids;
	ListCell *cell;

	is_surveying = true;
	agenda_lock();
	agenda_begin_survey();
	agenda_unlock();
	relids = list_foreign_tables();
	foreach (cell, relids)
		visit_table(lfirst_oid(cell));
	list_free(relids);
	is_surveying = false;
}

void
clustore_worker_main(Datum argument)
{
	Appointment next;

	pqsignal(SIGHUP, SignalHandlerForConfigReload);
	pqsignal(SIGTERM, die);
	BackgroundWorkerUnblockSignals();
	before_shmem_exit(leave, 0);

	next = await_appointment();
	connect_to(next.database);
	for (;; next = await_appointment())
	{
		if (OidIsValid(next.relid))
			visit_table(next.relid);
		else
			survey_database();
	}
}
