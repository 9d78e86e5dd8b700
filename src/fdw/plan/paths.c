/*
 * paths.c
 *	  The ways to scan a table: in each useful order, and for each join that can seek.
 */
#include "postgres.h"

#include "access/table.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "optimizer/paths.h"
#include "optimizer/prep.h"
#include "optimizer/restrictinfo.h"

#include "compat.h"
#include "fdw/callbacks.h"
#include "fdw/modify/modify_plan.h"
#include "fdw/plan/ctid.h"
#include "fdw/plan/estimate.h"
#include "fdw/plan/order.h"

/* About what interleaving keeps for each partition. */
#define STRAND_SIZE 512

/* What it is worth, as a cost, not to hold up the writers of unrelated partitions. */
#define NEEDLESS_LOCKS_COST 5000

/* A scan of no more of each partition than the query has a use for. */
static ScanChoice
first_choice(const PlannedTable *planned)
{
	PartitionLimit limit = planned->partition_limit;
	ScanChoice choice = {EMPTY_SCAN_SPEC, .per_partition = limit.count};

	choice.spec.purpose = planned->purpose;
	choice.spec.wait_policy = planned->wait_policy;
	choice.spec.order.reverse = limit.count && limit.ends == FROM_LAST;
	choice.spec.from_both_ends = limit.count && limit.ends == (FROM_FIRST | FROM_LAST);
	return choice;
}

static void
estimate_size(PlannerInfo *root, RelOptInfo *rel)
{
	PlannedTable *planned = planned_table_of(rel);
	ScanChoice choice = first_choice(planned);
	ScanEstimate estimate = estimate_scan(root, rel, &planned->conditions, &choice);

	planned->partitions_read = estimate.partitions;
	planned->rows_read = estimate.rows_read;
	rel->rows = estimate.rows;
}

/* The executor rechecks no row of a foreign table, so the scan itself must lock. */
static void
choose_purpose(PlannerInfo *root, const RelOptInfo *rel, PlannedTable *planned)
{
	const PlanRowMark *mark = get_plan_rowmark(root->rowMarks, rel->relid);
	bool is_target = bms_is_member((int) rel->relid, root->all_result_relids);

	if (is_target && root->parse->commandType == CMD_DELETE)
		planned->purpose = SCAN_TO_DELETE;
	else if (is_target && root->parse->commandType == CMD_UPDATE)
		planned->purpose =
			update_may_move_rows(root, planned->table) ? SCAN_TO_DELETE : SCAN_TO_UPDATE;
	else if (mark && mark->strength != LCS_NONE)
	{
		planned->purpose = mark->strength >= LCS_FORNOKEYUPDATE ? SCAN_TO_LOCK : SCAN_TO_SHARE;
		planned->wait_policy = mark->waitPolicy;
	}
}

void
clustoreGetForeignRelSize(PlannerInfo *root, RelOptInfo *rel, Oid relid)
{
	Relation relation = table_open(relid, NoLock);
	PlannedTable *planned = palloc0(sizeof(PlannedTable));

	refuse_ctid(root, rel, relid);
	rel->fdw_private = planned;
	planned->table = table_get(relation);
	table_close(relation, NoLock);
	choose_purpose(root, rel, planned);
	estimate_table(planned);
	planned->analyzed = rel->tuples >= 0;
	rel->tuples = planned->rows;
	planned->conditions = conditions_analyze(root, rel, planned->table, rel->baserestrictinfo);
	planned->partition_limit = partition_limit_of_query(root, rel);
	estimate_size(root, rel);
}

/* Sets the choice's order, and returns how many of the wanted keys a scan can then give. */
static int
choose_order(RelOptInfo *rel, const Conditions *conditions, List *wanted, ScanChoice *choice)
{
	const PlannedTable *planned = planned_table_of(rel);
	ScanOrder *order = &choice->spec.order;
	bool reverse = order->reverse;
	int matched = order_match(rel, planned->table, conditions, wanted, order);

	if (choice->per_partition &&
		(order->interleaved || (order->reverse != reverse && planned->partition_limit.ends != 0)))
		return 0;

	/* A scan that locks takes one partition at a time. */
	if (order->interleaved && (planned->purpose != SCAN_TO_READ ||
							   planned->partitions_read * STRAND_SIZE > work_mem * 1024.0))
		return 0;
	return matched;
}

static Path *
make_scan_path(PlannerInfo *root, RelOptInfo *rel, const Conditions *conditions, Relids outer,
			   const ScanChoice *choice)
{
	ScanEstimate estimate = estimate_scan(root, rel, conditions, choice);
	ForeignPath *path = blank_scan_path(root, rel, outer);

	path->path.rows = Min(estimate.rows, rel->rows);
	path->path.startup_cost = estimate.startup_cost;
	path->path.total_cost = estimate.total_cost;
	path->fdw_private = choice_to_list(choice);
	return &path->path;
}

/* Adds a path that gives as many of the wanted keys as it can; none if that is none of some. */
static void
add_scan_path(PlannerInfo *root, RelOptInfo *rel, const Conditions *conditions, Relids outer,
			  List *wanted)
{
	ScanChoice choice = first_choice(planned_table_of(rel));
	int matched = choose_order(rel, conditions, wanted, &choice);
	Path *path;

	if (wanted != NIL && matched == 0)
		return;
	path = make_scan_path(root, rel, conditions, outer, &choice);
	path->pathkeys = list_truncate(list_copy(wanted), matched);
	add_path(rel, path);
}

