/*
 * agenda.h
 *	  Which tables are due for a visit, and when.
 *
 * The agenda is in shared memory.  An item without a table stands for all of
 * its database's: it takes the place of what was forgotten, at a restart or for
 * lack of room.  Moments are milliseconds on a clock that never steps.
 *
 * The caller holds agenda_lock(), which also protects the crew.
 */
#ifndef CLUSTORE_AGENDA_H
#define CLUSTORE_AGENDA_H

#include "storage/upkeep/chore.h"

#define NOT_DUE PG_INT64_MAX

/* What a transaction added to a table. */
typedef struct Writes
{
	int64 rows;
	int64 staged; /* how many of those */
	int64 runs;
	bool is_urgent; /* however little they are */
} Writes;

typedef struct Appointment
{
	Oid database;
	Oid relid;
	int64 due;
} Appointment;

extern void agenda_lock(void);
extern void agenda_unlock(void);
extern int64 agenda_now(void);

/* Asks for a survey, and returns true, if the database has had none since the server started. */
extern bool agenda_greet(void);

/* How many visits' worth of work they are. */
extern int64 agenda_weigh(Writes writes);

/* Returns whether the table's visit has come nearer, and weighs all that awaits it. */
extern bool agenda_add(Oid relid, Writes writes, int64 *backlog);

/* The first among the databases that pass a test. */
extern Appointment agenda_next(bool (*wanted)(Oid database));

/* If a visit begins and never ends, another follows. */
extern Visit agenda_begin_visit(Oid relid);
extern void agenda_end_visit(const Visit *visit);

/* A survey is a visit to each table.  One that is cut short must be asked for again. */
extern void agenda_ask_survey(void);
extern void agenda_begin_survey(void);

extern void agenda_forget(Oid database);

#endif
