/*
 * order.h
 *	  From the sort orders that a query wants to the direction of a scan.
 */
#ifndef CLUSTORE_ORDER_H
#define CLUSTORE_ORDER_H

#include "fdw/plan/conditions.h"

/* Does the operator, which may be invalid, sort the attribute's values as they are stored? */
extern bool operator_sorts_as_stored(const Attribute *attribute, Oid sort_operator, Oid collation,
									 bool *descending);

/* The operator by which an aggregate such as min() gives its first value; else invalid. */
extern Oid aggregate_sort_operator(const Aggref *aggregate);

/* The first key column from "field" on that may have several values in one scan. */
extern int order_skip_pinned(const Table *table, const Conditions *conditions, int field);

/*
 * Returns how many of the leading path keys a scan in *order satisfies.  What
 * they leave open in *order stays as it was.
 */
extern int order_match(const RelOptInfo *rel, const Table *table, const Conditions *conditions,
					   const List *pathkeys, ScanOrder *order);

/* The key's order as path keys, as far as the query has a use for them. */
extern List *order_of_key(PlannerInfo *root, RelOptInfo *rel, const Table *table, bool descending);

#endif