static void
add_parallel_path(PlannerInfo *root, RelOptInfo *rel)
{
	const PlannedTable *planned = planned_table_of(rel);
	ScanChoice choice = first_choice(planned);
	int workers;
	Path *path;

	if (!rel->consider_parallel || rel->lateral_relids || choice.per_partition)
		return;
	workers = compute_parallel_worker(rel, heap_pages_for_rows(planned->rows_read), -1,
									  max_parallel_workers_per_gather);
	if (workers == 0)
		return;
	path = make_scan_path(root, rel, &planned->conditions, NULL, &choice);
	path->parallel_aware = true;
	path->parallel_workers = workers;
	estimate_sharing(path);
	add_partial_path(rel, path);
}

/* If no scan gives the query's order, its LIMIT may still spare the Sort most rows. */
static void
limit_rows_to_sort(PlannerInfo *root, RelOptInfo *rel)
{
	PlannedTable *planned = planned_table_of(rel);
	ScanChoice choice = first_choice(planned);

	if (choice.per_partition || !root->parse->limitCount ||
		choose_order(rel, &planned->conditions, root->query_pathkeys, &choice) ==
			list_length(root->query_pathkeys))
		return;
	planned->partition_limit = partition_limit_of_sort(root, rel);
	estimate_size(root, rel);
}

static void
add_scan_paths(PlannerInfo *root, RelOptInfo *rel, const Conditions *conditions, Relids outer)
{
	const PlannedTable *planned = planned_table_of(rel);

	add_scan_path(root, rel, conditions, outer, NIL);
	if (root->query_pathkeys != NIL)
		add_scan_path(root, rel, conditions, outer, root->query_pathkeys);
	if (rel->joininfo != NIL || rel->has_eclass_joins)
	{
		add_scan_path(root, rel, conditions, outer, order_of_key(root, rel, planned->table, false));
		add_scan_path(root, rel, conditions, outer, order_of_key(root, rel, planned->table, true));
	}
}

static bool
member_is_attribute(PlannerInfo *root, RelOptInfo *rel, EquivalenceClass *class,
					EquivalenceMember *member, void *attribute)
{
	return expression_attribute(rel, planned_table_of(rel)->table, (Node *) member->em_expr) ==
		   attribute;
}

/* The join clauses that could narrow the keys, if their other relations were scanned first. */
static List *
seekable_join_clauses(PlannerInfo *root, RelOptInfo *rel)
{
	const Table *table = planned_table_of(rel)->table;
	List *candidates = list_copy(rel->joininfo);
	List *clauses = NIL;
	ListCell *cell;

	for (int field = 0; rel->has_eclass_joins && field < table->schema.key_count; field++)
		candidates =
			list_concat(candidates, generate_implied_equalities_for_column(
										root, rel, member_is_attribute,
										(void *) table->by_field[field], rel->lateral_referencers));
	foreach (cell, candidates)
	{
		RestrictInfo *clause = lfirst(cell);

		if (join_clause_is_movable_to(clause, rel) &&
			conditions_analyze(root, rel, table, list_make1(clause)).keys != NIL)
			clauses = lappend(clauses, clause);
	}
	return clauses;
}

static List *
add_distinct_set(List *sets, Relids set)
{
	ListCell *cell;

	foreach (cell, sets)
	{
		if (bms_equal(lfirst(cell), set))
			return sets;
	}
	return lappend(sets, set);
}

/* One set of outer relations for each such clause, and one for all of them. */
static List *
useful_outer_sets(PlannerInfo *root, RelOptInfo *rel)
{
	List *sets = NIL;
	Relids all = NULL;
	ListCell *cell;

	foreach (cell, seekable_join_clauses(root, rel))
	{
		Relids outer = bms_del_member(
			bms_union(lfirst_node(RestrictInfo, cell)->clause_relids, rel->lateral_relids),
			(int) rel->relid);

		if (bms_is_empty(outer))
			continue;
		sets = add_distinct_set(sets, outer);
		all = bms_union(all, outer);
	}
	return all ? add_distinct_set(sets, all) : NIL;
}

/* A scan that leaves a join's conditions to the join locks partitions that nothing matches. */
static void
charge_for_locks(RelOptInfo *rel)
{
	ListCell *cell;

	foreach (cell, rel->pathlist)
	{
		((Path *) lfirst(cell))->startup_cost += NEEDLESS_LOCKS_COST;
		((Path *) lfirst(cell))->total_cost += NEEDLESS_LOCKS_COST;
	}
}

void
clustoreGetForeignPaths(PlannerInfo *root, RelOptInfo *rel, Oid relid)
{
	const PlannedTable *planned = planned_table_of(rel);
	List *outer_sets = useful_outer_sets(root, rel);
	ListCell *cell;

	limit_rows_to_sort(root, rel);
	add_scan_paths(root, rel, &planned->conditions, rel->lateral_relids);
	add_parallel_path(root, rel);
	if (outer_sets != NIL && planned->purpose != SCAN_TO_READ &&
		!conditions_pin(&planned->conditions, 0))
		charge_for_locks(rel);
	foreach (cell, outer_sets)
	{
		ParamPathInfo *parameters = get_baserel_parampathinfo(root, rel, lfirst(cell));
		Conditions conditions =
			conditions_analyze(root, rel, planned->table,
							   list_concat_copy(rel->baserestrictinfo, parameters->ppi_clauses));

		add_scan_path(root, rel, &conditions, lfirst(cell), NIL);
	}
}
