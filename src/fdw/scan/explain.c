/*
 * explain.c
 *	  What EXPLAIN shows of a scan.
 *
 * Where the operands are constants, partitions and slices are shown as the
 * engine gets them.  Otherwise they are not known until the scan starts, and
 * the conditions that will give them are shown instead.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/ruleutils.h"

#include "compat.h"
#include "fdw/callbacks.h"
#include "fdw/plan/conditions.h"
#include "fdw/scan/operands.h"
#include "fdw/scan/scan.h"
#include "storage/table/key_text.h"

/* Longer lists end with a count. */
#define MOST_SHOWN 10

typedef struct Explanation
{
	ExplainState *es;
	const TableRead *read;
	const Table *table;
	List *operands;
	List *context; /* for deparsing them */
	StringInfoData text;
} Explanation;

static void
emit(Explanation *work, const char *label)
{
	ExplainPropertyText(label, work->text.data, work->es);
	resetStringInfo(&work->text);
}

/*
 * A wrapper is not told of the nodes above it, where the executor's parameters
 * come from, so they are shown by number as the client's are.
 */
static Node *
number_parameters(Node *node, void *context)
{
	Param *parameter;

	if (!node || !IsA(node, Param))
		return expression_tree_mutator(node, number_parameters, context);
	parameter = copyObject((Param *) node);
	parameter->paramkind = PARAM_EXTERN;
	return (Node *) parameter;
}

static char *
operand_text(const Explanation *work, int operand)
{
	return deparse_expression(number_parameters(list_nth(work->operands, operand), NULL),
							  work->context, false, false);
}

static void
append_test(Explanation *work, Test test)
{
	static const char *const operators[] = {
		[PASS_LESS] = "<",    [PASS_LESS | PASS_EQUAL] = "<=",    [PASS_EQUAL] = "=",
		[PASS_GREATER] = ">", [PASS_GREATER | PASS_EQUAL] = ">=", [PASS_LESS | PASS_GREATER] = "<>",
	};
	StringInfo text = &work->text;

	appendStringInfoString(text, quote_identifier(test_attribute(work->table, test)->name));
	if (test.kind == TEST_NULL)
		appendStringInfoString(text, test.passes == PASS_NULL ? " IS NULL" : " IS NOT NULL");
	else if (test.kind == TEST_LIKE || test.kind == TEST_STARTS_WITH)
		appendStringInfo(text, " %s %s", test.kind == TEST_LIKE ? "LIKE" : "^@",
						 operand_text(work, test.operand));
	else if (test.kind == TEST_VALUE)
		appendStringInfo(text, " %s %s", operators[test.passes], operand_text(work, test.operand));
	else
		appendStringInfo(text, " %s %s (%s)", operators[test.passes],
						 test.kind == TEST_ANY ? "ANY" : "ALL", operand_text(work, test.operand));
}

static void
append_conditions(Explanation *work, const List *conditions, bool is_or)
{
	ListCell *cell;

	foreach (cell, conditions)
	{
		const List *condition = lfirst(cell);

		if (foreach_current_index(cell) > 0)
			appendStringInfoString(&work->text, is_or ? " OR " : " AND ");
		if (condition_is_test(condition))
		{
			append_test(work, condition_test(condition));
			continue;
		}
		appendStringInfoChar(&work->text, '(');
		append_conditions(work, junction_members(condition), junction_is_or(condition));
		appendStringInfoChar(&work->text, ')');
	}
}

static bool
is_constant(const Explanation *work, const List *conditions)
{
	ListCell *cell;

	foreach (cell, conditions)
	{
		const List *condition = lfirst(cell);

		if (condition_is_test(condition)
				? !IsA(list_nth(work->operands, condition_test(condition).operand), Const)
				: !is_constant(work, junction_members(condition)))
			return false;
	}
	return true;
}

/* The keys for conditions whose operands are all constants. */
static const KeySet *
constant_keys(const Explanation *work, const List *conditions)
{
	NullableDatum *values = palloc0(sizeof(NullableDatum) * list_length(work->operands));
	ListCell *cell;

	foreach (cell, work->operands)
	{
		const Const *operand = lfirst(cell);

		if (IsA(operand, Const))
			values[foreach_current_index(cell)] =
				(NullableDatum){operand->constvalue, operand->constisnull};
	}
	return keys_of_conditions(work->table, conditions, values);
}

