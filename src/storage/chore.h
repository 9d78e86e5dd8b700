/*
 * chore.h
 *	  The kinds of upkeep that a table needs.
 */
#ifndef CLUSTORE_CHORE_H
#define CLUSTORE_CHORE_H

/* The values are stored, and so frozen. */
typedef enum Chore
{
	CHORE_FLUSH,
	CHORE_MERGE,      /* of the newest runs, as far as that is quick */
	CHORE_LONG_MERGE, /* whatever else the policy asks for */
	CHORE_TIDY,       /* giving space back, once writes have stopped */
} Chore;

#define CHORE_COUNT (CHORE_TIDY + 1)

typedef enum Outcome
{
	OUTCOME_DONE,
	OUTCOME_POSTPONED, /* someone else was in the way */
	OUTCOME_FAILED,
} Outcome;

#endif
