/*
 * tally.c
 *	  Sums and extremes of vectors.
 *
 * Each loop runs over words with no NULLs among them, and has no branch.
 */
#include "engine/read/tally.h"

#include <math.h>

#include "engine/block/ranks.h"
#include "engine/simd.h"

/* While values and their sum are below this, no square of a deviation comes near overflow. */
#define MODERATE 1e100

Tally
tally_make(TallyKind kind, int field, const Schema *schema, Arena *arena)
{
	Tally tally = {
		.kind = kind,
		.field = field,
		.type = field == EVERY_ROW ? VALUE_INT : schema_field_type(schema, field).kind,
		.extreme_bytes = buf_make(arena),
	};

	tally_reset(&tally);
	return tally;
}

void
tally_reset(Tally *tally)
{
	tally->count = 0;
	tally->integer_sum = 0;
	tally->spread = 0;
	tally->overflowed = false;

	/* A sum starts as its first value, which adding to minus zero preserves. */
	tally->float_sum = tally->kind == TALLY_SUM ? -0.0 : 0.0;
}

/* Halves are added apart, so that no lane can overflow. */
static WIDE_VECTORS WideInteger
sum_integers(const int64_t *words, int count)
{
	uint64_t low = 0;
	uint64_t high = 0;
	uint64_t negatives = 0;

	for (int i = 0; i < count; i++)
	{
		low += (uint64_t) words[i] & UINT32_MAX;
		high += (uint64_t) words[i] >> 32;
		negatives += (uint64_t) words[i] >> 63;
	}
	return ((WideInteger) high << 32) + low - ((WideInteger) negatives << 64);
}

/*
 * Adds one float, and notes an overflow where PostgreSQL does.  Its avg() also
 * keeps the sum of squared deviations, and fails if that overflows.
 */
static void
add_float_carefully(Tally *tally, double value)
{
	double before = tally->float_sum;
	double earlier = (double) tally->count++;

	if (tally->kind == TALLY_SUM && tally->type == VALUE_FLOAT4)
		tally->float_sum = (float) before + (float) value;
	else
		tally->float_sum = before + value;
	if (!isfinite(before) || !isfinite(value))
		return;

	if (tally->kind == TALLY_MEAN && earlier > 0)
	{
		double deviation = value * (earlier + 1) - tally->float_sum;

		tally->spread += deviation * deviation / (earlier * (earlier + 1));
	}
	tally->overflowed |= isinf(tally->float_sum) || isinf(tally->spread);
}

/* Returns NaN unless every value is moderate. */
static inline double
sum_doubles(double sum, ValueKind type, const int64_t *words, int count)
{
	int64_t limit = word_from_double(VALUE_FLOAT8, MODERATE);
	int64_t excess = 0;

	for (int i = 0; i < count; i++)
		sum += word_to_double(type, words[i]);
	for (int i = 0; type == VALUE_FLOAT8 && i < count; i++)
		excess |= limit - (words[i] & INT64_MAX);
	return excess < 0 ? NAN : sum;
}

static double
sum_singles(float sum, const int64_t *words, int count)
{
	for (int i = 0; i < count; i++)
		sum += (float) word_to_double(VALUE_FLOAT4, words[i]);
	return sum;
}

static WIDE_VECTORS void
add_floats(Tally *tally, const int64_t *words, int count)
{
	double sum;

	if (tally->type == VALUE_FLOAT8)
		sum = sum_doubles(tally->float_sum, VALUE_FLOAT8, words, count);
	else if (tally->kind == TALLY_MEAN)
		sum = sum_doubles(tally->float_sum, VALUE_FLOAT4, words, count);
	else
		sum = sum_singles((float) tally->float_sum, words, count);

	if (fabs(sum) < MODERATE)
	{
		tally->float_sum = sum;
		tally->count += count;
		return;
	}
	for (int i = 0; i < count; i++)
		add_float_carefully(tally, word_to_double(tally->type, words[i]));
}

static int
in_favoured_order(const Tally *tally, int order)
{
	return tally->kind == TALLY_MAX ? order : -order;
}

int
tally_compare_rank(const Tally *tally, int64_t rank)
{
	if (tally->count == 0)
		return 1;
	return in_favoured_order(tally, THREE_WAY(rank, word_rank(tally->type, tally->extreme.word)));
}

static void
offer_word(Tally *tally, int64_t word)
{
	if (tally_compare_rank(tally, word_rank(tally->type, word)) >= 0)
		tally->extreme.word = word;
	tally->count++;
}

static void
offer_bytes(Tally *tally, Bytes bytes)
{
	if (tally->count++ > 0 &&
		in_favoured_order(tally, bytes_compare(bytes, value_bytes(tally->extreme))) <= 0)
		return;
	buf_set(&tally->extreme_bytes, bytes);
	tally->extreme = value_of_bytes(buf_bytes(&tally->extreme_bytes));
}

void
tally_offer(Tally *tally, Value value)
{
	if (tally->type == VALUE_BYTES)
		offer_bytes(tally, value_bytes(value));
	else
		offer_word(tally, value.word);
}

static void
offer_words(Tally *tally, const int64_t *words, int count)
{
	RankRange range = rank_range(tally->type, words, count);
	int64_t rank = tally->kind == TALLY_MIN ? range.least : range.most;
	int last = count - 1;

	if (tally_compare_rank(tally, rank) < 0)
		return;
	while (last > 0 && word_rank(tally->type, words[last]) != rank)
		last--;
	offer_word(tally, words[last]);
}

static void
add_words(Tally *tally, const int64_t *words, int count)
{
	if (count == 0)
		return;
	if (tally->kind == TALLY_COUNT)
		tally->count += count;
	else if (tally_is_extreme(tally))
		offer_words(tally, words, count);
	else if (tally->type == VALUE_INT)
	{
		tally->integer_sum += sum_integers(words, count);
		tally->count += count;
	}
	else
		add_floats(tally, words, count);
}

static void
add_repeated(Tally *tally, int64_t word, int count)
{
	int64_t words[VECTOR_SIZE];

	if (tally_is_extreme(tally))
		count = LESSER(count, 1);
	for (int i = 0; i < LESSER(count, VECTOR_SIZE); i++)
		words[i] = word;
	for (; count > 0; count -= VECTOR_SIZE)
		add_words(tally, words, LESSER(count, VECTOR_SIZE));
}

static void
add_sparse(Tally *tally, const Vector *vector, int count)
{
	int64_t words[VECTOR_SIZE];
	int present = 0;

	for (int i = 0; i < count; i++)
	{
		words[present] = vector->words[i];
		present += !vector->nulls[i];
	}
	add_words(tally, words, present);
}

void
tally_add_vector(Tally *tally, const Vector *vector, int count)
{
	if (tally_is_extreme(tally) && vector->bytes)
	{
		for (int i = 0; i < (vector->shared ? 1 : count); i++)
		{
			if (!vector_is_null(vector, i))
				offer_bytes(tally, value_bytes(vector_value(vector, i)));
		}
	}
	else if (vector->shared)
		add_repeated(tally, vector->words[0], vector_is_null(vector, 0) ? 0 : count);
	else if (vector->has_nulls)
		add_sparse(tally, vector, count);
	else
		add_words(tally, vector->words, count);
}
