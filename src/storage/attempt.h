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

/* What anyone may be told of an error: nothing that could quote a key or a value. */
extern char *public_error_text(const ErrorData *error);

/* Was the work merely in another transaction's way? */
extern bool error_is_transient(const ErrorData *error);

#endif
