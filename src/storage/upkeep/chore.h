/*
 * chore.h
 *	  The kinds of upkeep that a table needs, and doing one.
 */
#ifndef CLUSTORE_CHORE_H
#define CLUSTORE_CHORE_H

/* In the order of doing.  The values are stored, and so frozen. */
typedef enum Chore
{
	CHORE_FLUSH,
	CHORE_MERGE,      /* as far as that is quick */
	CHORE_LONG_MERGE, /* whatever else the policy asks for */
	CHORE_VACUUM,
	CHORE_SHRINK, /* giving space back, once writes have stopped */
} Chore;

#define CHORE_COUNT (CHORE_SHRINK + 1)

typedef enum Outcome
{
	OUTCOME_NOTHING,   /* there was nothing to do */
	OUTCOME_WORKED,    /* and there may be more */
	OUTCOME_TOO_LONG,  /* for a visit that must be quick */
	OUTCOME_POSTPONED, /* someone else was in the way */
	OUTCOME_FAILED,
} Outcome;

/* One round of all a table's chores. */
typedef struct Visit
{
	Oid relid;
	bool is_idle;  /* writes have stopped */
	int64 written; /* rows, since they last had */
	bool may_be_long;
	bits32 excused;         /* a bit for each chore that failed not long ago */
	TransactionId vacuumed; /* the oldest transaction that the last vacuum had to respect */

	/* What the chores found. */
	bits32 failed;
	bool has_worked;
	bool is_unfinished;
	int64 ripens_in; /* microseconds until time alone brings more work; 0 for never */
} Visit;

/*
 * Does one piece of a chore in the current transaction, waiting for no other
 * upkeep and no DDL.  An error, unless it is a cancel, is logged and recorded in
 * the table's history, and not raised.
 */
extern Outcome chore_perform(Visit *visit, Chore chore);

/* Only merges are sure to run out of work. */
static inline bool
chore_goes_on(Chore chore, Outcome outcome)
{
	return outcome == OUTCOME_WORKED && (chore == CHORE_MERGE || chore == CHORE_LONG_MERGE);
}

#endif
