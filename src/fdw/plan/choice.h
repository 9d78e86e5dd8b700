/*
 * choice.h
 *	  What a path has chosen about its scan, for the paths above it and for the plan.
 */
#ifndef CLUSTORE_CHOICE_H
#define CLUSTORE_CHOICE_H

#include "fdw/plan/conditions.h"

typedef struct ScanChoice
{
	ScanSpec spec; /* without conditions, attributes and operands */

	/* Expressions of type bigint, or NULL. */
	Node *limit;
	Node *offset;
	Node *per_partition;
} ScanChoice;

/* The list is a ForeignPath's fdw_private. */
extern List *choice_to_list(const ScanChoice *choice);
extern ScanChoice choice_of_path(const ForeignPath *path);

/* Adds the conditions to the choice, and sets *operands to the plan's fdw_exprs. */
extern ScanSpec choice_to_spec(const ScanChoice *choice, const Conditions *conditions,
							   List **operands);

/* False also for a table that has been proved empty, or whose size is yet to be estimated. */
extern bool rel_is_clustore(const RelOptInfo *rel);

extern Path *without_projection(Path *path);

/* The scan of a clustore table's rows that the path is, but for projection; or NULL. */
extern ForeignPath *row_scan_of_path(Path *path);

#endif
