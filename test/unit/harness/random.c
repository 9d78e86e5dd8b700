/*
 * random.c
 *	  SplitMix64, and samples of every kind of value.
 */
#include "harness/random.h"

#include <float.h>
#include <math.h>

static uint64_t state;

void
random_seed(uint64_t seed)
{
	state = seed;
}

uint64_t
random_bits(void)
{
	uint64_t bits = state += UINT64_C(0x9E3779B97F4A7C15);

	bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
	bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
	return bits ^ (bits >> 31);
}

ValueType
random_type(void)
{
	static const ValueType types[] = {
		{VALUE_INT, 1},    {VALUE_INT, 2},   {VALUE_INT, 4},   {VALUE_INT, 8},    {VALUE_FLOAT4, 4},
		{VALUE_FLOAT8, 8}, {VALUE_BYTES, 0}, {VALUE_BYTES, 0}, {VALUE_BYTES, 16},
	};

	return RANDOM_ITEM(types);
}

static int64_t
random_integer(int width)
{
	int shift = 64 - 8 * width;

	if (random_percent(25))
		return random_percent(50) ? (INT64_MIN >> shift) + random_below(2)
								  : (INT64_MAX >> shift) - random_below(2);
	if (random_percent(60))
		return random_between(-4, 4);
	return (int64_t) random_bits() >> random_between(shift, 63);
}

static int64_t
random_float(ValueType type)
{
	static const double specials[] = {0.0, -0.0, NAN, -NAN, INFINITY, -INFINITY, FLT_MAX, FLT_MIN};

	if (random_percent(20))
		return word_from_double(type.kind, RANDOM_ITEM(specials));
	if (random_percent(75))
		return word_from_double(type.kind, random_between(-300, 300) / 100.0);
	return random_integer(type.width);
}

static Value
random_string(int width, Arena *arena)
{
	static const uint8_t alphabet[] = {0x00, 0x00, 0x01, 'a', 0xFE, 0xFF, 0xFF};
	int size = width > 0 ? width : random_below(random_percent(90) ? 4 : 40);
	uint8_t *bytes = arena_alloc(arena, (size_t) size);
	int varied = random_below(3);

	memset(bytes, RANDOM_ITEM(alphabet), (size_t) size);
	for (int i = GREATER(size - varied, 0); i < size; i++)
		bytes[i] = random_percent(80) ? RANDOM_ITEM(alphabet) : (uint8_t) random_bits();
	return (Value){size, bytes};
}

Value
random_value(ValueType type, Arena *arena)
{
	if (type.kind == VALUE_BYTES)
		return random_string(type.width, arena);
	return (Value){type.kind == VALUE_INT ? random_integer(type.width) : random_float(type), NULL};
}

int
compare_values(ValueKind kind, Value a, Value b)
{
	double left;
	double right;

	if (kind == VALUE_INT)
		return THREE_WAY(a.word, b.word);
	if (kind == VALUE_BYTES)
	{
		for (int64_t i = 0; i < a.word && i < b.word; i++)
		{
			if (a.bytes[i] != b.bytes[i])
				return THREE_WAY(a.bytes[i], b.bytes[i]);
		}
		return THREE_WAY(a.word, b.word);
	}
	left = word_to_double(kind, a.word);
	right = word_to_double(kind, b.word);
	if (isnan(left) || isnan(right))
		return !isnan(right) - !isnan(left);
	return THREE_WAY(left, right);
}

bool
same_value(ValueKind kind, Value a, Value b)
{
	return kind == VALUE_BYTES ? compare_values(kind, a, b) == 0 : a.word == b.word;
}
