/*
 * encoding_test.c
 *	  Every encoding gives back what it was given, in any order of access.
 */
#include "engine/block/values.h"
#include "harness/test.h"

typedef enum Pattern
{
	PATTERN_CONSTANT,
	PATTERN_NOISE,
	PATTERN_RISING,
	PATTERN_RUNS,
	PATTERN_FEW,
	PATTERN_DECIMAL,
	PATTERN_EXTREMES,
	PATTERN_COUNT,
} Pattern;

static const Place place = {"encodings", NO_RUN, NO_BLOCK};

static int
random_count(void)
{
	return random_percent(30) ? RANDOM_OF(1, 2, 127, 128, 129, 256, 257)
							  : random_between(1, RANDOM_OF(20, 1500));
}

static int64_t
random_of_width(int bits)
{
	return bits == 0 ? 0 : (int64_t) (random_bits() >> (64 - bits));
}

static void
fill(int64_t *words, int count, Pattern pattern, ValueType type, int bits)
{
	int64_t base = (int64_t) random_bits();
	uint64_t scale = (uint64_t) RANDOM_OF(1, 1, -1, 1000);
	double divisor = RANDOM_OF(1, 10, 100, 1000000);

	for (int i = 0; i < count; i++)
	{
		int64_t previous = i > 0 ? words[i - 1] : base;
		int64_t step = (int64_t) (scale * (uint64_t) random_of_width(bits));

		if (pattern == PATTERN_CONSTANT)
			words[i] = base;
		else if (pattern == PATTERN_NOISE || pattern == PATTERN_RISING)
			words[i] = wrapping_add(pattern == PATTERN_NOISE ? base : previous, step);
		else if (pattern == PATTERN_RUNS)
			words[i] = random_percent(3) ? (int64_t) random_bits() : previous;
		else if (pattern == PATTERN_FEW)
			words[i] = i < 5 ? (int64_t) random_bits() : words[random_below(5)];
		else if (pattern == PATTERN_DECIMAL)
			words[i] = word_from_double(type.kind, random_between(-500, 500) / divisor);
		else
			words[i] = random_value(type, NULL).word;
	}
}

/* Only a reader's first window is less than a frame. */
static void
check_first_window(WordReader *reader, const int64_t *words)
{
	int first = random_below(reader->count);
	int count =
		random_between(1, frame_length(reader->count, first / FRAME_SIZE) - first % FRAME_SIZE);

	CHECK(memcmp(words_range(reader, first, count), words + first,
				 sizeof(int64_t) * (size_t) count) == 0);
}

/* The reader gets an exact copy, so that reading past its end is seen. */
static ValueReader
round_trip(Values values, ValueType type, Arena *arena)
{
	ByteBuf out = buf_make(arena);
	ValueReader reader;
	Parser in;

	values_write(&out, values, type.kind, arena);
	in = parser_make(bytes_copy(buf_bytes(&out), arena), &place);
	values_open(&reader, &in, values.count, type, arena);
	CHECK_INT(in.left, ==, 0);
	if (type.kind != VALUE_BYTES)
		check_first_window(reader.words, values.words);

	for (int step = 0; step < 2 * values.count + 20; step++)
	{
		int i = step < values.count ? step : 2 * values.count - 1 - step;
		Value expected;

		i = i < 0 ? random_below(values.count) : i;
		expected = (Value){values.words[i], values.bytes ? values.bytes[i] : NULL};
		CHECK(same_value(type.kind, values_probe(&reader, i), expected));
		CHECK(same_value(type.kind, values_get(&reader, i), expected));
	}
	return reader;
}

static WordEncoding
round_trip_words(int count, Pattern pattern, ValueType type, int bits, Arena *arena)
{
	int64_t *words = ARENA_ARRAY(arena, int64_t, count);
	WordReader *reader;

	fill(words, count, pattern, type, bits);
	reader = round_trip((Values){count, words, NULL}, type, arena).words;
	CHECK(memcmp(words_all(reader), words, sizeof(int64_t) * (size_t) count) == 0);
	return reader->encoding;
}

