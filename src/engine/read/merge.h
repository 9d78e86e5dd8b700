/*
 * merge.h
 *	  Many sources as one stream that shadows none of its own data.
 *
 * The caller enters a partition, seeks to a slice and takes fragments until the
 * end, as often as it likes.  Range tombstones are cut to the slice: a marker
 * opens one that is in force at its start, and another closes it at its end.
 *
 * The results are in the struct, and valid until the next call.
 */
#ifndef CLUSTORE_ENGINE_MERGE_H
#define CLUSTORE_ENGINE_MERGE_H

#include "engine/read/source.h"

typedef struct MergeInput MergeInput;

typedef struct Merge
{
	/*
	 * The caller may set these.  "appetite" tells how many rows of a block it
	 * would take as one stretch; if that is 0, or without it, they come alone.
	 */
	const bool *wanted;
	int (*appetite)(void *taker, BlockReader *block);
	void *taker;

	/* These last until another partition is found, or entered. */
	ByteBuf found;
	ByteBuf partition;
	Row *head;

	Bound position; /* of a row or a marker */
	Tombstone open; /* in force from there on */
	Row *row;       /* the caller may change it */
	Stretch stretch;

	/* Private. */
	const Schema *schema;
	Arena *arena;
	Arena *head_arena; /* these two are NULL until needed */
	Arena *row_arena;
	MergeInput *inputs;
	int input_count;
	MergeInput **active; /* those with something left in the slice */
	int active_count;
	Slice range; /* the partitions not yet found */
	bool backward;
	bool found_is_current;
	Slice slice;
	ByteBuf marker_key;
	int64_t tombstones;
} Merge;

/* The sources must have been made with the same schema. */
extern Merge *merge_create(const Schema *schema, Source *const *sources, int count, Arena *arena);

/*
 * Lists the partitions in a range, which is given in the order wanted and must
 * stay valid.  Each is left in merge->found; it may turn out to hold nothing.
 */
extern void merge_list_partitions(Merge *merge, Slice range, bool backward);
extern bool merge_find_partition(Merge *merge);

/* Enters any partition, and merges its head. */
extern void merge_enter(Merge *merge, Bytes partition);

/* The slice is in the schema's order, and must stay valid. */
extern void merge_seek(Merge *merge, Slice slice);
extern FragmentKind merge_next(Merge *merge);

/* Adds the work done so far to "stats". */
extern void merge_count_work(const Merge *merge, ReadStats *stats);

#endif
