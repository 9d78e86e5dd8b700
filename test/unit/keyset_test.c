/*
 * keyset_test.c
 *	  Sets of keys, and the slices that cover them, against brute force.
 */
#include "engine/key/key.h"
#include "harness/test.h"
#include "model/shape.h"

/* Also checks that the ranges are disjoint and in order.  NULL if none holds the key. */
static const KeyRange *
range_holding(KeyRanges ranges, bool backward, Bytes key)
{
	const KeyRange *holder = NULL;

	for (int i = 0; i < ranges.count; i++)
	{
		Slice slice = ranges.items[i].slice;

		CHECK(bound_compare_going(backward, slice.start, slice.end) < 0);
		CHECK(i == 0 ||
			  bound_compare_going(backward, ranges.items[i - 1].slice.end, slice.start) <= 0);
		if (bound_compare_going(backward, slice.start, bound_at(key)) < 0 &&
			bound_compare_going(backward, bound_at(key), slice.end) < 0)
			holder = &ranges.items[i];
	}
	return holder;
}

/* Returns whether any of the partition's keys is in the set. */
static bool
check_partition(const Shape *shape, const Condition *condition, int partition, Arena *arena)
{
	Schema schema = random_percent(50) ? schema_reverse(&shape->schema) : shape->schema;
	const KeySet *set = keyset_of_partition(&schema, condition->keys, shape->partitions[partition]);
	KeyRanges slices = keyset_slices(&schema, set, arena);
	bool any = false;

	CHECK_INT(set == NULL, ==, condition_holds(shape, condition, partition, NO_ROW));
	for (int row = 0; row < shape->row_count; row++)
	{
		const KeyRange *range = range_holding(slices, schema.reversed, shape->rows[row]);
		bool holds = condition_holds(shape, condition, partition, row);

		CHECK_INT(keyset_has_clustering(&schema, set, shape->rows[row]), ==, holds);
		CHECK(holds ? range != NULL : !range || !range->exact);
		any |= holds;
	}
	return any;
}

SEEDED_TEST(keysets_match_brute_force, 500, 20000)
{
	const Shape *shape = shape_random(arena);
	const Condition *condition = condition_random(shape, random_between(1, 4), arena);
	bool backward = random_percent(50);
	KeyRanges ranges = keyset_partitions(&shape->schema, condition->keys, backward, arena);

	for (int partition = 0; partition < shape->partition_count; partition++)
	{
		const KeyRange *range = range_holding(ranges, backward, shape->partitions[partition]);

		CHECK(!check_partition(shape, condition, partition, arena) || range);
		CHECK(!range || !range->whole ||
			  bytes_equal(range->slice.start.prefix, shape->partitions[partition]));
	}
}

static const KeySet *
even_numbers(const Schema *schema, int column, int count, Arena *arena)
{
	const KeySet **sets = ARENA_ARRAY(arena, const KeySet *, count);

	for (int i = 0; i < count; i++)
	{
		ByteBuf key = buf_make(arena);

		key_append(&key, &schema->keys[column], (Value){2 * i, NULL});
		sets[i] = keyset_of(column, slice_of_prefix(buf_bytes(&key)), arena);
	}
	return keyset_or_all(sets, count, arena);
}

TEST(keyset_of_a_billion_keys_stays_small)
{
	const int list_size = 1000;
	const KeyColumn column = {{VALUE_INT, 4}, false};
	const KeyColumn columns[] = {column, column, column};
	Schema schema = {.partition_key_count = 3, .key_count = 3, .keys = columns};
	const KeySet *product = NULL;
	KeyRanges ranges;

	for (int i = 0; i < schema.key_count; i++)
		product = keyset_and(product, even_numbers(&schema, i, list_size, arena), arena);
	ranges = keyset_partitions(&schema, product, false, arena);
	CHECK_INT(ranges.count, ==, list_size);
	CHECK(!ranges.items[0].exact && !ranges.items[0].whole);
	CHECK_INT(arena_size(arena), <, 4 << 20);
}
