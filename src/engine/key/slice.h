/*
 * slice.h
 *	  Positions among keys, the slices between them, and the seeks to them.
 *
 * A bound is a key prefix and a side: it lies before or after every key that
 * begins with the prefix.  A row's own position is its key, on neither side.
 * Sides always refer to the stored order, whichever way a read goes.
 */
#ifndef CLUSTORE_ENGINE_SLICE_H
#define CLUSTORE_ENGINE_SLICE_H

#include "engine/schema.h"

typedef enum Side
{
	SIDE_BEFORE = -1,
	SIDE_AT = 0,
	SIDE_AFTER = 1,
} Side;

typedef struct Bound
{
	Bytes prefix;
	Side side;
} Bound;

/* What lies between two bounds.  A read meets "start" first. */
typedef struct Slice
{
	Bound start;
	Bound end;
} Slice;

#define BOUND_LOWEST ((Bound){.side = SIDE_BEFORE})
#define BOUND_HIGHEST ((Bound){.side = SIDE_AFTER})
#define SLICE_ALL ((Slice){BOUND_LOWEST, BOUND_HIGHEST})

/* How a read finds the first key of a slice. */
typedef enum Seek
{
	SEEK_EXACT,
	SEEK_AT_OR_AFTER,
	SEEK_AFTER,
	SEEK_BEFORE,
	SEEK_PREFIX_LAST,
	SEEK_PREFIX_LAST_OR_BEFORE,
} Seek;

/* Compares in the stored order. */
static inline int
bound_compare(Bound a, Bound b)
{
	int order = bytes_compare_common(a.prefix, b.prefix);

	if (order != 0)
		return order < 0 ? -1 : 1;
	if (a.prefix.size == b.prefix.size)
		return THREE_WAY(a.side, b.side);
	if (a.prefix.size < b.prefix.size)
		return a.side == SIDE_AFTER ? 1 : -1;
	return b.side == SIDE_AFTER ? -1 : 1;
}

/* Compares in the order of a read that goes backward, or forward. */
static inline int
bound_compare_going(bool backward, Bound a, Bound b)
{
	int order = bound_compare(a, b);

	return backward ? -order : order;
}

/* Compares in the schema's clustering order. */
static inline int
clustering_compare(const Schema *schema, Bound a, Bound b)
{
	return bound_compare_going(schema->reversed, a, b);
}

static inline Bound
bound_at(Bytes key)
{
	return (Bound){key, SIDE_AT};
}

/* The bound that a read passes just before, or just after, these keys. */
static inline Bound
bound_entering(bool backward, Bytes prefix)
{
	return (Bound){prefix, backward ? SIDE_AFTER : SIDE_BEFORE};
}

static inline Bound
bound_leaving(bool backward, Bytes prefix)
{
	return bound_entering(!backward, prefix);
}

static inline Slice
slice_of_prefix(Bytes prefix)
{
	return (Slice){{prefix, SIDE_BEFORE}, {prefix, SIDE_AFTER}};
}

static inline Slice
slice_reverse(Slice slice)
{
	return (Slice){slice.end, slice.start};
}

/* Does the slice hold just the keys that begin with one prefix? */
static inline bool
slice_is_prefix(Slice slice)
{
	return slice.start.side != slice.end.side && bytes_equal(slice.start.prefix, slice.end.prefix);
}

static inline bool
slice_is_all(Slice slice)
{
	return slice.start.prefix.size == 0 && slice_is_prefix(slice);
}

/* A bound with memory of its own, which is reused. */
typedef struct HeldBound
{
	ByteBuf prefix;
	Side side;
} HeldBound;

static inline Bound
held(const HeldBound *bound)
{
	return (Bound){buf_bytes(&bound->prefix), bound->side};
}

static inline void
hold(HeldBound *place, Bound bound)
{
	buf_set(&place->prefix, bound.prefix);
	place->side = bound.side;
}

extern Bound bound_copy(Bound bound, Arena *arena);
extern void bound_write(ByteBuf *out, Bound bound);
extern Bound bound_parse(Parser *in);

/*
 * Sets "target" to the least whole key that could lie at or above "bound"
 * within "partition": the two joined, or their successor.  Returns false if
 * the bound is above every key.  A forward seek goes to the first key at or
 * above the target, a backward one to the last key below it.
 */
extern bool seek_target(ByteBuf *target, Bytes partition, Bound bound);

extern Seek seek_for_slice(Slice slice, bool backward);
extern const char *seek_name(Seek seek);

#endif
