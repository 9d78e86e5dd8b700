/*
 * order.c
 *	  Matching path keys with key columns.
 *
 * Key columns hold no NULL, so NULLS FIRST and LAST mean nothing to them.  The
 * one exception, a row of statics alone, is the only row of its partition.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/stratnum.h"
#include "catalog/pg_aggregate.h"
#include "nodes/makefuncs.h"
#include "optimizer/paths.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "compat.h"
#include "fdw/plan/order.h"

/* The key attribute that a path key sorts by, if in the way that it is stored or the opposite. */
static const Attribute *
pathkey_attribute(const RelOptInfo *rel, const Table *table, const PathKey *pathkey)
{
	EquivalenceClass *class = pathkey->pk_eclass;
	const Attribute *best = NULL;
	ListCell *cell;

	foreach (cell, equivalence_members(class, rel))
	{
		const Attribute *attribute = expression_attribute(
			rel, table, (Node *) lfirst_node(EquivalenceMember, cell)->em_expr);

		if (attribute && attribute->kind == ATTRIBUTE_KEY &&
			pathkey->pk_opfamily == attribute_family(attribute) &&
			attribute_sorts_as_stored(attribute, class->ec_collation) &&
			(!best || attribute->field < best->field))
			best = attribute;
	}
	return class->ec_has_volatile ? NULL : best;
}

bool
operator_sorts_as_stored(const Attribute *attribute, Oid sort_operator, Oid collation,
						 bool *descending)
{
	int strategy = get_op_opfamily_strategy(sort_operator, attribute_family(attribute));

	*descending = strategy == BTGreaterStrategyNumber;
	return (*descending || strategy == BTLessStrategyNumber) &&
		   attribute_sorts_as_stored(attribute, collation);
}

Oid
aggregate_sort_operator(const Aggref *aggregate)
{
	HeapTuple tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(aggregate->aggfnoid));
	Oid sort_operator;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for aggregate %u", aggregate->aggfnoid);
	sort_operator = ((Form_pg_aggregate) GETSTRUCT(tuple))->aggsortop;
	ReleaseSysCache(tuple);
	return sort_operator;
}

int
order_skip_pinned(const Table *table, const Conditions *conditions, int field)
{
	while (field < table->schema.key_count && conditions_pin(conditions, field))
		field++;
	return field;
}

int
order_match(const RelOptInfo *rel, const Table *table, const Conditions *conditions,
			const List *pathkeys, ScanOrder *order)
{
	const Schema *schema = &table->schema;
	int first_free = order_skip_pinned(table, conditions, 0);
	int first_clustering = order_skip_pinned(table, conditions, schema->partition_key_count);
	int next = first_free;
	int matched = 0;

	for (; matched < list_length(pathkeys); matched++)
	{
		const PathKey *pathkey = list_nth(pathkeys, matched);
		const Attribute *attribute = pathkey_attribute(rel, table, pathkey);
		bool *direction;
		bool opposite;

		if (!attribute)
			break;
		if (conditions_pin(conditions, attribute->field))
			continue;
		if (attribute->field != next &&
			(next != first_free || attribute->field != first_clustering))
			break;

		/* The first free column of each part of the key decides that part's direction. */
		direction = attribute->field < schema->partition_key_count ? &order->partitions_backward
																   : &order->reverse;
		opposite = pathkey_is_descending(pathkey) != schema->keys[attribute->field].descending;
		if (attribute->field != first_free && attribute->field != first_clustering &&
			*direction != opposite)
			break;
		*direction = opposite;
		if (attribute->field != next)
		{
			order->interleaved = true;
			order->nulls_first = pathkey->pk_nulls_first;
		}
		next = order_skip_pinned(table, conditions, attribute->field + 1);
	}
	return matched;
}

List *
order_of_key(PlannerInfo *root, RelOptInfo *rel, const Table *table, bool descending)
{
	List *pathkeys = NIL;

	for (int field = 0; field < table->schema.key_count; field++)
	{
		const Attribute *attribute = table->by_field[field];
		TypeCacheEntry *type =
			lookup_type_cache(attribute->type, TYPECACHE_LT_OPR | TYPECACHE_GT_OPR);
		Var *var = makeVar((int) rel->relid, attribute->number, InvalidOid, -1, InvalidOid, 0);
		List *pathkey;

		get_atttypetypmodcoll(table->relid, attribute->number, &var->vartype, &var->vartypmod,
							  &var->varcollid);
		pathkey = pathkey_for_expression(root, (Expr *) var,
										 descending ? type->gt_opr : type->lt_opr, rel->relids);
		if (pathkey == NIL)
			break;
		if (!EC_MUST_BE_REDUNDANT(linitial_node(PathKey, pathkey)->pk_eclass))
			pathkeys = list_append_unique_ptr(pathkeys, linitial(pathkey));
	}
	return truncate_useless_pathkeys(root, rel, pathkeys);
}
