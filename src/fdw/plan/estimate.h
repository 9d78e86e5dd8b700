/*
 * estimate.h
 *	  How large a table is, and what a scan of it returns and costs.
 */
#ifndef CLUSTORE_ESTIMATE_H
#define CLUSTORE_ESTIMATE_H

#include "fdw/plan/choice.h"
#include "fdw/plan/per_partition.h"
#include "storage/store/runs.h"

/* What the planner knows of a clustore table: its RelOptInfo's fdw_private. */
typedef struct PlannedTable
{
	Table *table;
	ScanPurpose purpose;
	LockWaitPolicy wait_policy;
	double rows;
	double partitions;
	RunList runs;
	bool analyzed;
	double bytes;

	/* From its own restrictions, with no join's. */
	Conditions conditions;
	double partitions_read;
	double rows_read;
	PartitionLimit partition_limit;
} PlannedTable;

static inline PlannedTable *
planned_table_of(const RelOptInfo *rel)
{
	return rel->fdw_private;
}

typedef struct ScanEstimate
{
	double partitions; /* entered */
	double rows_read;  /* within the slices */
	double rows;       /* returned */
	Cost startup_cost;
	Cost total_cost;
} ScanEstimate;

/* Takes the sizes from the runs' headers, so they are right with no ANALYZE. */
extern void estimate_table(PlannedTable *planned);

/* PostgreSQL weighs tables against each other, and plans workers, by their pages. */
extern double heap_pages_for_rows(double rows);

extern ScanEstimate estimate_scan(PlannerInfo *root, RelOptInfo *rel, const Conditions *conditions,
								  const ScanChoice *choice);

/* Divides a path's rows and work among its workers and their leader. */
extern void estimate_sharing(Path *path);

/* Sets the rows and the costs of a path that aggregates what "scan" would give. */
extern void estimate_aggregation(PlannerInfo *root, Path *path, const Path *scan,
								 const ScanSpec *spec, List *having);

#endif
