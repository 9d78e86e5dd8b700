/*
 * markers.c
 *	  Building and searching lists of markers.
 */
#include "engine/row/markers.h"

int
markers_seek(const Markers *markers, Bound start, bool backward)
{
	int low = 0;
	int high = markers->count;

	while (low < high)
	{
		int middle = low + (high - low) / 2;
		int order = bound_compare(markers->items[middle].position, start);

		if (order < 0 || (order == 0 && !backward))
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

void
markers_append(Markers *markers, Marker marker, Arena *arena)
{
	ARENA_GROW(arena, markers->items, markers->count, markers->capacity);
	markers->items[markers->count++] = marker;
}

/* Frees both inputs. */
static Markers
overlay(Markers a, Markers b, Arena *arena)
{
	Markers result = NO_MARKERS;
	int gap_a = 0;
	int gap_b = 0;

	while (gap_a < a.count || gap_b < b.count)
	{
		int order = gap_a < a.count ? -1 : 1;
		Marker marker;

		if (gap_a < a.count && gap_b < b.count)
			order = bound_compare(a.items[gap_a].position, b.items[gap_b].position);
		marker = order <= 0 ? a.items[gap_a] : b.items[gap_b];
		gap_a += order <= 0;
		gap_b += order >= 0;

		marker.above =
			tombstone_newer(markers_open_in_gap(&a, gap_a), markers_open_in_gap(&b, gap_b));
		if (!tombstone_equal(marker.above, markers_open_in_gap(&result, result.count)))
			markers_append(&result, marker, arena);
	}
	if (a.items)
		arena_free(arena, a.items);
	if (b.items)
		arena_free(arena, b.items);
	return result;
}

Markers
markers_from_ranges(const RangeTombstone *ranges, int count, Arena *arena)
{
	Markers markers = NO_MARKERS;
	int half = count / 2;

	if (count > 1)
	{
		host_poll();
		markers = markers_from_ranges(ranges, half, arena);
		return overlay(markers, markers_from_ranges(ranges + half, count - half, arena), arena);
	}
	if (count == 1)
	{
		markers_append(&markers, (Marker){ranges->slice.start, ranges->tombstone, 0}, arena);
		markers_append(&markers, (Marker){ranges->slice.end, NO_TOMBSTONE, 0}, arena);
	}
	return markers;
}
