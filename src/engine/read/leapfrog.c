/*
 * leapfrog.c
 *	  Letting the data choose the next slice.
 *
 * Seeking to every slice in every partition would cost the product of their
 * numbers, however few rows there are.  So the read now and then asks where
 * the partition's next fragment is, and searches the slices for that place.
 */
#include "engine/read/leapfrog.h"

/* Where every slice holds rows, looking ahead is wasted: it adds one seek to so many. */
#define SEEKS_PER_LOOK 8

/* The first slice from "low" on that ends beyond the position. */
static int
search_slices(const Schema *schema, const KeyRanges *slices, int low, Bound position)
{
	int high = slices->count;

	while (low < high)
	{
		int middle = low + (high - low) / 2;

		if (clustering_compare(schema, slices->items[middle].slice.end, position) <= 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* The position of the first fragment in a slice, or the slice's end. */
static Bound
look_ahead(Merge *merge, Slice slice)
{
	int (*appetite)(void *, BlockReader *) = merge->appetite;

	/* A stretch has no position. */
	merge->appetite = NULL;
	merge_seek(merge, slice);
	merge_next(merge);
	merge->appetite = appetite;
	return merge->position;
}

int
leapfrog(Merge *merge, const KeyRanges *slices, int next, const Slice *window)
{
	Slice rest;

	if (window && next == 0)
		return search_slices(merge->schema, slices, next, window->start);
	if ((next + 1) % SEEKS_PER_LOOK != 0 || slices->count - next < SEEKS_PER_LOOK)
		return next;
	rest = (Slice){slices->items[next].slice.start, slices->items[slices->count - 1].slice.end};
	return search_slices(merge->schema, slices, next, look_ahead(merge, rest));
}
