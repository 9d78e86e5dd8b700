/*
 * damage_test.c
 *	  Random damage behind a matching checksum is reported, or harmless.
 *
 * The sanitizers and sample.c do the checking.  The fuzzers search further.
 */
#include "damage/sample.h"
#include "harness/test.h"

#define TRIALS 200

static Bytes
mutate(Bytes sound, Arena *arena)
{
	static const uint8_t edges[] = {0x00, 0x01, 0x02, 0x7F, 0x80, 0xFF};
	uint8_t *bytes = memcpy(arena_alloc(arena, sound.size), sound.data, sound.size);

	if (random_percent(5))
		return (Bytes){bytes, (size_t) random_below((int) sound.size)};
	do
	{
		uint8_t *byte = &bytes[random_below((int) sound.size)];

		*byte = random_percent(50) ? *byte ^ (1 << random_below(8)) : RANDOM_ITEM(edges);
	} while (random_percent(40));
	return (Bytes){bytes, sound.size};
}

static void
try_damage(PartKind kind, Arena *arena)
{
	int reported = 0;

	for (int i = 0; i < TRIALS; i++)
	{
		Part part = {kind, random_below(SAMPLE_COUNT), 0};
		Bytes sound;

		part.number = random_below(part_count(kind, part.sample));
		sound = part_contents(part, arena);
		CHECK(i % 10 > 0 || !part_try(part, sound).fault);
		reported += part_try(part, mutate(sound, arena)).fault != NULL;
	}
	CHECK_INT(reported, >, TRIALS / 10);
}

SEEDED_TEST(damage_to_blocks, 10, 200)
{
	try_damage(PART_BLOCK, arena);
}

SEEDED_TEST(damage_to_headers, 3, 50)
{
	try_damage(PART_HEADER, arena);
}

SEEDED_TEST(damage_to_entries, 5, 100)
{
	try_damage(PART_ENTRY, arena);
}
