/*
 * markers.h
 *	  Range tombstones as markers: the places where the open tombstone changes.
 */
#ifndef CLUSTORE_ENGINE_MARKERS_H
#define CLUSTORE_ENGINE_MARKERS_H

#include "engine/row/entry.h"

typedef struct Marker
{
	Bound position;
	Tombstone above; /* open from here to the next marker in the stored order */
	int row;         /* in a block: the first row above the marker */
} Marker;

/*
 * Markers in the stored order.  A "gap" is a place between two of them: gap n
 * has n markers below it.  A read in either direction moves from gap to gap.
 */
typedef struct Markers
{
	Tombstone below; /* open below the first marker */
	Marker *items;
	int count;
	int capacity;
} Markers;

#define NO_MARKERS ((Markers){.below = NO_TOMBSTONE})

static inline Tombstone
markers_open_in_gap(const Markers *markers, int gap)
{
	return gap == 0 ? markers->below : markers->items[gap - 1].above;
}

/* The marker that a read meets on leaving the gap, if any. */
static inline const Marker *
markers_ahead(const Markers *markers, int gap, bool backward)
{
	if (backward)
		return gap > 0 ? &markers->items[gap - 1] : NULL;
	return gap < markers->count ? &markers->items[gap] : NULL;
}

/* The gap that a read is in once it has passed "start". */
extern int markers_seek(const Markers *markers, Bound start, bool backward);

extern void markers_append(Markers *markers, Marker marker, Arena *arena);

/* Cuts overlapping ranges so that the newest tombstone is open everywhere. */
extern Markers markers_from_ranges(const RangeTombstone *ranges, int count, Arena *arena);

#endif