SEEDED_TEST(encoded_words_round_trip, 2000, 100000)
{
	static const ValueType types[] = {{VALUE_INT, 8}, {VALUE_FLOAT4, 4}, {VALUE_FLOAT8, 8}};
	int count = random_count();
	Pattern pattern = (Pattern) random_below(PATTERN_COUNT);
	ValueType type = RANDOM_ITEM(types);

	round_trip_words(count, pattern, type, random_below(65), arena);
}

TEST(encoded_frames_of_every_width)
{
	for (int bits = 1; bits <= 64; bits++)
	{
		for (int count = FRAME_SIZE - 8; count <= FRAME_SIZE + 8; count++)
		{
			round_trip_words(count, PATTERN_NOISE, (ValueType){VALUE_INT, 8}, bits, arena);
			round_trip_words(count, PATTERN_RISING, (ValueType){VALUE_INT, 8}, bits, arena);
		}
	}
}

TEST(encodings_suit_their_data)
{
	ValueType integer = {VALUE_INT, 8};

	CHECK_INT(round_trip_words(1000, PATTERN_CONSTANT, integer, 0, arena), ==, WORDS_CONSTANT);
	CHECK_INT(round_trip_words(1000, PATTERN_RISING, integer, 5, arena), ==, WORDS_FRAMES);
	CHECK_INT(round_trip_words(1000, PATTERN_RUNS, integer, 0, arena), ==, WORDS_RUNS);
	CHECK_INT(round_trip_words(1000, PATTERN_FEW, integer, 0, arena), ==, WORDS_DICTIONARY);
	CHECK_INT(round_trip_words(1000, PATTERN_DECIMAL, (ValueType){VALUE_FLOAT8, 8}, 0, arena), ==,
			  WORDS_DECIMAL);
}

SEEDED_TEST(encoded_strings_round_trip, 300, 10000)
{
	ValueType type = {VALUE_BYTES, RANDOM_OF(0, 0, 16)};
	int count = random_count();
	int distinct = RANDOM_OF(1, 5, count);
	Values values = {count, ARENA_ARRAY(arena, int64_t, count),
					 ARENA_ARRAY(arena, const uint8_t *, count)};

	for (int i = 0; i < count; i++)
	{
		int earlier = random_below(distinct);
		Value value = i < distinct ? random_value(type, arena)
								   : (Value){values.words[earlier], values.bytes[earlier]};

		values.words[i] = value.word;
		values.bytes[i] = value.bytes;
	}
	round_trip(values, type, arena);
}

TEST(encoded_varints_round_trip)
{
	for (int shift = 0; shift < 64; shift++)
	{
		for (int offset = -1; offset <= 1; offset++)
		{
			uint64_t number = (UINT64_C(1) << shift) + (uint64_t) offset;
			ByteBuf out = buf_make(arena);
			Parser in;

			buf_put_varint(&out, number);
			buf_put_signed(&out, (int64_t) number);
			buf_put_signed(&out, (int64_t) (0 - number));
			in = parser_make(bytes_copy(buf_bytes(&out), arena), &place);
			CHECK(parse_varint(&in) == number);
			CHECK((uint64_t) parse_signed(&in) == number);
			CHECK((uint64_t) parse_signed(&in) == 0 - number && in.left == 0);
		}
	}
}

/* A long one is read a word at a time if enough bytes follow, and those must not matter. */
TEST(varints_are_seven_bits_a_byte_whatever_follows)
{
	for (int i = 0; i < 64 * 20; i++)
	{
		uint64_t number = (uint64_t) random_of_width(64) >> (i % 64);
		ByteBuf expected = buf_make(arena);
		ByteBuf out = buf_make(arena);
		size_t following = (size_t) i / 64;
		Parser in;

		for (uint64_t rest = number; expected.size == 0 || rest > 0; rest >>= 7)
			buf_put_byte(&expected, (uint8_t) ((rest & 0x7F) | (rest > 0x7F ? 0x80 : 0)));
		buf_put_varint(&out, number);
		CHECK(bytes_equal(buf_bytes(&out), buf_bytes(&expected)));

		for (size_t j = 0; j < following; j++)
			buf_put_byte(&out, (uint8_t) random_below(256));
		in = parser_make(bytes_copy(buf_bytes(&out), arena), &place);
		CHECK(parse_varint(&in) == number);
		CHECK_INT(in.left, ==, following);
	}
}
