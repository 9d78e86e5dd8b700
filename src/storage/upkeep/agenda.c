/*
 * agenda.c
 *	  A fixed number of items, and the rules for when each is due.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "portability/instr_time.h"
#include "storage/lwlock.h"

#include "storage/shared.h"
#include "storage/upkeep/agenda.h"

/* Without a preload, there is little shared memory to be had. */
#define MOST_ITEMS 384
#define KNOWN_DATABASES 128

/* So many staged rows, or so many new runs, call for a visit at once. */
#define FULL_BACKLOG 1024
#define FULL_RUNS 4

/* A burst of so many rows is followed by a visit as soon as the table is idle. */
#define BURST_ROWS 64
#define IDLE_AFTER_MS 2000

/* No write waits longer for a visit. */
#define PATIENCE_MS 10000

/* The pause after a visit that left work undone doubles, from the one to the other. */
#define FIRST_PAUSE_MS 1000
#define MOST_DOUBLINGS 9

typedef struct Item
{
	Oid database;
	Oid relid;
	int64 due;        /* at the latest */
	int64 last_write; /* 0 once the table has been visited idle */
	int64 written;
	int64 backlog; /* in staged rows */
	int64 excused_until;
	TransactionId vacuumed;
	bool is_urgent; /* due as soon as the table is idle */
	uint8 excused;
	uint8 failures; /* these two count visits in a row */
	uint8 postponements;
} Item;

typedef struct Agenda
{
	LWLock lock;
	int count;
	int next_victim;
	int next_known;
	Oid known[KNOWN_DATABASES];
	Item items[MOST_ITEMS];
} Agenda;

static Agenda *agenda;

static void
init_agenda(void *memory)
{
	LWLockInitialize(&((Agenda *) memory)->lock, LWLockNewTrancheId());
}

void
agenda_lock(void)
{
	if (!agenda)
	{
		agenda = shared_attach("clustore agenda", sizeof(Agenda), init_agenda);
		LWLockRegisterTranche(agenda->lock.tranche, "ClustoreAgenda");
	}
	LWLockAcquire(&agenda->lock, LW_EXCLUSIVE);
}

void
agenda_unlock(void)
{
	LWLockRelease(&agenda->lock);
}

int64
agenda_now(void)
{
	instr_time now;

	INSTR_TIME_SET_CURRENT(now);
	return (int64) INSTR_TIME_GET_MICROSEC(now) / 1000;
}

static int64
due_time(const Item *item)
{
	return item->is_urgent ? Min(item->due, item->last_write + IDLE_AFTER_MS) : item->due;
}

static Item *
find_item(Oid database, Oid relid)
{
	for (Item *item = agenda->items; item < agenda->items + agenda->count; item++)
	{
		if (item->relid == relid && item->database == database)
			return item;
	}
	return NULL;
}

static void
remove_item(Item *item)
{
	*item = agenda->items[--agenda->count];
}

/* Folds tables' items into their databases', in turn, until one is free. */
static void
make_room(void)
{
	for (int tries = 0; agenda->count == MOST_ITEMS; tries++)
	{
		Item *victim = &agenda->items[agenda->next_victim];
		Item *whole = find_item(victim->database, InvalidOid);
		int64 due = Max(due_time(victim), agenda_now() + PATIENCE_MS);

		agenda->next_victim = (agenda->next_victim + 1) % MOST_ITEMS;
		if (!whole)
			*victim = (Item){.database = victim->database, .due = due};
		else if (whole != victim || tries >= MOST_ITEMS)
		{
			whole->due = Min(whole->due, due);
			remove_item(victim);
		}
	}
}

static Item *
enter_item(Oid relid)
{
	Item *item = find_item(MyDatabaseId, relid);

	if (item)
		return item;
	make_room();

	/* That may have made the very item. */
	item = find_item(MyDatabaseId, relid);
	if (item)
		return item;
	item = &agenda->items[agenda->count++];
	*item = (Item){.database = MyDatabaseId, .relid = relid, .due = NOT_DUE};
	return item;
}

