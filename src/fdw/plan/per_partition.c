/*
 * per_partition.c
 *	  The query shapes that a limit per partition serves.
 *
 * All rest on one argument.  If the query forms groups that never split a
 * partition, and wants the first n rows of each in an order that is the stored
 * one within any partition, then those are among the first n of the partitions.
 * So it does not matter how the partitions themselves sort.
 */
#include "postgres.h"

#include "catalog/pg_opfamily.h"
#include "catalog/pg_type.h"
#include "common/int.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/appendinfo.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "fdw/plan/estimate.h"
#include "fdw/plan/order.h"
#include "fdw/plan/per_partition.h"

#define NO_PARTITION_LIMIT ((PartitionLimit){0})

typedef struct Subject
{
	PlannerInfo *root;
	RelOptInfo *rel;
	const Table *table;
	const Conditions *conditions;
} Subject;

/* Restates an expression of the query for a table that may be a child of the one it names. */
static Node *
for_child(PlannerInfo *root, Index relid, Node *expression)
{
	AppendRelInfo *link = root->append_rel_array ? root->append_rel_array[relid] : NULL;

	if (!link)
		return expression;
	return adjust_appendrel_attrs(root, for_child(root, link->parent_relid, expression), 1, &link);
}

static const Attribute *
attribute_of(const Subject *subject, Node *expression)
{
	return expression_attribute(subject->rel, subject->table,
								for_child(subject->root, subject->rel->relid, expression));
}

/* Do all the rows of a partition have equal values of the expression? */
static bool
is_shared(const Subject *subject, Node *expression)
{
	ListCell *cell;

	if (contain_volatile_functions(expression) || contain_subplans(expression))
		return false;
	foreach (cell, pull_var_clause(expression, PVC_INCLUDE_AGGREGATES | PVC_INCLUDE_WINDOWFUNCS |
												   PVC_INCLUDE_PLACEHOLDERS))
	{
		const Attribute *attribute = attribute_of(subject, lfirst(cell));

		if (!attribute || !attribute_is_shared(subject->table, attribute))
			return false;

		/* A function could tell two spellings of one key apart. */
		if (codec_has_spelling(&attribute->codec) && lfirst(cell) != expression)
			return false;
	}
	return true;
}

static bool
groups_whole_partitions(const Subject *subject, List *clauses)
{
	ListCell *cell;

	foreach (cell, get_sortgrouplist_exprs(clauses, subject->root->processed_tlist))
	{
		if (!is_shared(subject, lfirst(cell)))
			return false;
	}
	return true;
}

/* The end of a partition where the expression is least by this operator; 0 if it is not a key's. */
static int
end_for_sort(const Subject *subject, Node *expression, Oid sort_operator, int field)
{
	const Attribute *attribute = attribute_of(subject, expression);
	bool descending;

	if (!attribute || attribute->kind != ATTRIBUTE_KEY || attribute->field != field ||
		!operator_sorts_as_stored(attribute, sort_operator, exprCollation(expression), &descending))
		return 0;
	return descending == subject->table->schema.keys[field].descending ? FROM_FIRST : FROM_LAST;
}

static int
first_free_clustering(const Subject *subject)
{
	return order_skip_pinned(subject->table, subject->conditions,
							 subject->table->schema.partition_key_count);
}

/*
 * Limits each partition to the "count" rows that the clauses sort first.  Unless
 * ties are "harmless", the clauses must leave none.
 */
static PartitionLimit
first_in_order(const Subject *subject, List *clauses, Node *count, bool ties_are_harmless)
{
	int key_count = subject->table->schema.key_count;
	int field = first_free_clustering(subject);
	PartitionLimit limit = {count, 0};

	for (int i = 0; i < list_length(clauses) && field < key_count; i++)
	{
		SortGroupClause *clause = list_nth(clauses, i);
		Node *expression = get_sortgroupclause_expr(clause, subject->root->processed_tlist);
		const Attribute *attribute = attribute_of(subject, expression);
		int end;

		if (is_shared(subject, expression) ||
			(attribute && attribute->kind == ATTRIBUTE_KEY &&
			 (attribute->field < field || conditions_pin(subject->conditions, attribute->field))))
			continue;
		end = end_for_sort(subject, expression, clause->sortop, field);
		if (end == 0 || (limit.ends != 0 && limit.ends != end))
			return NO_PARTITION_LIMIT;
		limit.ends = end;
		field = order_skip_pinned(subject->table, subject->conditions, field + 1);
	}
	return ties_are_harmless || field == key_count ? limit : NO_PARTITION_LIMIT;
}

static Node *
bigint_constant(int64 value)
{
	return (Node *) makeConst(INT8OID, -1, InvalidOid, sizeof(int64), Int64GetDatum(value), false,
							  true);
}

/* Could the aggregate do with one row of each partition?  Adds the end that it must be from. */
static bool
needs_one_row(const Subject *subject, Aggref *aggregate, int *ends)
{
	Oid sort_operator = aggregate_sort_operator(aggregate);
	Node *argument;
	int end;

	if (list_length(aggregate->args) != 1 || aggregate->aggfilter)
		return false;
	argument = (Node *) linitial_node(TargetEntry, aggregate->args)->expr;
	if (is_shared(subject, argument))
		return OidIsValid(sort_operator) || aggregate->aggdistinct != NIL;
	end = end_for_sort(subject, argument, sort_operator, first_free_clustering(subject));
	*ends |= end;
	return end != 0;
}

