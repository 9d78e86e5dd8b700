/*
 * aggregate_plan.c
 *	  Paths and plans that take the place of an Agg node directly above a scan.
 *
 * Over a table, the scan itself aggregates.  Over a subquery, the subquery's
 * plan stays as the outer plan of a node that takes the scan's batches: only so
 * do its tables get into the range table, to be locked and checked for access.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "optimizer/planmain.h"
#include "optimizer/tlist.h"
#include "parser/parsetree.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "fdw/plan/aggregate_plan.h"
#include "fdw/plan/choice.h"
#include "fdw/plan/estimate.h"
#include "fdw/plan/order.h"

/* The same for all the paths of a grouped relation, and its fdw_private. */
typedef struct Grouping
{
	RelOptInfo *input;
	RelOptInfo *scanned; /* the input, or the table in it */
	const Table *table;
	List *columns;   /* the Vars and Aggrefs that the scan gives */
	List *summaries; /* what each of them is, as in ScanSpec */
	List *having;
	bool by_partition;
} Grouping;

/* The attribute that an expression over the input is. */
static const Attribute *
attribute_of(const Grouping *grouping, Node *expression)
{
	while (IsA(expression, RelabelType))
		expression = (Node *) ((RelabelType *) expression)->arg;
	if (grouping->input != grouping->scanned)
	{
		const TargetEntry *entry = IsA(expression, Var)
									   ? get_tle_by_resno(grouping->input->subroot->processed_tlist,
														  ((Var *) expression)->varattno)
									   : NULL;

		expression = entry ? (Node *) entry->expr : NULL;
	}
	return expression_attribute(grouping->scanned, grouping->table, expression);
}

/* Are the groups just the partitions that the scan reads? */
static bool
groups_are_partitions(const Grouping *grouping, List *clauses, List *tlist)
{
	const Conditions *conditions = &planned_table_of(grouping->scanned)->conditions;
	Bitmapset *fields = NULL;
	ListCell *cell;

	foreach (cell, clauses)
	{
		Node *expression = get_sortgroupclause_expr(lfirst(cell), tlist);
		const Attribute *attribute = attribute_of(grouping, expression);

		if (!attribute || !attribute_is_shared(grouping->table, attribute))
			return false;
		if (op_in_opfamily(lfirst_node(SortGroupClause, cell)->eqop, attribute_family(attribute)) &&
			equality_is_bytewise(exprCollation(expression)))
			fields = bms_add_member(fields, attribute->field);
	}
	for (int field = 0; field < grouping->table->schema.partition_key_count; field++)
	{
		if (!bms_is_member(field, fields) && !conditions_pin(conditions, field))
			return false;
	}
	return true;
}

static bool
choose_tally(const Aggref *aggregate, const Attribute *attribute, TallyKind *kind)
{
	bool descending;

	switch (aggregate->aggfnoid)
	{
		case F_COUNT_ANY:
			*kind = TALLY_COUNT;
			return true;
		case F_SUM_INT2:
		case F_SUM_INT4:
		case F_SUM_INT8:
		case F_SUM_FLOAT4:
		case F_SUM_FLOAT8:
			*kind = TALLY_SUM;
			break;
		case F_AVG_INT2:
		case F_AVG_INT4:
		case F_AVG_INT8:
		case F_AVG_FLOAT4:
		case F_AVG_FLOAT8:
			*kind = TALLY_MEAN;
			break;
		default:
			if (!operator_sorts_as_stored(attribute, aggregate_sort_operator(aggregate),
										  aggregate->inputcollid, &descending) ||
				aggregate->aggtype != linitial_oid(aggregate->aggargtypes))
				return false;
			*kind = descending ? TALLY_MAX : TALLY_MIN;
			return !codec_has_spelling(&attribute->codec);
	}
	return attribute->codec.form == FORM_WORD &&
		   attribute->type == getBaseType(linitial_oid(aggregate->aggargtypes));
}