bool
agenda_greet(void)
{
	for (int i = 0; i < KNOWN_DATABASES; i++)
	{
		if (agenda->known[i] == MyDatabaseId)
			return false;
	}
	agenda->known[agenda->next_known] = MyDatabaseId;
	agenda->next_known = (agenda->next_known + 1) % KNOWN_DATABASES;
	agenda_ask_survey();
	return true;
}

static int64
weight(Writes writes)
{
	return writes.staged + writes.runs * (FULL_BACKLOG / FULL_RUNS);
}

int64
agenda_weigh(Writes writes)
{
	return weight(writes) / FULL_BACKLOG;
}

bool
agenda_add(Oid relid, Writes writes, int64 *backlog)
{
	Item *item = enter_item(relid);
	int64 was_due = due_time(item);

	item->last_write = agenda_now();
	item->due = Min(item->due, item->last_write + PATIENCE_MS);
	item->written += writes.rows;
	item->is_urgent |= writes.is_urgent || writes.runs > 0 || item->written >= BURST_ROWS;
	item->backlog += weight(writes);
	if (item->backlog >= FULL_BACKLOG)
		item->due = Min(item->due, item->last_write);
	item->postponements = 0;
	*backlog = item->backlog / FULL_BACKLOG;
	return due_time(item) < was_due;
}

Appointment
agenda_next(bool (*wanted)(Oid database))
{
	Appointment next = {.due = NOT_DUE};

	for (const Item *item = agenda->items; item < agenda->items + agenda->count; item++)
	{
		if (due_time(item) < next.due && wanted(item->database))
			next = (Appointment){item->database, item->relid, due_time(item)};
	}
	return next;
}

Visit
agenda_begin_visit(Oid relid)
{
	Item *item = enter_item(relid);
	int64 now = agenda_now();
	Visit visit = {
		.relid = relid,
		.is_idle = item->last_write == 0 || now >= item->last_write + IDLE_AFTER_MS,
		.written = item->written,
		.excused = now < item->excused_until ? item->excused : 0,
		.vacuumed = item->vacuumed,
	};

	item->backlog = 0;
	item->due = now + PATIENCE_MS;
	if (visit.is_idle)
	{
		item->written = item->last_write = 0;
		item->is_urgent = false;
	}
	return visit;
}

static int64
next_pause(uint8 *setbacks)
{
	int64 pause = (int64) FIRST_PAUSE_MS << *setbacks;

	*setbacks = Min(*setbacks + 1, MOST_DOUBLINGS);
	return pause;
}

void
agenda_end_visit(const Visit *visit)
{
	Item *item = enter_item(visit->relid);
	int64 now = agenda_now();

	item->vacuumed = visit->vacuumed;
	item->excused = (uint8) (visit->excused | visit->failed);
	if (visit->failed)
		item->excused_until = now + next_pause(&item->failures);
	else if (!visit->excused)
		item->failures = 0;

	if (item->last_write == 0)
		item->due = NOT_DUE;
	if (item->excused)
		item->due = Min(item->due, item->excused_until);
	if (visit->has_worked)
		item->postponements = 0;
	if (visit->is_unfinished)
	{
		int64 pause = next_pause(&item->postponements);

		item->due = Min(item->due, now + pause);
	}
	if (visit->ripens_in > 0)
		item->due = Min(item->due, now + visit->ripens_in / 1000 + FIRST_PAUSE_MS);
	if (item->due == NOT_DUE)
		remove_item(item);
}

void
agenda_begin_survey(void)
{
	Item *item = find_item(MyDatabaseId, InvalidOid);

	if (item)
		remove_item(item);
}

void
agenda_ask_survey(void)
{
	Item *item = enter_item(InvalidOid);

	item->due = Min(item->due, agenda_now() + PATIENCE_MS);
}

void
agenda_forget(Oid database)
{
	for (int i = agenda->count - 1; i >= 0; i--)
	{
		if (agenda->items[i].database == database)
			remove_item(&agenda->items[i]);
	}
	for (int i = 0; i < KNOWN_DATABASES; i++)
	{
		if (agenda->known[i] == database)
			agenda->known[i] = InvalidOid;
	}
}