static void
append_ranges(Explanation *work, KeyRanges ranges, int first_field, bool backward)
{
	StringInfo text = &work->text;

	if (ranges.count == 0)
		appendStringInfoString(text, "none");
	for (int i = 0; i < Min(ranges.count, MOST_SHOWN); i++)
	{
		const KeyRange *range = &ranges.items[i];

		appendStringInfoString(text, i > 0 ? ", " : "");
		if (slice_is_all(range->slice))
			appendStringInfoString(text, "all");
		else if (range->whole && first_field == 0)
			append_key_text(text, work->table, first_field, range->slice.start.prefix);
		else
			append_slice_text(text, work->table, first_field, range->slice, backward);
	}
	if (ranges.count > MOST_SHOWN)
		appendStringInfo(text, " and %d more", ranges.count - MOST_SHOWN);
}

/* Finds the clustering keys that all of the set's partitions have, if they have the same. */
static bool
common_clustering(const KeySet *keys, int depth, const KeySet **common, bool *found)
{
	if (!keys || depth == 0)
	{
		bool same = !*found || *common == keys;

		*common = keys;
		*found = true;
		return same;
	}
	for (int i = 0; i < keys->count; i++)
	{
		if (!common_clustering(keys->intervals[i].rest, depth - 1, common, found))
			return false;
	}
	return true;
}

static void
explain_partitions(Explanation *work, const List *own)
{
	const ScanSpec *spec = &work->read->spec;
	const List *known = is_constant(work, spec->keys) ? spec->keys : own;
	bool backward = spec->order.partitions_backward;

	if (is_constant(work, known))
		append_ranges(work,
					  keyset_partitions(&work->table->schema, constant_keys(work, known), backward,
										current_arena()),
					  0, backward);
	else
		append_conditions(work, own, false);
	emit(work, "Partitions");
}

/* The seek that conditions will need, judged by their operators alone. */
static Seek
seek_for_conditions(const Explanation *work, const List *conditions, bool reverse)
{
	Slice slice = reverse ? slice_reverse(SLICE_ALL) : SLICE_ALL;
	ListCell *cell;

	foreach (cell, conditions)
	{
		const List *condition = lfirst(cell);
		Bytes key = {(const uint8_t *) "", 1};
		Test test;
		int field;

		while (!condition_is_test(condition))
			condition = linitial(junction_members(condition));
		test = condition_test(condition);
		field = test_attribute(work->table, test)->field;
		if (test.passes == PASS_EQUAL && test.kind <= TEST_ALL)
			continue;
		if (test.passes &
			(work->table->schema.keys[field].descending != reverse ? PASS_GREATER : PASS_LESS))
			slice.end.prefix = key;
		else
			slice.start = (test.passes & PASS_EQUAL) ? bound_entering(reverse, key)
													 : bound_leaving(reverse, key);
		if (slice_is_prefix(slice))
			slice.end.prefix.size = 0;
	}
	return seek_for_slice(slice, reverse);
}

static void
explain_slices(Explanation *work, const List *own)
{
	const ScanSpec *spec = &work->read->spec;
	const Schema *stored = &work->table->schema;
	Schema schema = spec->order.reverse ? schema_reverse(stored) : *stored;
	const List *known = is_constant(work, spec->keys) ? spec->keys : own;
	const KeySet *clustering = &keyset_empty;
	bool found = false;
	Seek seek = seek_for_conditions(work, own, schema.reversed);

	if (is_constant(work, known) &&
		common_clustering(constant_keys(work, known), schema.partition_key_count, &clustering,
						  &found))
	{
		KeyRanges slices = keyset_slices(&schema, clustering, current_arena());

		append_ranges(work, slices, schema.partition_key_count, schema.reversed);
		if (slices.count > 0)
			seek = seek_for_slice(slices.items[0].slice, schema.reversed);
	}
	else
		append_conditions(work, own, false);
	emit(work, "Slices");
	ExplainPropertyText("Direction", schema.reversed ? "reverse" : "forward", work->es);
	ExplainPropertyText("Seek", seek_name(seek), work->es);
}