static PartitionLimit
limit_for_groups(const Subject *subject)
{
	const Query *query = subject->root->parse;
	PartitionLimit limit = {bigint_constant(1), 0};
	ListCell *cell;

	if (query->groupingSets != NIL || !groups_whole_partitions(subject, query->groupClause))
		return NO_PARTITION_LIMIT;
	foreach (cell, pull_var_clause(
					   (Node *) list_make2(subject->root->processed_tlist, query->havingQual),
					   PVC_INCLUDE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS | PVC_RECURSE_PLACEHOLDERS))
	{
		if (IsA(lfirst(cell), Aggref) && !needs_one_row(subject, lfirst(cell), &limit.ends))
			return NO_PARTITION_LIMIT;
	}
	return limit;
}

/*
 * PostgreSQL gives a rising window function a run condition if an outer query
 * bounds it from above.  Returns that bound, as a bigint.
 */
static Node *
bound_of_rank(WindowFunc *function, const WindowClause *window)
{
	ListCell *cell;

	foreach (cell, window_run_conditions(function, window))
	{
		Node *bound = run_condition_operand(lfirst(cell));

		if (op_in_opfamily(run_condition_operator(lfirst(cell)), INTEGER_BTREE_FAM_OID) &&
			!contain_subplans(bound))
			return eval_const_expressions(
				NULL, coerce_to_target_type(NULL, bound, exprType(bound), INT8OID, -1,
											COERCION_IMPLICIT, COERCE_IMPLICIT_CAST, -1));
	}
	return NULL;
}

/* Only ranks are sure not to look at the rows that would be left out. */
static PartitionLimit
limit_for_window(const Subject *subject)
{
	const Query *query = subject->root->parse;
	const WindowClause *window = linitial(query->windowClause);
	WindowFuncLists *functions = find_window_functions((Node *) subject->root->processed_tlist,
													   list_length(query->windowClause));
	bool ties_are_harmless = true;
	Node *bound = NULL;
	ListCell *cell;

	if (list_length(query->windowClause) != 1 ||
		!groups_whole_partitions(subject, window->partitionClause))
		return NO_PARTITION_LIMIT;
	foreach (cell, functions->windowFuncs[window->winref])
	{
		WindowFunc *function = lfirst(cell);

		if (function->winfnoid == F_RANK_ || function->winfnoid == F_DENSE_RANK_)
			ties_are_harmless = false;
		else if (function->winfnoid != F_ROW_NUMBER)
			return NO_PARTITION_LIMIT;
		if (!bound)
			bound = bound_of_rank(function, window);
	}
	return first_in_order(subject, window->orderClause, bound, ties_are_harmless);
}

/* PostgreSQL's filter comes after the limit, so it must pass all of a partition's rows or none. */
static bool
filters_whole_partitions(const Subject *subject)
{
	ListCell *cell;

	foreach (cell, subject->conditions->local_clauses)
	{
		if (!is_shared(subject, (Node *) lfirst_node(RestrictInfo, cell)->clause))
			return false;
	}
	return true;
}

/* Do the query's rows come straight from this scan, or from it and its siblings? */
static bool
find_subject(PlannerInfo *root, RelOptInfo *rel, Subject *subject)
{
	const PlannedTable *planned = planned_table_of(rel);

	*subject = (Subject){root, rel, planned->table, &planned->conditions};
	return root->parse->commandType == CMD_SELECT && root->rowMarks == NIL &&
		   bms_membership(root->all_baserels) == BMS_SINGLETON &&
		   filters_whole_partitions(subject) &&
		   first_free_clustering(subject) < planned->table->schema.key_count;
}

static bool
has_groups(const PlannerInfo *root)
{
	const Query *query = root->parse;

	return query->hasAggs || query->groupClause != NIL || query->groupingSets != NIL ||
		   root->hasHavingQual;
}

PartitionLimit
partition_limit_of_query(PlannerInfo *root, RelOptInfo *rel)
{
	const Query *query = root->parse;
	Subject subject;

	if (!find_subject(root, rel, &subject))
		return NO_PARTITION_LIMIT;
	if (has_groups(root))
		return limit_for_groups(&subject);

	/* The output is computed for every row here, and that may show. */
	if (contain_volatile_functions((Node *) root->processed_tlist))
		return NO_PARTITION_LIMIT;
	if (query->hasWindowFuncs)
		return limit_for_window(&subject);
	if (query->distinctClause == NIL || query->hasTargetSRFs ||
		!groups_whole_partitions(&subject, query->distinctClause))
		return NO_PARTITION_LIMIT;
	return first_in_order(&subject, query->sortClause, bigint_constant(1), true);
}

static bool
is_count(const Node *expression)
{
	return IsA(expression, Const) && !((const Const *) expression)->constisnull;
}

/* LIMIT plus OFFSET, if the scan can work that out for itself. */
static Node *
rows_to_sort(const Query *query)
{
	Node *limit = query->limitCount;
	Node *offset = query->limitOffset;
	int64 sum;

	if (!limit || query->limitOption == LIMIT_OPTION_WITH_TIES)
		return NULL;
	if (!offset)
		return contain_volatile_functions(limit) || contain_subplans(limit) ? NULL : limit;
	if (!is_count(limit) || !is_count(offset) ||
		pg_add_s64_overflow(DatumGetInt64(((Const *) limit)->constvalue),
							DatumGetInt64(((Const *) offset)->constvalue), &sum))
		return NULL;
	return bigint_constant(sum);
}

PartitionLimit
partition_limit_of_sort(PlannerInfo *root, RelOptInfo *rel)
{
	const Query *query = root->parse;
	Node *count = rows_to_sort(query);
	Subject subject;

	if (!count || !find_subject(root, rel, &subject) || has_groups(root) || query->hasWindowFuncs ||
		query->distinctClause != NIL || query->hasTargetSRFs)
		return NO_PARTITION_LIMIT;
	return first_in_order(&subject, query->sortClause, count, true);
}
