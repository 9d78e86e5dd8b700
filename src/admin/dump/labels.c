/*
 * labels.c
 *	  Cutting a slice wherever it relies on the order of an enum's OIDs.
 *
 * No query asks for a range of labels, but a newer tombstone within an older
 * one leaves such ranges on both sides of it.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_enum.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "admin/dump/labels.h"
#include "engine/key/key.h"

typedef struct Cutter
{
	const Table *table;
	SliceTaker take;
	void *argument;
} Cutter;

/* An enum column for which a bound has a value, and the values that precede it. */
typedef struct Branch
{
	int field;
	Bytes prefix;
} Branch;

static void cut(const Cutter *cutter, Slice slice, int first_field);

static Slice
overlap(Slice a, Slice b)
{
	return (Slice){bound_compare(a.start, b.start) > 0 ? a.start : b.start,
				   bound_compare(a.end, b.end) < 0 ? a.end : b.end};
}

static int
next_enum_field(const Table *table, int field)
{
	while (field < table->schema.key_count && !type_is_enum(table->by_field[field]->type))
		field++;
	return field;
}

static bool
find_branch(const Table *table, Bound bound, Branch *branch)
{
	Parser in = parser_make(bound.prefix, &table->schema.place);

	for (int field = table->schema.partition_key_count; field < branch->field && in.left > 0;
		 field++)
		key_skip(&in, &table->schema.keys[field]);
	branch->prefix = (Bytes){bound.prefix.data, bound.prefix.size - in.left};
	return in.left > 0;
}

static void
cut_each_label(const Cutter *cutter, Slice slice, Branch branch)
{
	const Attribute *attribute = cutter->table->by_field[branch.field];
	CatCList *labels = SearchSysCacheList1(ENUMTYPOIDNAME, ObjectIdGetDatum(attribute->type));
	ByteBuf key = buf_make(current_arena());

	for (int i = 0; i < labels->n_members; i++)
	{
		Oid label = ((Form_pg_enum) GETSTRUCT(&labels->members[i]->tuple))->oid;

		buf_set(&key, branch.prefix);
		key_append(&key, &cutter->table->schema.keys[branch.field],
				   value_from_datum(&attribute->codec, ObjectIdGetDatum(label)));
		cut(cutter, overlap(slice, slice_of_prefix(buf_bytes(&key))), branch.field + 1);
	}
	ReleaseCatCacheList(labels);
}

/* The enum columns before "first_field" have been seen to. */
static void
cut(const Cutter *cutter, Slice slice, int first_field)
{
	const Table *table = cutter->table;
	Branch branch;

	host_poll();
	if (bound_compare(slice.start, slice.end) >= 0)
		return;
	branch.field = next_enum_field(table, first_field);
	if (branch.field == table->schema.key_count ||
		(!find_branch(table, slice.start, &branch) && !find_branch(table, slice.end, &branch)))
	{
		cutter->take(slice, cutter->argument);
		return;
	}
	cut(cutter, overlap(slice, (Slice){BOUND_LOWEST, {branch.prefix, SIDE_BEFORE}}), branch.field);
	cut_each_label(cutter, slice, branch);
	cut(cutter, overlap(slice, (Slice){{branch.prefix, SIDE_AFTER}, BOUND_HIGHEST}), branch.field);
}

void
cut_at_labels(const Table *table, Slice slice, SliceTaker take, void *argument)
{
	cut(&(Cutter){table, take, argument}, slice, table->schema.partition_key_count);
}
