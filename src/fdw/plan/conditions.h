/*
 * conditions.h
 *	  Sorting a scan's clauses into those for slices, the column filter and PostgreSQL.
 */
#ifndef CLUSTORE_CONDITIONS_H
#define CLUSTORE_CONDITIONS_H

#include "nodes/pathnodes.h"

#include "fdw/spec.h"
#include "storage/table/table.h"

typedef struct Conditions
{
	List *keys; /* these two are as in ScanSpec */
	List *filter;
	List *operands;

	/* Lists of RestrictInfo.  A clause that only narrows the slices is also local. */
	List *key_clauses;
	List *filter_clauses;
	List *local_clauses;

	/* For each key column: how many values the keys allow it, or 0 if they list none. */
	double listed[MAX_KEY_COLUMNS];
	uint32 pinned; /* a bit for each key column that has just one value in any one scan */
} Conditions;

extern Conditions conditions_analyze(PlannerInfo *root, RelOptInfo *rel, const Table *table,
									 List *clauses);

/* The attribute of "rel" that an expression is, but for relabelling; or NULL. */
extern const Attribute *expression_attribute(const RelOptInfo *rel, const Table *table,
											 Node *expression);

/* The B-tree operator family in whose order, if any, the attribute's values are stored. */
extern Oid attribute_family(const Attribute *attribute);

/* The collation may be invalid. */
extern bool equality_is_bytewise(Oid collation);

extern bool condition_tests_clustering(const Table *table, const List *condition);

static inline bool
conditions_pin(const Conditions *conditions, int field)
{
	return (conditions->pinned >> field & 1) != 0;
}

#endif
