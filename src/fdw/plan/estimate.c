/*
 * estimate.c
 *	  Row counts and costs.
 */
#include "postgres.h"

#include <math.h>

#include "access/table.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "storage/bufmgr.h"
#include "utils/snapmgr.h"

#include "fdw/plan/estimate.h"

#define ROWS_PER_PAGE 80

/* A cached plan outlives the size that it was made for, so no table counts as smaller. */
#define LEAST_ROWS 1000.0

/* Finding a block and opening it, in units of cpu_operator_cost. */
#define SEEK_OPERATIONS 200

/* In the same units: decoding a row, and adding a value to a tally. */
#define DECODE_OPERATIONS 0.5
#define TALLY_OPERATIONS 0.1

/* Handing a row to the executor, in units of cpu_tuple_cost. */
#define HANDING_UP 0.5

/* For a limit per partition that is not known until the scan starts. */
#define LIKELY_LIMIT 10

static double
staged_rows(Table *table)
{
	Relation staging = table_open(store_ids(table)->staging, AccessShareLock);
	double pages = RelationGetNumberOfBlocks(staging);

	table_close(staging, NoLock);
	return pages * ROWS_PER_PAGE;
}

double
heap_pages_for_rows(double rows)
{
	return ceil(rows / ROWS_PER_PAGE);
}

static int
compare_first_partitions(const void *a, const void *b)
{
	return bytes_compare((*(const RunHeader *const *) a)->first_partition,
						 (*(const RunHeader *const *) b)->first_partition);
}

/* Runs whose ranges overlap are taken to have the same partitions. */
static double
count_partitions(RunList runs)
{
	double before = 0;
	double overlapping = 0;
	Bytes reach = {0};

	qsort(runs.items, runs.count, sizeof(RunHeader *), compare_first_partitions);
	for (int i = 0; i < runs.count; i++)
	{
		const RunHeader *run = runs.items[i];
		int order = bytes_compare(run->first_partition, reach);

		if (order >= 0)
		{
			before += overlapping - (order == 0);
			overlapping = 0;
		}
		overlapping = Max(overlapping, (double) run->partitions);
		if (bytes_compare(run->last_partition, reach) > 0)
			reach = run->last_partition;
	}
	return Max(before + overlapping, 1);
}

void
estimate_table(PlannedTable *planned)
{
	if (ActiveSnapshotSet())
		planned->runs = runs_list(planned->table, GetActiveSnapshot());
	for (int i = 0; i < planned->runs.count; i++)
	{
		planned->rows += (double) planned->runs.items[i]->rows;
		planned->bytes += (double) planned->runs.items[i]->stored_bytes;
	}
	planned->rows = Max(planned->rows + staged_rows(planned->table), LEAST_ROWS);
	if (!schema_has_clustering(&planned->table->schema))
		planned->partitions = planned->rows;
	else if (planned->runs.count == 0)
		planned->partitions = sqrt(planned->rows);
	else
		planned->partitions = Min(count_partitions(planned->runs), planned->rows);
}

/* How many combinations the conditions list for these key columns; 0 if they leave one open. */
static double
count_listed(const Conditions *conditions, int field, int end_field)
{
	double count = 1;

	for (; field < end_field; field++)
		count *= conditions->listed[field];
	return count;
}

/* The selectivity of the key clauses that test nothing but the partition key, or of the others. */
static Selectivity
key_selectivity(PlannerInfo *root, RelOptInfo *rel, const Conditions *conditions,
				bool of_partitions)
{
	const Table *table = planned_table_of(rel)->table;
	List *clauses = NIL;
	ListCell *clause;
	ListCell *condition;

	forboth (clause, conditions->key_clauses, condition, conditions->keys)
	{
		if (condition_tests_clustering(table, lfirst(condition)) != of_partitions)
			clauses = lappend(clauses, lfirst(clause));
	}
	return clauselist_selectivity(root, clauses, (int) rel->relid, JOIN_INNER, NULL);
}

static double
most_per_partition(PlannerInfo *root, const ScanChoice *choice)
{
	const Const *count;

	if (!choice->per_partition)
		return INFINITY;
	count = (const Const *) estimate_expression_value(root, choice->per_partition);
	if (!IsA(count, Const) || count->constisnull)
		return LIKELY_LIMIT;
	return clamp_row_est((double) DatumGetInt64(count->constvalue)) *
		   (choice->spec.from_both_ends ? 2 : 1);
}

