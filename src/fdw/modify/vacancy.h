/*
 * vacancy.h
 *	  Testing whether keys are free, for ON CONFLICT and for rows that move.
 *
 * The answer must count what the statement itself has written.  Sending its
 * buffer before each test would put a whole load through staging, so the
 * table is opened again only for a key that the statement has touched since.
 */
#ifndef CLUSTORE_VACANCY_H
#define CLUSTORE_VACANCY_H

#include "storage/write/lookup.h"

typedef struct Vacancies Vacancies;

extern Vacancies *vacancies_create(Mutation *mutation, MemoryContext context);
extern void vacancies_close(Vacancies *vacancies);

/*
 * Locks the partition of mutation->key, and looks at all that had committed by
 * then.  Above READ COMMITTED, fails if the transaction's snapshot disagrees.
 * If the key is free, the caller is taken to write it.
 */
extern KeyState vacancies_claim(Vacancies *vacancies);

/* The caller must report each row that it deletes. */
extern void vacancies_note_deletion(Vacancies *vacancies, const RowKey *key);

#endif
