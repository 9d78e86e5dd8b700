/*
 * keyset.h
 *	  Sets of keys: what a query's conditions on key columns amount to.
 *
 * A set is a tree with a level for each key column.  A level is a sorted list
 * of disjoint intervals of that column's encoding, and each interval has the
 * set that the remaining columns must be in.  Sets are immutable and share
 * their subtrees, so a product of lists takes the memory of their sum.
 *
 * NULL is the set that asks nothing.  It differs from a set that happens to
 * hold every value: only NULL admits the row of a partition that has statics
 * and no clustering key to show.
 */
#ifndef CLUSTORE_ENGINE_KEYSET_H
#define CLUSTORE_ENGINE_KEYSET_H

#include "engine/key/slice.h"

typedef struct KeySet KeySet;

typedef struct KeyInterval
{
	Slice values;
	const KeySet *rest;
} KeyInterval;

struct KeySet
{
	int count;
	KeyInterval intervals[];
};

/* A slice that covers part of a set. */
typedef struct KeyRange
{
	Slice slice;
	bool exact; /* if not, its keys need testing against the set */
	bool whole; /* it is one value of all the columns asked for */
} KeyRange;

typedef struct KeyRanges
{
	KeyRange *items; /* disjoint, in the order of the read */
	int count;
	int capacity;
} KeyRanges;

extern const KeySet keyset_empty;

/* A list of one column's values is built in place, as a level whose intervals have no "rest". */
extern KeySet *level_create(int capacity, Arena *arena);

/* Joins the intervals that touch.  They must be sorted by their starts. */
extern void level_join(KeySet *level);

/* Replaces the intervals by the gaps around them.  There must be room for one more. */
extern void level_complement(KeySet *level);

/* The keys whose column number "column" lies in these values, which are not copied. */
extern const KeySet *keyset_of(int column, Slice values, Arena *arena);
extern const KeySet *keyset_of_level(int column, const KeySet *level, Arena *arena);

extern const KeySet *keyset_and(const KeySet *a, const KeySet *b, Arena *arena);
extern const KeySet *keyset_or(const KeySet *a, const KeySet *b, Arena *arena);
extern const KeySet *keyset_or_all(const KeySet *const *sets, int count, Arena *arena);

static inline bool
keyset_is_empty(const KeySet *set)
{
	return set && set->count == 0;
}

/*
 * Given a partition key, returns the set of its clustering keys.  Given that
 * set and a clustering key, says whether the key is in it.
 */
extern const KeySet *keyset_of_partition(const Schema *schema, const KeySet *set, Bytes partition);
extern bool keyset_has_clustering(const Schema *schema, const KeySet *set, Bytes clustering);

/* Slices that cover the set's partition keys, or a partition's clustering keys. */
extern KeyRanges keyset_partitions(const Schema *schema, const KeySet *set, bool backward,
								   Arena *arena);
extern KeyRanges keyset_slices(const Schema *schema, const KeySet *set, Arena *arena);

#endif
