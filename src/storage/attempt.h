/*
 * attempt.h
 *	  Work whose failure must not fail the transaction.
 */
#ifndef CLUSTORE_ATTEMPT_H
#define CLUSTORE_ATTEMPT_H

/*
 * Calls "work" in a subtransaction and the current memory context, and returns
 * its error or NULL.  A cancel is not caught.  Unless "keep" is set, the
 * subtransaction is rolled back in any case, which releases its locks.
 */
extern ErrorData *attempt(void (*work)(void *), void *argument, bool keep);

#endif