static void
estimate_rows(PlannerInfo *root, RelOptInfo *rel, const Conditions *conditions, double limit,
			  ScanEstimate *estimate)
{
	const PlannedTable *planned = planned_table_of(rel);
	const Schema *schema = &planned->table->schema;
	double partitions = count_listed(conditions, 0, schema->partition_key_count);
	double names = count_listed(conditions, schema->partition_key_count, schema->key_count);
	double per_partition = planned->rows / planned->partitions;
	List *others =
		list_difference_ptr(list_union_ptr(conditions->filter_clauses, conditions->local_clauses),
							conditions->key_clauses);
	Selectivity passing = clauselist_selectivity(root, others, (int) rel->relid, JOIN_INNER, NULL);

	if (partitions == 0)
		partitions = planned->partitions * key_selectivity(root, rel, conditions, true);
	else if (planned->analyzed)
	{
		/* Statistics know the large partitions, but not those that came after them. */
		double rows = planned->rows * key_selectivity(root, rel, conditions, true);

		per_partition = Max(per_partition, rows / partitions);
	}
	per_partition = names > 0 ? Min(names, per_partition)
							  : per_partition * key_selectivity(root, rel, conditions, false);
	if (per_partition * passing > limit)
		per_partition = limit / passing;

	estimate->partitions = clamp_row_est(partitions);
	estimate->rows_read = clamp_row_est(Min(partitions, planned->partitions) * per_partition);
	estimate->rows = clamp_row_est(estimate->rows_read * passing);
}

ScanEstimate
estimate_scan(PlannerInfo *root, RelOptInfo *rel, const Conditions *conditions,
			  const ScanChoice *choice)
{
	const PlannedTable *planned = planned_table_of(rel);
	Cost seek = SEEK_OPERATIONS * cpu_operator_cost;
	ScanEstimate estimate;
	QualCost local;
	double share;
	double handed_up;

	estimate_rows(root, rel, conditions, most_per_partition(root, choice), &estimate);
	cost_qual_eval(&local, conditions->local_clauses, root);
	share = estimate.rows_read / planned->rows;
	handed_up = conditions->local_clauses != NIL ? estimate.rows_read : estimate.rows;

	estimate.startup_cost = seek + local.startup + rel->reltarget->cost.startup;
	estimate.total_cost = estimate.startup_cost + seq_page_cost * share * planned->bytes / BLCKSZ +
						  seek * (estimate.partitions - 1) * Max(1 - share, 0.05) +
						  DECODE_OPERATIONS * cpu_operator_cost * estimate.rows_read +
						  (HANDING_UP * cpu_tuple_cost + local.per_tuple) * handed_up +
						  rel->reltarget->cost.per_tuple * estimate.rows;
	if (choice->spec.order.interleaved)
	{
		estimate.startup_cost += seek * estimate.partitions;
		estimate.total_cost += seek * estimate.partitions +
							   cpu_operator_cost * handed_up * (2 + log2(estimate.partitions));
	}
	return estimate;
}

/* As PostgreSQL reckons: the more workers, the more the leader is busy with their rows. */
static double
parallel_divisor(const Path *path)
{
	if (path->parallel_workers == 0)
		return 1;
	return path->parallel_workers +
		   (parallel_leader_participation ? Max(1 - 0.3 * path->parallel_workers, 0) : 0);
}

void
estimate_sharing(Path *path)
{
	path->rows = clamp_row_est(path->rows / parallel_divisor(path));
	path->total_cost =
		path->startup_cost + (path->total_cost - path->startup_cost) / parallel_divisor(path);
}

/* Counts and extremes are mostly in the blocks' headers. */
static bool
needs_values(const PlannedTable *planned, const ScanSpec *spec)
{
	ListCell *cell;

	foreach (cell, spec->summaries)
	{
		TallyKind kind = summary_from_list(lfirst(cell)).kind;

		if (kind == TALLY_SUM || kind == TALLY_MEAN)
			return true;
	}
	return planned->conditions.filter != NIL;
}

void
estimate_aggregation(PlannerInfo *root, Path *path, const Path *scan, const ScanSpec *spec,
					 List *having)
{
	const PlannedTable *planned = planned_table_of(scan->parent);
	double partitions = clamp_row_est(planned->partitions_read / parallel_divisor(scan));
	double groups = spec->by_partition ? Min(partitions, scan->rows) : 1;
	double operations = needs_values(planned, spec)
							? TALLY_OPERATIONS * list_length(spec->summaries)
							: TALLY_OPERATIONS - DECODE_OPERATIONS;
	Cost per_row = operations * cpu_operator_cost - HANDING_UP * cpu_tuple_cost;
	Cost reading = Max(scan->total_cost - scan->startup_cost + per_row * scan->rows, 0);
	QualCost test;

	cost_qual_eval(&test, having, root);
	path->rows = clamp_row_est(groups * clauselist_selectivity(root, having, 0, JOIN_INNER, NULL));
	path->startup_cost =
		scan->startup_cost + test.startup + path->pathtarget->cost.startup + reading / groups;
	path->total_cost = path->startup_cost + reading - reading / groups +
					   (HANDING_UP * cpu_tuple_cost + test.per_tuple) * groups +
					   path->pathtarget->cost.per_tuple * path->rows;
}
