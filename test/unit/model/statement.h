/*
 * statement.h
 *	  Random writes, made to a memtable and to the model alike.
 */
#ifndef CLUSTORE_TEST_STATEMENT_H
#define CLUSTORE_TEST_STATEMENT_H

#include "model/model.h"

/*
 * How often each thing is done, in percent.  Many are zero in any one test:
 * the fast paths are open only to data that lacks something.
 */
typedef struct Habits
{
	int updates;
	int nulls;
	int omissions;
	int row_deletions;
	int range_deletions;
	int partition_deletions;
	int expiries;
	int explicit_times;
	int loads;
} Habits;

typedef struct Writer
{
	Model *model;
	Habits habits;
	int64_t clock;   /* the last tick */
	int64_t horizon; /* no write to come is older, and it is no later than the clock */
} Writer;

extern Habits habits_random(void);

/* Returns a sealed memtable.  "now" is the wall clock's time. */
extern Memtable *statement_random(Writer *writer, int64_t now, Arena *arena);

#endif
