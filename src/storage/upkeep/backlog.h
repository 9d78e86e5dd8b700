/*
 * backlog.h
 *	  The writers' part in upkeep.
 *
 * As a transaction commits, it puts what it wrote on the agenda.  If no worker
 * can be had, or none keeps up, it then does the chores itself: at that point it
 * holds their locks only briefly, and runs no query that they could disturb.
 */
#ifndef CLUSTORE_BACKLOG_H
#define CLUSTORE_BACKLOG_H

#include "storage/table/table.h"

extern void backlog_init(void);

/* Rows have gone to staging or to a new run. */
extern void backlog_note(const Table *table, int64 rows, bool as_run);

/* Something other than a write may have left work: new options, or upkeep by hand. */
extern void backlog_note_change(const Table *table);

/* The first use of a database after a restart takes up the work that was left. */
extern void backlog_note_use(const Table *table);

#endif
