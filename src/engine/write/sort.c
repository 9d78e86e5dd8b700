/*
 * sort.c
 *	  A stable radix sort, most significant digit first, with a merge sort under it.
 *
 * Writes tend to arrive in clustering order with the partitions interleaved.
 * A stable pass or two over the partition key then leaves every bucket in
 * order, or in reverse order, which one more look discovers.
 */
#include "engine/write/sort.h"

#define LEAST_FOR_RADIX 64

/* A wide digit saves a pass over items that outgrow the processor's cache. */
#define NARROW_DIGIT 8
#define WIDE_DIGIT 11
#define LEAST_FOR_WIDE (1 << 15)

#define PREFIX_BITS (8 * SORT_PREFIX_SIZE)

static void
merge_sort(SortItem *items, SortItem *spare, int count)
{
	int half = count / 2;
	int left = 0;
	int right = half;

	if (count < 2)
		return;
	merge_sort(items, spare, half);
	merge_sort(items + half, spare, count - half);
	if (sort_compare(&items[half - 1], &items[half]) <= 0)
		return;

	host_poll();
	memcpy(spare, items, sizeof(SortItem) * (size_t) half);
	for (int out = 0; left < half; out++)
	{
		if (right < count && sort_compare(&items[right], &spare[left]) < 0)
			items[out] = items[right++];
		else
			items[out] = spare[left++];
	}
}

/* Finishes items that are in order already, or strictly in reverse. */
static bool
finish_monotone(SortItem *items, int count)
{
	bool falling = sort_compare(&items[0], &items[1]) > 0;

	for (int i = 2; i < count; i++)
	{
		if ((sort_compare(&items[i - 1], &items[i]) > 0) != falling)
			return false;
	}
	for (int low = 0, high = count - 1; falling && low < high; low++, high--)
	{
		SortItem swapped = items[low];

		items[low] = items[high];
		items[high] = swapped;
	}
	return true;
}

/* The first bit in which the prefixes differ, or PREFIX_BITS. */
static int
first_difference(const SortItem *items, int count)
{
	uint64_t high = 0;
	uint64_t low = 0;

	for (int i = 1; i < count; i++)
	{
		high |= items[i].prefix[0] ^ items[0].prefix[0];
		low |= items[i].prefix[1] ^ items[0].prefix[1];
	}
	if (high != 0)
		return __builtin_clzll(high);
	return low != 0 ? 64 + __builtin_clzll(low) : PREFIX_BITS;
}

/* So many bits from this one on, as far as its word goes. */
static inline int
digit(const SortItem *item, int bit, int width)
{
	return (int) (item->prefix[bit / 64] << (bit % 64) >> (64 - width));
}

void
sort_items(SortItem *items, SortItem *spare, int count)
{
	int width = count < LEAST_FOR_WIDE ? NARROW_DIGIT : WIDE_DIGIT;
	int buckets = 1 << width;
	int ends[1 << WIDE_DIGIT];
	int bit;
	int start = 0;

	host_poll();
	if (count < 2 || finish_monotone(items, count))
		return;
	bit = count < LEAST_FOR_RADIX ? PREFIX_BITS : first_difference(items, count);
	if (bit == PREFIX_BITS)
	{
		merge_sort(items, spare, count);
		return;
	}

	memset(ends, 0, sizeof(int) * (size_t) buckets);
	for (int i = 0; i < count; i++)
		ends[digit(&items[i], bit, width)]++;
	for (int bucket = 0; bucket < buckets; bucket++)
	{
		int size = ends[bucket];

		ends[bucket] = start;
		start += size;
	}
	for (int i = 0; i < count; i++)
		spare[ends[digit(&items[i], bit, width)]++] = items[i];

	/* Each bucket is finished while it is in the cache from being copied back. */
	start = 0;
	for (int bucket = 0; bucket < buckets; start = ends[bucket++])
	{
		int size = ends[bucket] - start;

		memcpy(items + start, spare + start, sizeof(SortItem) * (size_t) size);
		if (size > 1)
			sort_items(items + start, spare + start, size);
	}
}
