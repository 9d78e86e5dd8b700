/*
 * dictionary.c
 *	  An open-addressing hash table over one column's values.
 */
#include "engine/block/dictionary.h"

#define GOLDEN_RATIO UINT64_C(0x9E3779B97F4A7C15)

static bool
same_value(const Values *a, int i, const Values *b, int j)
{
	return a->words[i] == b->words[j] &&
		   (!a->bytes || a->words[i] == 0 ||
			memcmp(a->bytes[i], b->bytes[j], (size_t) a->words[i]) == 0);
}

static uint32_t
hash_value(const Values *values, int i)
{
	uint64_t word = (uint64_t) values->words[i];

	if (values->bytes)
		word = host_checksum(0, values->bytes[i], (size_t) word);
	return (uint32_t) (((word ^ (word >> 32)) * GOLDEN_RATIO) >> 32);
}

bool
dictionary_build(Dictionary *dictionary, Values values, int most, Arena *arena)
{
	Values *distinct = &dictionary->distinct;
	int64_t *codes = ARENA_ARRAY(arena, int64_t, values.count);
	uint32_t size = 4;
	int *slots; /* a code plus one; 0 if free */

	while (size < 4 * (uint32_t) most)
		size *= 2;
	slots = ARENA_ZEROS(arena, int, size);
	*distinct = (Values){0, ARENA_ARRAY(arena, int64_t, most + 1), NULL};
	if (values.bytes)
		distinct->bytes = ARENA_ARRAY(arena, const uint8_t *, most + 1);
	dictionary->codes = codes;

	for (int i = 0; i < values.count; i++)
	{
		uint32_t slot;

		if (i > 0 && same_value(&values, i, &values, i - 1))
		{
			codes[i] = codes[i - 1];
			continue;
		}
		slot = hash_value(&values, i) & (size - 1);
		while (slots[slot] != 0 && !same_value(&values, i, distinct, slots[slot] - 1))
			slot = (slot + 1) & (size - 1);
		if (slots[slot] == 0)
		{
			if (distinct->count == most)
				return false;
			distinct->words[distinct->count] = values.words[i];
			if (values.bytes)
				distinct->bytes[distinct->count] = values.bytes[i];
			slots[slot] = ++distinct->count;
		}
		codes[i] = slots[slot] - 1;
	}
	return true;
}
