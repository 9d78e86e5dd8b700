/*
 * per_partition.h
 *	  Finding that a query has a use for only the first rows of each partition.
 *
 * The other rows could not change its result, so the scan may leave them out as
 * if a condition had failed them.  PostgreSQL plans the rest as it always does.
 */
#ifndef CLUSTORE_PER_PARTITION_H
#define CLUSTORE_PER_PARTITION_H

#include "nodes/pathnodes.h"

/* Which end of a partition, in the stored order, the rows are wanted from. */
#define FROM_FIRST 0x01
#define FROM_LAST 0x02

typedef struct PartitionLimit
{
	Node *count; /* of type bigint; NULL if every row may matter */
	int ends;    /* none of them if either will do */
} PartitionLimit;

/* For min() and max(), GROUP BY, DISTINCT, DISTINCT ON, and bounded ranks in a window. */
extern PartitionLimit partition_limit_of_query(PlannerInfo *root, RelOptInfo *rel);

/* For ORDER BY with LIMIT, in case the rows have to be sorted. */
extern PartitionLimit partition_limit_of_sort(PlannerInfo *root, RelOptInfo *rel);

#endif