static bool
describe_aggregate(const Grouping *grouping, const Aggref *aggregate, Summary *summary)
{
	const Attribute *attribute;
	Node *argument;

	*summary = (Summary){.kind = TALLY_COUNT, .type = aggregate->aggtype};
	if (aggregate->aggfilter || aggregate->aggdistinct != NIL || aggregate->aggorder != NIL)
		return false;

	/* Only PostgreSQL knows the form of such a state. */
	if (DO_AGGSPLIT_SKIPFINAL(aggregate->aggsplit) && aggregate->aggtranstype == INTERNALOID)
		return false;
	if (list_length(aggregate->args) != 1)
		return aggregate->aggfnoid == F_COUNT_;

	argument = (Node *) linitial_node(TargetEntry, aggregate->args)->expr;
	if (IsA(argument, Const))
		return aggregate->aggfnoid == F_COUNT_ANY && !((Const *) argument)->constisnull;
	attribute = attribute_of(grouping, argument);
	if (!attribute || attribute->kind >= ATTRIBUTE_WRITETIME)
		return false;
	summary->attribute = attribute->number;
	return choose_tally(aggregate, attribute, &summary->kind);
}

static bool
describe_column(const Grouping *grouping, Node *column, Summary *summary)
{
	const Attribute *attribute;

	if (IsA(column, Aggref))
		return describe_aggregate(grouping, (Aggref *) column, summary);
	attribute = attribute_of(grouping, column);
	if (!attribute || !attribute_is_shared(grouping->table, attribute))
		return false;
	*summary = (Summary){.is_group = true, .attribute = attribute->number};
	return true;
}

/* Returns false unless the engine can give all that the target and HAVING are made of. */
static bool
describe_columns(Grouping *grouping, const PathTarget *target)
{
	bool aggregates = false;
	ListCell *cell;

	grouping->columns = list_concat_unique(
		NIL, pull_var_clause((Node *) list_make2(target->exprs, grouping->having),
							 PVC_INCLUDE_AGGREGATES | PVC_INCLUDE_PLACEHOLDERS));
	foreach (cell, grouping->columns)
	{
		Summary summary;

		if (!describe_column(grouping, lfirst(cell), &summary))
			return false;
		grouping->summaries = lappend(grouping->summaries, summary_to_list(summary));
		aggregates |= !summary.is_group;
	}
	return aggregates;
}

/* The scan whose rows are all that a path of the input gives, partition by partition. */
static ForeignPath *
scan_of_input(Path *path)
{
	ForeignPath *scan;

	path = without_projection(path);
	scan =
		row_scan_of_path(IsA(path, SubqueryScanPath) ? ((SubqueryScanPath *) path)->subpath : path);
	return scan && !choice_of_path(scan).spec.order.interleaved ? scan : NULL;
}

/* A recheck of a changed row would take a node with no table of its own for a join. */
static bool
may_be_rechecked(const PlannerInfo *root)
{
	for (; root; root = root->parent_root)
	{
		if (root->rowMarks != NIL)
			return true;
	}
	return false;
}

/* Does every row that the engine gives get to the aggregates, and nothing else happen to it? */
static bool
rows_pass_freely(const PlannerInfo *root, const RelOptInfo *input, const RelOptInfo *scanned)
{
	const PlannerInfo *inner = input->subroot;

	if (root->hasPseudoConstantQuals || planned_table_of(scanned)->conditions.local_clauses != NIL)
		return false;
	return input == scanned || (input->baserestrictinfo == NIL && !inner->hasPseudoConstantQuals &&
								!contain_volatile_functions((Node *) inner->processed_tlist) &&
								!may_be_rechecked(inner));
}

static Grouping *
find_grouping(PlannerInfo *root, RelOptInfo *input, RelOptInfo *scanned, const PathTarget *target,
			  List *tlist, List *having)
{
	List *clauses = root->parse->groupClause;
	Grouping *grouping = palloc(sizeof(Grouping));

	*grouping = (Grouping){input, scanned, planned_table_of(scanned)->table, .having = having,
						   .by_partition = clauses != NIL};
	if (root->parse->groupingSets != NIL || !rows_pass_freely(root, input, scanned) ||
		(clauses != NIL && !groups_are_partitions(grouping, clauses, tlist)))
		return NULL;
	return describe_columns(grouping, target) ? grouping : NULL;
}

