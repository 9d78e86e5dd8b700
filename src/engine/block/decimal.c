/*
 * decimal.c
 *	  Scaling floats by a power of ten.
 */
#include "engine/block/decimal.h"

#include <math.h>

#include "engine/simd.h"

#define SAMPLE_SIZE 32

/* A correction this small comes from rounding, not from more digits. */
#define ROUNDING_NOISE 4

/*
 * Adding this to a double of magnitude below MAX_DIGITS rounds it to an
 * integer, which is then the difference of the two sums' bits.  Unlike a cast,
 * the conversion vectorizes on every processor.
 */
#define ROUNDER 0x1.8p52
#define ROUNDER_BITS INT64_C(0x4338000000000000)
#define MAX_DIGITS 0x1p50

static const double powers_of_ten[MAX_DECIMAL_EXPONENT + 1] = {
	1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8, 1e9,
	1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18};

static inline int64_t
to_digits(ValueKind kind, double power, int64_t word)
{
	double scaled = word_to_double(kind, word) * power;

	return fabs(scaled) < MAX_DIGITS
			   ? word_from_double(VALUE_FLOAT8, scaled + ROUNDER) - ROUNDER_BITS
			   : 0;
}

static inline int64_t
from_digits(ValueKind kind, double power, int64_t digits)
{
	double number = word_to_double(VALUE_FLOAT8, wrapping_add(digits, ROUNDER_BITS)) - ROUNDER;

	return word_from_double(kind, number / power);
}

/* The least exponent that fits the word, or -1. */
static int
least_exponent(ValueKind kind, int64_t word)
{
	for (int exponent = 0; exponent <= MAX_DECIMAL_EXPONENT; exponent++)
	{
		double power = powers_of_ten[exponent];
		int64_t error = wrapping_sub(word, from_digits(kind, power, to_digits(kind, power, word)));

		if (error >= -ROUNDING_NOISE && error <= ROUNDING_NOISE)
			return exponent;
	}
	return -1;
}

bool
decimal_choose(DecimalScale *scale, ValueKind kind, const int64_t *words, int count)
{
	int votes[MAX_DECIMAL_EXPONENT + 1] = {0};
	int samples = LESSER(count, SAMPLE_SIZE);
	int fitting = 0;
	int best_cost = INT32_MAX;
	bool found = false;

	for (int i = 0; i < samples; i++)
	{
		int exponent = least_exponent(kind, words[i * count / samples]);

		if (exponent >= 0)
			votes[exponent]++;
	}

	/* A decimal place costs every value some bits; a misfit widens its whole frame. */
	for (int exponent = 0; exponent <= MAX_DECIMAL_EXPONENT; exponent++)
	{
		int cost;

		fitting += votes[exponent];
		cost = 4 * exponent * samples + 256 * (samples - fitting);
		if (2 * fitting > samples && cost < best_cost)
		{
			*scale = (DecimalScale){kind, exponent};
			best_cost = cost;
			found = true;
		}
	}
	return found;
}

static WIDE_VECTORS void
join_words(DecimalScale scale, const int64_t *digits, int count, int64_t *words)
{
	double power = powers_of_ten[scale.exponent];

	if (scale.kind == VALUE_FLOAT8)
	{
		for (int i = 0; i < count; i++)
			words[i] = from_digits(VALUE_FLOAT8, power, digits[i]);
	}
	else
	{
		for (int i = 0; i < count; i++)
			words[i] = from_digits(VALUE_FLOAT4, power, digits[i]);
	}
}

void
decimal_split(DecimalScale scale, const int64_t *words, int count, int64_t *digits,
			  int64_t *corrections)
{
	for (int i = 0; i < count; i++)
		digits[i] = to_digits(scale.kind, powers_of_ten[scale.exponent], words[i]);
	decimal_join(scale, digits, count, corrections);
	for (int i = 0; i < count; i++)
		corrections[i] = wrapping_sub(words[i], corrections[i]);
}

void
decimal_join(DecimalScale scale, const int64_t *digits, int count, int64_t *words)
{
	join_words(scale, digits, count, words);
}
