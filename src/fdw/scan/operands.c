/*
 * operands.c
 *	  Building the set of keys that a scan is to read.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/array.h"

#include "engine/key/key.h"
#include "fdw/scan/compare.h"
#include "fdw/scan/operands.h"

static Predicate
compare_with(const Attribute *attribute, Test test, NullableDatum operand)
{
	if (operand.isnull)
		return (Predicate){attribute->field, 0, {0}};
	return restate_comparison(attribute, test.passes, operand.value, test.type);
}

Predicate
predicate_of_test(const Table *table, Test test, const NullableDatum *operands)
{
	const Attribute *attribute = test_attribute(table, test);

	if (test.kind == TEST_NULL)
		return (Predicate){attribute->field, test.passes, {0}};
	return compare_with(attribute, test, operands[test.operand]);
}

/* Writes the slices of a key column's values that pass, and returns their number: up to two. */
static int
slices_passing(const Table *table, Predicate predicate, KeyInterval *out)
{
	const KeyColumn *column = &table->schema.keys[predicate.field];
	bool below = (predicate.passes & (column->descending ? PASS_GREATER : PASS_LESS)) != 0;
	bool above = (predicate.passes & (column->descending ? PASS_LESS : PASS_GREATER)) != 0;
	bool at = (predicate.passes & PASS_EQUAL) != 0;
	ByteBuf encoded = buf_make(current_arena());
	Slice value;

	if (predicate.passes == 0)
		return 0;
	key_append(&encoded, column, predicate.operand);
	value = slice_of_prefix(bytes_copy(buf_bytes(&encoded), current_arena()));
	pfree(encoded.data);

	if (below && above && !at)
	{
		out[0] = (KeyInterval){{BOUND_LOWEST, value.start}};
		out[1] = (KeyInterval){{value.end, BOUND_HIGHEST}};
		return 2;
	}
	if (!at)
		value = slice_reverse(value);
	out[0] = (KeyInterval){{below ? BOUND_LOWEST : value.start, above ? BOUND_HIGHEST : value.end}};
	return 1;
}

static const KeySet *
keys_passing(const Table *table, Predicate predicate)
{
	KeySet *level = level_create(2, current_arena());

	level->count = slices_passing(table, predicate, level->intervals);
	return keyset_of_level(predicate.field, level, current_arena());
}

static const KeySet *
keys_with_prefix(const Table *table, int field, Bytes prefix)
{
	const KeySet *keys =
		keys_passing(table, (Predicate){field, PASS_EQUAL | PASS_GREATER, value_of_bytes(prefix)});
	ByteBuf beyond = buf_make(current_arena());

	buf_set(&beyond, prefix);
	if (!key_successor(&beyond))
		return keys;
	return keyset_and(
		keys,
		keys_passing(table, (Predicate){field, PASS_LESS, value_of_bytes(buf_bytes(&beyond))}),
		current_arena());
}

/* By halves, so that a long list is not copied once for each member. */
static const KeySet *
intersect_all(const KeySet *const *sets, int count)
{
	int half = count / 2;

	if (count <= 1)
		return count == 1 ? sets[0] : NULL;
	return keyset_and(intersect_all(sets, half), intersect_all(sets + half, count - half),
					  current_arena());
}

static int
compare_starts(const void *a, const void *b, void *unused)
{
	return bound_compare(((const KeyInterval *) a)->values.start,
						 ((const KeyInterval *) b)->values.start);
}

/* ANY is the union of what passes, and ALL is whatever the union of what fails leaves. */
static const KeySet *
keys_of_array(const Table *table, const Attribute *attribute, Test test, ArrayType *array)
{
	int count = ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
	int flip = test.kind == TEST_ALL ? PASS_NOT_NULL : 0;
	int slices_each = (test.passes ^ flip) == (PASS_LESS | PASS_GREATER) ? 2 : 1;
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	NullableDatum element;
	KeySet *level;

	if (test.kind == TEST_ALL && (count == 0 || array_contains_nulls(array)))
		return count == 0 ? NULL : &keyset_empty;

	level = level_create(count * slices_each + 1, current_arena());
	while (array_iterate(iterator, &element.value, &element.isnull))
	{
		Predicate predicate = compare_with(attribute, test, element);

		CHECK_FOR_INTERRUPTS();
		host_weigh_keys(current_arena());
		predicate.passes ^= flip;
		level->count += slices_passing(table, predicate, &level->intervals[level->count]);
	}
	qsort_interruptible(level->intervals, level->count, sizeof(KeyInterval), compare_starts, NULL);
	level_join(level);
	if (test.kind == TEST_ALL)
		level_complement(level);
	return keyset_of_level(attribute->field, level, current_arena());
}

static const KeySet *
keys_of_test(const Table *table, Test test, const NullableDatum *operands)
{
	const Attribute *attribute = test_attribute(table, test);
	NullableDatum operand = operands[test.operand];
	Bytes prefix;
	bool complete;

	if (test.kind == TEST_VALUE || operand.isnull)
		return keys_passing(table, compare_with(attribute, test, operand));
	if (test.kind == TEST_ANY || test.kind == TEST_ALL)
		return keys_of_array(table, attribute, test, DatumGetArrayTypeP(operand.value));

	prefix = bytes_from_varlena(operand.value);
	return keys_with_prefix(table, attribute->field,
							test.kind == TEST_LIKE ? like_prefix(prefix, &complete) : prefix);
}

static const KeySet *
keys_of_junction(const Table *table, const List *members, bool is_or, const NullableDatum *operands)
{
	const KeySet **sets = palloc(sizeof(KeySet *) * list_length(members));
	ListCell *cell;

	check_stack_depth();
	foreach (cell, members)
	{
		const List *member = lfirst(cell);

		sets[foreach_current_index(cell)] =
			condition_is_test(member) ? keys_of_test(table, condition_test(member), operands)
									  : keys_of_junction(table, junction_members(member),
														 junction_is_or(member), operands);
	}
	return is_or ? keyset_or_all(sets, list_length(members), current_arena())
				 : intersect_all(sets, list_length(members));
}

const KeySet *
keys_of_conditions(const Table *table, const List *conditions, const NullableDatum *operands)
{
	return keys_of_junction(table, conditions, false, operands);
}
