/*
 * filter.c
 *	  Testing predicates on vectors and on blocks.
 */
#include "engine/read/filter.h"

static inline bool
order_passes(int passes, int order)
{
	return (passes & (PASS_LESS << (THREE_WAY(order, 0) + 1))) != 0;
}

static inline bool
row_passes(const Predicate *predicate, ValueKind kind, const Vector *vector, int row)
{
	Value value = vector_value(vector, row);

	if (vector_is_null(vector, row))
		return (predicate->passes & PASS_NULL) != 0;
	if (vector->bytes)
		return order_passes(predicate->passes,
							bytes_compare(value_bytes(value), value_bytes(predicate->operand)));
	return order_passes(predicate->passes, THREE_WAY(word_rank(kind, value.word),
													 word_rank(kind, predicate->operand.word)));
}

void
filter_vector(const Predicate *predicate, ValueKind kind, const Vector *vector, int count,
			  bool *keep)
{
	for (int i = 0; i < count; i++)
		keep[i] &= row_passes(predicate, kind, vector, i);
}

void
filter_gather(Vector *vector, int count, const bool *keep)
{
	int kept = 0;

	for (int i = 0; i < count && !vector->shared; i++)
	{
		vector_set(vector, kept, vector_value(vector, i));
		vector->nulls[kept] = vector_is_null(vector, i);
		kept += keep[i];
	}
}

bool
filter_excludes_block(const Predicate *predicate, const Schema *schema, BlockReader *block)
{
	int column = predicate->field - schema->key_count;
	ValueKind kind = schema_field_type(schema, predicate->field).kind;
	int64_t operand = word_rank(kind, predicate->operand.word);
	int64_t least;
	int64_t most;
	int outcomes = 0;

	if (column < 0 || schema->columns[column].is_static)
		return false;
	if ((predicate->passes & PASS_NULL) && !block_column_is_full(block, column))
		return false;
	if (kind == VALUE_BYTES)
		outcomes = PASS_NOT_NULL;
	else if (block_column_extremes(block, column, &least, &most))
	{
		outcomes |= least < operand ? PASS_LESS : 0;
		outcomes |= least <= operand && operand <= most ? PASS_EQUAL : 0;
		outcomes |= most > operand ? PASS_GREATER : 0;
	}
	return (outcomes & predicate->passes) == 0;
}