static void
explain_count(Explanation *work, const char *label, int operand)
{
	const Const *count;

	if (operand == NO_OPERAND)
		return;
	count = list_nth(work->operands, operand);
	if (IsA(count, Const) && !count->constisnull)
		ExplainPropertyInteger(label, NULL, DatumGetInt64(count->constvalue), work->es);
	else
		ExplainPropertyText(label, operand_text(work, operand), work->es);
}

static void
explain_work(const TableRead *read, ExplainState *es)
{
	ReadStats stats = read_stats(read);

	ExplainPropertyInteger("Runs Read", NULL, stats.runs_read, es);
	ExplainPropertyInteger("Runs Skipped", NULL, stats.runs_skipped, es);
	ExplainPropertyInteger("Blocks Read", NULL, stats.blocks_read, es);
	ExplainPropertyInteger("Blocks Skipped", NULL, stats.blocks_skipped, es);
	ExplainPropertyInteger("Tombstones Met", NULL, stats.tombstones, es);
}

static void
explain_aggregates(Explanation *work, const ScanSpec *spec)
{
	static const char *const names[] = {
		[TALLY_COUNT] = "count", [TALLY_SUM] = "sum", [TALLY_MEAN] = "avg",
		[TALLY_MIN] = "min",     [TALLY_MAX] = "max",
	};
	List *aggregates = NIL;
	ListCell *cell;

	foreach (cell, spec->summaries)
	{
		Summary summary = summary_from_list(lfirst(cell));
		const char *argument = "*";

		if (summary.attribute != InvalidAttrNumber)
			argument = quote_identifier(table_attribute(work->table, summary.attribute)->name);
		if (!summary.is_group)
			aggregates = lappend(aggregates, psprintf("%s(%s)", names[summary.kind], argument));
	}
	ExplainPropertyList(spec->by_partition ? "Aggregates Per Partition" : "Aggregates", aggregates,
						work->es);
}

static void
explain_read(Explanation *work)
{
	const TableRead *read = work->read;
	ExplainState *es = work->es;
	List *of_partitions = NIL;
	List *of_clustering = NIL;
	ListCell *cell;

	foreach (cell, read->spec.keys)
	{
		if (condition_tests_clustering(read->table, lfirst(cell)))
			of_clustering = lappend(of_clustering, lfirst(cell));
		else
			of_partitions = lappend(of_partitions, lfirst(cell));
	}
	explain_partitions(work, of_partitions);
	if (read->spec.order.interleaved || read->spec.order.partitions_backward)
		ExplainPropertyText("Partition Order", read->spec.order.interleaved ? "merged" : "reverse",
							es);
	explain_slices(work, of_clustering);

	if (read->spec.filter != NIL)
	{
		append_conditions(work, read->spec.filter, false);
		emit(work, "Column Filter");
	}
	explain_count(work,
				  read->spec.from_both_ends ? "Limit Per Partition End" : "Limit Per Partition",
				  read->spec.per_partition);
	explain_count(work, "Offset", read->spec.offset);
	explain_count(work, "Limit", read->spec.limit);
}

/* A node that aggregates a subquery leaves the read to the scan below it. */
void
clustoreExplainForeignScan(ForeignScanState *node, ExplainState *es)
{
	const TableRead *read = ((RowScan *) node->fdw_state)->read;
	ForeignScan *plan = (ForeignScan *) node->ss.ps.plan;
	ScanSpec spec = spec_from_list(plan->fdw_private);
	bool reads = plan->scan.scanrelid != 0;
	Explanation work = {es, read, read->table, plan->fdw_exprs,
						set_deparse_context_plan(es->deparse_cxt, &plan->scan.plan, NIL)};

	initStringInfo(&work.text);
	if (reads)
		explain_read(&work);
	if (spec.summaries != NIL)
		explain_aggregates(&work, &spec);
	if (reads && es->analyze)
		explain_work(read, es);
}
