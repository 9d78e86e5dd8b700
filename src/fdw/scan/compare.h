/*
 * compare.h
 *	  Comparing a column with a value of another type, in the column's own terms.
 */
#ifndef CLUSTORE_COMPARE_H
#define CLUSTORE_COMPARE_H

#include "engine/read/filter.h"
#include "storage/table/table.h"

typedef enum Comparability
{
	COMPARES_NOT,
	COMPARES_LOOSELY, /* a bound can be found that lets a little too much pass */
	COMPARES_EXACTLY,
} Comparability;

/* Both are base types of one B-tree operator family. */
extern Comparability comparability(Oid column_type, Oid operand_type);

/*
 * Restates "attribute <passes> operand" with a value of the attribute's type.
 * A loose comparison must not pass both PASS_LESS and PASS_GREATER, nor just
 * PASS_EQUAL.  May allocate in the current context.
 */
extern Predicate restate_comparison(const Attribute *attribute, int passes, Datum operand,
									Oid operand_type);

/* The literal start of a LIKE pattern.  *complete: only percent signs follow, and at least one. */
extern Bytes like_prefix(Bytes pattern, bool *complete);

#endif
