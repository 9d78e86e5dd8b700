/*
 * sort.c
 *	  A stable radix sort, most significant byte first, with a merge sort under it.
 *
 * Writes tend to arrive in clustering order with the partitions interleaved.
 * A stable pass or two over the partition key then leaves every bucket in
 * order, or in reverse order, which one more look discovers.
 */
#include "engine/write/sort.h"

#define LEAST_FOR_RADIX 64
#define BUCKETS 256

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

/* The first byte in which the prefixes differ, or SORT_PREFIX_SIZE. */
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
		return __builtin_clzll(high) / 8;
	return low != 0 ? 8 + __builtin_clzll(low) / 8 : SORT_PREFIX_SIZE;
}

static inline uint8_t
digit(const SortItem *item, int index)
{
	return (uint8_t) (item->prefix[index / 8] >> (56 - 8 * (index % 8)));
}

void
sort_items(SortItem *items, SortItem *spare, int count)
{
	int ends[BUCKETS] = {0};
	int index;
	int start = 0;

	host_poll();
	if (count < 2 || finish_monotone(items, count))
		return;
	index = count < LEAST_FOR_RADIX ? SORT_PREFIX_SIZE : first_difference(items, count);
	if (index == SORT_PREFIX_SIZE)
	{
		merge_sort(items, spare, count);
		return;
	}

	for (int i = 0; i < count; i++)
		ends[digit(&items[i], index)]++;
	for (int bucket = 0; bucket < BUCKETS; bucket++)
	{
		int size = ends[bucket];

		ends[bucket] = start;
		start += size;
	}
	for (int i = 0; i < count; i++)
		spare[ends[digit(&items[i], index)]++] = items[i];
	memcpy(items, spare, sizeof(SortItem) * (size_t) count);

	start = 0;
	for (int bucket = 0; bucket < BUCKETS; start = ends[bucket++])
	{
		if (ends[bucket] - start > 1)
			sort_items(items + start, spare, ends[bucket] - start);
	}
}
