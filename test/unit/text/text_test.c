/*
 * text_test.c
 *	  Name lists, slices and chunks: what is accepted, and as what.
 */
#include "harness/test.h"
#include "text/round_trip.h"

TEST(name_lists)
{
	static const char *const refused[] = {"",           " ",      "a,",   ",a",
										  "a b",        "\"\"",   "\"a",  "\"a\"\"",
										  "a desc asc", "a\"b\"", "a,,b", "a \"desc\""};

	CHECK_TEXT(round_trip_names(" a ,B\tdEsC,\n\"x, \"\"y\"\"\"Asc", true, arena),
			   "a, B DESC, \"x, \"\"y\"\"\"");
	CHECK_TEXT(round_trip_names("desc desc, asc", true, arena), "desc DESC, asc");
	CHECK(!round_trip_names("a DESC", false, arena));
	for (int i = 0; i < COUNT_OF(refused); i++)
		CHECK(!round_trip_names(refused[i], true, arena));
}

TEST(slice_lists)
{
	static const char *const refused[] = {"1",         "[1]",     "[1, 2",          "[1, 2] [3, 4]",
										  "[1, 2],",   "['a, 2]", "[(1, ), 2]",     "[(), 2]",
										  "[1, 2, 3]", "[(1, 2]", "[('a'..., b), ]"};

	CHECK_TEXT(round_trip_slices("[ 1 ,2),( a b , \"c'\"]", false, arena), "[1, 2), (a b, 'c''']");
	CHECK_TEXT(round_trip_slices("[,]", false, arena), "(-inf, +inf)");
	CHECK_TEXT(round_trip_slices("[,]", true, arena), "(+inf, -inf)");
	CHECK_TEXT(round_trip_slices("[(1, 'a'...), ('-inf', '')]", false, arena),
			   "[(1, 'a'...), ('-inf', '')]");
	for (int i = 0; i < COUNT_OF(refused); i++)
		CHECK(!round_trip_slices(refused[i], false, arena));
}

typedef struct Attempt
{
	Bytes contents;
	Arena *arena;
} Attempt;

static void
try_chunk(void *argument)
{
	const Attempt *attempt = argument;

	round_trip_chunk(attempt->contents, attempt->arena);
}

/* Every later release must read these bytes. */
TEST(chunk_format)
{
	Bytes golden = BYTES("\x00"
						 "\x0c"
						 "\x04UTF8"
						 "\x01\x02\x01p\x03int\x01"
						 "c\x09text DESC"
						 "\x03\x01s\x00\x01\x00\x04tags\x03set\x00\x00\x01v\x00\x00\x01"
						 "\x01\x01"
						 "1\x0f\x02\x01\x02\x02\x00\x0e\x0a\x12\x06static"
						 "\x00\x01"
						 "1\x01x\x2e\x04\x02\x0a"
						 "\x01\x0a\x0c\x0f\x01\x02\x0a\x02=a\x00\x01\x00\x02=b\x02\x00\x0e"
						 "\x02\x0a\x0a\x14vvvvvvvvvvvvvvvvvvvv"
						 "\x02\x01"
						 "1\x00\x01\x01\x01y\x01\x00\x00\x01\x06\x02");

	CHECK(bytes_equal(sample_chunk(false, arena), golden));
	CHECK_INT(round_trip_chunk(golden, arena), ==, 3);
	CHECK_INT(round_trip_chunk(sample_chunk(true, arena), arena), ==, 3);
}

/* Each bit of a chunk is flipped in turn, behind a matching checksum. */
TEST(damage_to_chunks)
{
	for (int compressed = 0; compressed <= 1; compressed++)
	{
		Bytes sound = sample_chunk(compressed, arena);
		size_t reported = 0;

		for (size_t bit = 0; bit < 8 * sound.size; bit++)
		{
			uint8_t *bytes = memcpy(arena_alloc(arena, sound.size), sound.data, sound.size);

			bytes[bit / 8] ^= 1 << bit % 8;
			reported +=
				catch_damage(try_chunk, &(Attempt){{bytes, sound.size}, arena}).fault != NULL;
		}
		CHECK_INT(reported, >, sound.size);
	}
}
