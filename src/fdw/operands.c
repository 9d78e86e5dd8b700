/*
 * operands.c
 *	  Building the set of keys that a scan is to read.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/array.h"

#include "compat.h"
#include "engine/key/key.h"
#include "fdw/compare.h"
#include "fdw/operands.h"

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
	const Attribute *attribute = table_attribute(table, (AttrNumber) test.attribute);

	if (test.kind == TEST_NULL)
		return (Predicate){attribute->field, test.passes, {0}};
	return compare_with(attribute, test, operands[test.operand]);
}

static const KeySet *
keys_passing(const Table *table, Predicate predicate)
{
	const KeyColumn *column = &table->schema.keys[predicate.field];
	bool below = (predicate.passes & (column->descending ? PASS_GREATER : PASS_LESS)) != 0;
	bool above = (predicate.passes & (column->descending ? PASS_LESS : PASS_GREATER)) != 0;
	bool at = (predicate.passes & PASS_EQUAL) != 0;
	ByteBuf encoded = buf_make(current_arena());
	Slice value;

	if (predicate.passes == 0)
		return &keyset_empty;
	key_append(&encoded, column, predicate.operand);
	value = slice_of_prefix(bytes_copy(buf_bytes(&encoded), current_arena()));
	pfree(encoded.data);

	if (below && above && !at)
		return keyset_or(
			keyset_of(predicate.field, (Slice){BOUND_LOWEST, value.start}, current_arena()),
			keyset_of(predicate.field, (Slice){value.end, BOUND_HIGHEST}, current_arena()),
			current_arena());
	return keyset_of(predicate.field,
					 (Slice){below ? BOUND_LOWEST
							 : at  ? value.start
								   : value.end,
							 above ? BOUND_HIGHEST
							 : at  ? value.end
								   : value.start},
					 current_arena());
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

static const KeySet *
combine(const KeySet *const *sets, int count, bool is_or)
{
	return is_or ? keyset_or_all(sets, count, current_arena()) : intersect_all(sets, count);
}

static const KeySet *
keys_of_array(const Table *table, const Attribute *attribute, Test test, ArrayType *array)
{
	const KeySet **sets = ARENA_ARRAY(current_arena(), const KeySet *,
									  ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)));
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	NullableDatum element;
	int count = 0;

	while (array_iterate(iterator, &element.value, &element.isnull))
	{
		CHECK_FOR_INTERRUPTS();
		sets[count++] = keys_passing(table, compare_with(attribute, test, element));
	}
	return combine(sets, count, test.kind == TEST_ANY);
}

static const KeySet *
keys_of_test(const Table *table, Test test, const NullableDatum *operands)
{
	const Attribute *attribute = table_attribute(table, (AttrNumber) test.attribute);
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
	return combine(sets, list_length(members), is_or);
}

const KeySet *
keys_of_conditions(const Table *table, const List *conditions, const NullableDatum *operands)
{
	return keys_of_junction(table, conditions, false, operands);
}
