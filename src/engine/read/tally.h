/*
 * tally.h
 *	  The running state of one aggregate, and the loops that add values to it.
 *
 * Floats are added one by one in the order of the read, so that a sum does not
 * depend on how the rows happen to be cut into blocks.
 */
#ifndef CLUSTORE_ENGINE_TALLY_H
#define CLUSTORE_ENGINE_TALLY_H

#include "engine/block/vector.h"

/* Arenas align to eight bytes. */
typedef __int128 WideInteger __attribute__((aligned(8)));

typedef enum TallyKind
{
	TALLY_COUNT,
	TALLY_SUM,  /* of floats, in their own precision */
	TALLY_MEAN, /* of floats, in double precision */
	TALLY_MIN,
	TALLY_MAX,
} TallyKind;

/* The field of a count of rows. */
#define EVERY_ROW (-1)

typedef struct Tally
{
	TallyKind kind;
	int field;
	ValueKind type;

	/* The rest means nothing while this is 0.  TALLY_MIN and TALLY_MAX do not count them all. */
	int64_t count;
	WideInteger integer_sum;
	double float_sum;
	bool overflowed; /* finite floats gave an infinity */
	Value extreme;   /* of equal values, the last */
	double spread;   /* the sum of the squared deviations that could matter to overflow */

	/* Private. */
	ByteBuf extreme_bytes;
} Tally;

extern Tally tally_make(TallyKind kind, int field, const Schema *schema, Arena *arena);
extern void tally_reset(Tally *tally);

/* Adds the vector's first "count" rows, but for the NULLs. */
extern void tally_add_vector(Tally *tally, const Vector *vector, int count);

static inline bool
tally_is_extreme(const Tally *tally)
{
	return tally->kind == TALLY_MIN || tally->kind == TALLY_MAX;
}

/* These are for extremes.  The first compares a word_rank(): positive if it would win. */
extern int tally_compare_rank(const Tally *tally, int64_t rank);
extern void tally_offer(Tally *tally, Value value);

#endif
