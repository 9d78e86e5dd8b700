/*
 * validate.h
 *	  Testing a table's rows against new constraints, as PostgreSQL does for heap.
 */
#ifndef CLUSTORE_VALIDATE_H
#define CLUSTORE_VALIDATE_H

#include "executor/tuptable.h"
#include "nodes/bitmapset.h"

#include "storage/table/table.h"

typedef enum BoundsTest
{
	BOUNDS_UNCHANGED,
	BOUNDS_ATTACHED,
	BOUNDS_NARROWED, /* it is in a default partition, which has gained a sibling */
} BoundsTest;

/* What the rows have not been tested against. */
typedef struct Validation
{
	Bitmapset *not_null; /* both of attribute numbers */
	Bitmapset *domains;
	List *checks; /* of Check */
	BoundsTest bounds;

	/* Whether statics alone show as a row, before and after the change. */
	bool showed_bare;
	bool shows_bare;
} Validation;

extern bool validation_is_needed(const Table *table, const Validation *validation);

/* Raises an error for the first row that fails.  Expressions run as the current user. */
extern void validate_rows(Relation relation, const Table *table, const Validation *validation);

/* The same for rows from elsewhere.  A "bare" one has the statics alone. */
typedef struct Validator Validator;

extern Validator *validator_begin(Relation relation, const Table *table,
								  const Validation *validation);
extern void validator_test(const Validator *validator, TupleTableSlot *row, bool bare);
extern void validator_end(Validator *validator);

#endif