static Path *
make_aggregate_path(PlannerInfo *root, RelOptInfo *grouped, Path *input, const ForeignPath *scan)
{
	const Grouping *grouping = grouped->fdw_private;
	ForeignPath *path = blank_upper_path(root, grouped);
	ScanChoice choice = choice_of_path(scan);

	choice.spec.summaries = grouping->summaries;
	choice.spec.by_partition = grouping->by_partition;
	path->fdw_private = choice_to_list(&choice);
	if (grouping->input != grouping->scanned)
		path->fdw_outerpath = without_projection(input);
	if (grouping->by_partition && pathkeys_contained_in(root->group_pathkeys, input->pathkeys))
		path->path.pathkeys = root->group_pathkeys;
	path->path.parallel_safe &= input->parallel_safe;
	path->path.parallel_aware = scan->path.parallel_aware;
	path->path.parallel_workers = scan->path.parallel_workers;
	estimate_aggregation(root, &path->path, &scan->path, &choice.spec, grouping->having);
	return &path->path;
}

/* The table whose scan some path of the input is. */
static RelOptInfo *
scanned_table(const RelOptInfo *input)
{
	ListCell *cell;

	foreach (cell, IS_SIMPLE_REL(input) ? input->pathlist : NIL)
	{
		if (scan_of_input(lfirst(cell)))
			return scan_of_input(lfirst(cell))->path.parent;
	}
	return NULL;
}

static void
offer_paths(PlannerInfo *root, RelOptInfo *grouped, List *inputs,
			void (*add)(RelOptInfo *rel, Path *path))
{
	ListCell *cell;

	foreach (cell, inputs)
	{
		const ForeignPath *scan = scan_of_input(lfirst(cell));

		if (scan)
			add(grouped, make_aggregate_path(root, grouped, lfirst(cell), scan));
	}
}

void
add_aggregate_paths(PlannerInfo *root, RelOptInfo *input, RelOptInfo *grouped,
					const GroupPathExtraData *extra, bool partial)
{
	RelOptInfo *scanned = rel_is_clustore(input) ? input : scanned_table(input);
	Grouping *grouping =
		scanned ? find_grouping(root, input, scanned, grouped->reltarget, extra->targetList,
								partial ? NIL : (List *) extra->havingQual)
				: NULL;

	if (!grouping)
		return;

	/* Above a subquery, PostgreSQL does not know which wrapper is to make the plan. */
	grouped->serverid = scanned->serverid;
	grouped->fdwroutine = scanned->fdwroutine;
	grouped->fdw_private = grouping;
	if (!partial || extra->patype == PARTITIONWISE_AGGREGATE_PARTIAL)
		offer_paths(root, grouped, input->pathlist, add_path);
	if (partial && grouped->consider_parallel)
		offer_paths(root, grouped, input->partial_pathlist, add_partial_path);
}

static List *
attributes_of_summaries(const List *summaries)
{
	List *attributes = NIL;
	ListCell *cell;

	foreach (cell, summaries)
	{
		int attribute = summary_from_list(lfirst(cell)).attribute;

		if (attribute != InvalidAttrNumber)
			attributes = list_append_unique_int(attributes, attribute);
	}
	return attributes;
}

/* The subquery's scan gives no tuples, so it need not read what only they would show. */
static void
narrow_subquery_scan(Plan *subquery, List *attributes)
{
	ForeignScan *scan = castNode(ForeignScan, castNode(SubqueryScan, subquery)->subplan);
	ScanSpec spec = spec_from_list(scan->fdw_private);

	spec.attributes = attributes;
	scan->fdw_private = spec_to_list(&spec);
}

ForeignScan *
plan_aggregates(const ForeignPath *path, List *tlist, Plan *outer_plan)
{
	const Grouping *grouping = path->path.parent->fdw_private;
	ScanChoice choice = choice_of_path(path);
	ScanSpec spec = choice.spec;
	List *operands = NIL;

	if (!outer_plan)
		spec = choice_to_spec(&choice, &planned_table_of(grouping->scanned)->conditions, &operands);
	spec.attributes = attributes_of_summaries(spec.summaries);
	if (outer_plan)
		narrow_subquery_scan(outer_plan, spec.attributes);
	return make_foreignscan(tlist, grouping->having, outer_plan ? 0 : grouping->scanned->relid,
							operands, spec_to_list(&spec),
							add_to_flat_tlist(NIL, grouping->columns), NIL, outer_plan);
}
