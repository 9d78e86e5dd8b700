/*
 * ranks.c
 *	  One loop, compiled for each kind of word and each processor.
 */
#include "engine/block/ranks.h"

#include "engine/simd.h"

static inline RankRange
range_of(ValueKind kind, const int64_t *words, int count)
{
	RankRange range = {INT64_MAX, INT64_MIN};

	for (int i = 0; i < count; i++)
	{
		int64_t rank = word_rank(kind, words[i]);

		range.least = LESSER(range.least, rank);
		range.most = GREATER(range.most, rank);
	}
	return range;
}

static WIDE_VECTORS RankRange
range_by_kind(ValueKind kind, const int64_t *words, int count)
{
	if (kind == VALUE_FLOAT8)
		return range_of(VALUE_FLOAT8, words, count);
	if (kind == VALUE_FLOAT4)
		return range_of(VALUE_FLOAT4, words, count);
	return range_of(VALUE_INT, words, count);
}

RankRange
rank_range(ValueKind kind, const int64_t *words, int count)
{
	return range_by_kind(kind, words, count);
}
