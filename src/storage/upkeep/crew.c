/*
 * crew.c
 *	  Seats for workers, in shared memory.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "postmaster/bgworker.h"
#include "storage/latch.h"

#include "storage/shared.h"
#include "storage/store/store.h"
#include "storage/upkeep/crew.h"

/* With the one that waits, half of the default max_worker_processes. */
#define SEATS 3

/* A worker that has not reported by then has failed to start. */
#define START_TIMEOUT_MS 10000

/* A worker stays connected for a visit that is due this soon. */
#define LINGER_MS 3000

/* It leaves anyway once another database has been kept waiting so long. */
#define TURN_MS 1000

typedef struct Seat
{
	Latch *latch; /* NULL if the seat is free */
	Oid database; /* InvalidOid once the worker has stepped aside */
} Seat;

typedef struct Crew
{
	Latch *waiter;
	int64 expected_until; /* while the next waiter is starting */
	Seat seats[SEATS];
} Crew;

static Crew *crew;
static Seat *my_seat;

static void
attach(void)
{
	if (!crew)
		crew = shared_attach("clustore crew", sizeof(Crew), NULL);
}

static Seat *
find_seat(bool taken, Oid database)
{
	for (Seat *seat = crew->seats; seat < crew->seats + SEATS; seat++)
	{
		if ((seat->latch != NULL) == taken && seat->database == database)
			return seat;
	}
	return NULL;
}

static bool
is_unserved(Oid database)
{
	return !find_seat(true, database);
}

static bool
is_mine(Oid database)
{
	return database == my_seat->database;
}

static bool
start_worker(void)
{
	BackgroundWorker worker = {
		.bgw_name = "clustore worker",
		.bgw_type = "clustore worker",
		.bgw_flags = BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION,
		.bgw_start_time = BgWorkerStart_RecoveryFinished,
		.bgw_restart_time = BGW_NEVER_RESTART,
		.bgw_library_name = "$libdir/" EXTENSION_NAME,
		.bgw_function_name = "clustore_worker_main",
	};

	return !IsBinaryUpgrade && RegisterDynamicBackgroundWorker(&worker, NULL);
}

static bool
summon_waiter(void)
{
	if (crew->waiter)
		SetLatch(crew->waiter);
	else if (agenda_now() >= crew->expected_until)
	{
		if (!start_worker())
			return false;
		crew->expected_until = agenda_now() + START_TIMEOUT_MS;
	}
	return true;
}

static void
hand_over(void)
{
	if (agenda_next(is_unserved).due != NOT_DUE)
		summon_waiter();
}

bool
crew_summon(void)
{
	Seat *seat;

	attach();
	seat = find_seat(true, MyDatabaseId);
	if (!seat)
		return summon_waiter();
	SetLatch(seat->latch);
	return true;
}

static Appointment
next_for_waiter(void)
{
	Appointment next = agenda_next(is_unserved);

	crew->expected_until = 0;
	if (crew->waiter && crew->waiter != MyLatch)
		return (Appointment){.due = NOT_DUE};
	crew->waiter = MyLatch;
	if (next.due > agenda_now())
		return (Appointment){.due = next.due};

	my_seat = find_seat(false, InvalidOid);
	if (!my_seat)
		return (Appointment){.due = agenda_now() + TURN_MS};
	*my_seat = (Seat){MyLatch, next.database};
	crew->waiter = NULL;
	hand_over();
	return next;
}

Appointment
crew_next(void)
{
	int64 now = agenda_now();
	Appointment next;

	attach();
	if (!my_seat)
		return next_for_waiter();
	next = agenda_next(is_mine);
	if (next.due > now + LINGER_MS ||
		(crew->waiter && agenda_next(is_unserved).due < Min(now, next.due) - TURN_MS))
		next.due = NOT_DUE;
	return next.due > now ? (Appointment){.due = next.due} : next;
}

bool
crew_step_aside(void)
{
	Seat *aside = find_seat(true, InvalidOid);

	if (aside)
		return aside == my_seat;
	my_seat->database = InvalidOid;
	hand_over();
	return true;
}

void
crew_leave(void)
{
	attach();
	if (my_seat)
		*my_seat = (Seat){0};
	if (crew->waiter == MyLatch)
		crew->waiter = NULL;
	hand_over();
}
