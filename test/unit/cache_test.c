/*
 * cache_test.c
 *	  The cache stays within its capacity, and gives back only what it was given.
 */
#include "engine/block/cache.h"
#include "harness/test.h"

#define LARGEST_SECTION 4000

/* Many differ in one field only.  An id decides its section's size and contents. */
static CacheKey
id_of(int number)
{
	return (CacheKey){number % 3, number / 3 % 5, number / 15 % 7, (uint64_t) number / 105};
}

static Bytes
section_of(int number)
{
	static uint8_t bytes[LARGEST_SECTION];

	memset(bytes, number, sizeof(bytes));
	return (Bytes){bytes, 1 + (size_t) number * 37 % LARGEST_SECTION};
}

/* Returns whether it was a hit. */
static bool
use(Cache *cache, int number)
{
	Bytes found = cache_find(cache, id_of(number));

	if (found.data)
		CHECK(bytes_equal(found, section_of(number)));
	else
		cache_add(cache, id_of(number), section_of(number));
	return found.data != NULL;
}

SEEDED_TEST(cache_keeps_its_bound, 10, 200)
{
	Cache *cache = cache_create(arena);
	size_t empty = arena_size(arena);

	for (int round = 0; round < 5; round++)
	{
		size_t capacity = (size_t) RANDOM_OF(0, 100, 10000, 100000, 1000000);

		cache_set_capacity(cache, capacity);
		for (int i = 0; i < 1000; i++)
		{
			CHECK_INT(arena_size(arena) - empty, <=, capacity);
			use(cache, random_below(1000));
		}
	}
}

TEST(cache_keeps_what_is_used)
{
	Cache *cache = cache_create(arena);
	int hits = 0;

	cache_set_capacity(cache, 200000);
	for (int i = 0; i < 2000; i++)
	{
		hits += use(cache, i % 5);
		use(cache, 100 + i);
	}
	CHECK_INT(hits, >, 1900);
}

TEST(cache_holds_many_small_items)
{
	Cache *cache = cache_create(arena);
	size_t empty = arena_size(arena);

	cache_set_capacity(cache, 1000000);
	for (int round = 0; round < 2; round++)
	{
		for (int i = 0; i < 5000; i++)
			cache_add(cache, id_of(i), (Bytes){(const uint8_t *) &(int){i + round}, sizeof(int)});
	}
	for (int i = 0; i < 5000; i++)
		CHECK(bytes_equal(cache_find(cache, id_of(i)),
						  (Bytes){(const uint8_t *) &(int){i + 1}, sizeof(int)}));
	cache_set_capacity(cache, 0);
	CHECK_INT(arena_size(arena), ==, empty);
}
