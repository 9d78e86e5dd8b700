/*
 * key_statistics.c
 *	  Statistics on key columns for tables that nobody has analyzed.
 *
 * Autovacuum analyzes no foreign table.  But the runs' headers tell how many
 * partitions there are, and the range of the first column of each part of the
 * key, which is most of what groups, joins and slices are estimated from.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_statistic.h"
#include "utils/array.h"
#include "utils/selfuncs.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "engine/key/key.h"
#include "fdw/callbacks.h"
#include "fdw/plan/estimate.h"

typedef struct Extent
{
	const Table *table;
	const Attribute *attribute;
	TypeCacheEntry *type;
	bool known;
	Datum ends[2];
} Extent;

static get_relation_stats_hook_type next_hook;

/* "key" begins with the attribute. */
static void
widen(Extent *extent, Bytes key)
{
	const Attribute *attribute = extent->attribute;
	const Schema *schema = &extent->table->schema;
	Parser in = parser_make(key, &schema->place);
	ByteBuf scratch = buf_make(current_arena());
	Value value = key_parse(&in, &schema->keys[attribute->field], current_arena());
	Datum datum = datum_from_value(&attribute->codec, value, 0, &scratch, &schema->place);

	for (int end = 0; end < 2; end++)
	{
		if (!extent->known ||
			(DatumGetInt32(FunctionCall2Coll(&extent->type->cmp_proc_finfo, attribute->collation,
											 datum, extent->ends[end])) > 0) == end)
			extent->ends[end] = datum;
	}
	extent->known = true;
}

static Extent
extent_of(const PlannedTable *planned, const Attribute *attribute)
{
	Extent extent = {
		planned->table, attribute,
		lookup_type_cache(attribute->type, TYPECACHE_LT_OPR | TYPECACHE_CMP_PROC_FINFO)};

	for (int i = 0; i < planned->runs.count; i++)
	{
		const RunHeader *run = planned->runs.items[i];
		Slice range = {bound_at(run->first_partition), bound_at(run->last_partition)};

		/* A tombstone's bound may lie anywhere, so only rows count. */
		if (attribute->field > 0)
			range = run->clustering;
		if (range.start.side == SIDE_AT)
			widen(&extent, range.start.prefix);
		if (range.end.side == SIDE_AT)
			widen(&extent, range.end.prefix);
	}
	return extent;
}

/* Unknown, which is 0, unless the attribute is all of its part of the key. */
static double
count_distinct(const PlannedTable *planned, const Attribute *attribute)
{
	const Schema *schema = &planned->table->schema;

	if (attribute->field == 0)
		return schema->partition_key_count == 1 ? planned->partitions : 0;
	return attribute->field == schema->key_count - 1 ? planned->rows / planned->partitions : 0;
}

/* A row of pg_statistic, with a histogram of one bucket. */
static HeapTuple
form_statistics(Extent *extent, double distinct)
{
	Relation catalog = table_open(StatisticRelationId, AccessShareLock);
	const TypeCacheEntry *type = extent->type;
	Datum values[Natts_pg_statistic] = {0};
	bool nulls[Natts_pg_statistic] = {0};
	HeapTuple tuple;

	for (int i = Anum_pg_statistic_stanumbers1; i <= Natts_pg_statistic; i++)
		nulls[i - 1] = i != Anum_pg_statistic_stavalues1;
	values[Anum_pg_statistic_stadistinct - 1] = Float4GetDatum((float4) distinct);
	values[Anum_pg_statistic_stakind1 - 1] = Int16GetDatum(STATISTIC_KIND_HISTOGRAM);
	values[Anum_pg_statistic_staop1 - 1] = ObjectIdGetDatum(type->lt_opr);
	values[Anum_pg_statistic_stacoll1 - 1] = ObjectIdGetDatum(extent->attribute->collation);
	values[Anum_pg_statistic_stavalues1 - 1] = PointerGetDatum(construct_array(
		extent->ends, 2, type->type_id, type->typlen, type->typbyval, type->typalign));
	tuple = heap_form_tuple(RelationGetDescr(catalog), values, nulls);
	table_close(catalog, AccessShareLock);
	return tuple;
}

/* The clustore table that a range table entry is, if its size has been estimated. */
static const PlannedTable *
planned_table_of_entry(const PlannerInfo *root, const RangeTblEntry *entry)
{
	if (entry->relkind != RELKIND_FOREIGN_TABLE || entry->inh)
		return NULL;
	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		const RelOptInfo *rel = root->simple_rel_array[i];

		if (rel && root->simple_rte_array[i] == entry && rel_is_clustore(rel))
			return planned_table_of(rel);
	}
	return NULL;
}

static HeapTuple
statistics_of(const PlannedTable *planned, AttrNumber number)
{
	const Table *table = planned->table;
	const Attribute *attribute = table_attribute(table, number);
	Extent extent;

	if (attribute->kind != ATTRIBUTE_KEY || codec_has_spelling(&attribute->codec) ||
		(attribute->field != 0 && attribute->field != table->schema.partition_key_count) ||
		SearchSysCacheExists3(STATRELATTINH, ObjectIdGetDatum(table->relid), Int16GetDatum(number),
							  BoolGetDatum(false)))
		return NULL;
	extent = extent_of(planned, attribute);
	return extent.known ? form_statistics(&extent, count_distinct(planned, attribute)) : NULL;
}

/* Nobody's right to see the values is checked, so only leakproof operators get them. */
static bool
supply_statistics(PlannerInfo *root, RangeTblEntry *entry, AttrNumber number,
				  VariableStatData *variable)
{
	const PlannedTable *planned;

	if (next_hook && next_hook(root, entry, number, variable))
		return true;
	planned = number > 0 ? planned_table_of_entry(root, entry) : NULL;
	if (!planned || !(variable->statsTuple = statistics_of(planned, number)))
		return false;
	variable->freefunc = heap_freetuple;
	variable->acl_ok = false;
	return true;
}

void
key_statistics_init(void)
{
	next_hook = get_relation_stats_hook;
	get_relation_stats_hook = supply_statistics;
}
