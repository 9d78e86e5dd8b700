/*
 * crew.h
 *	  The background workers: starting them, and giving each its work.
 *
 * A worker starts out unconnected, and waits until something is due in a
 * database that has none.  Then it takes a seat, and serves that database until
 * it falls quiet.  At most one waits at a time; being in no database, it is in
 * nobody's way however long it sleeps.
 *
 * The caller holds agenda_lock().
 */
#ifndef CLUSTORE_CREW_H
#define CLUSTORE_CREW_H

#include "storage/upkeep/agenda.h"

/* Has the current database's agenda looked at.  Returns false if no worker can be had. */
extern bool crew_summon(void);

/*
 * The rest is for workers.  This gives the next appointment of the caller, who
 * is to exit if there is none.  It is due if it names a database.
 */
extern Appointment crew_next(void);

/* Leaves the database to another worker, to be free for long work.  Only one may at a time. */
extern bool crew_step_aside(void);

/* To be called however the worker exits. */
extern void crew_leave(void);

#endif
