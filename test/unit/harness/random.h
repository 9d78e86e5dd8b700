/*
 * random.h
 *	  A seeded generator, and values that are likely to show faults.
 */
#ifndef CLUSTORE_TEST_RANDOM_H
#define CLUSTORE_TEST_RANDOM_H

#include "engine/schema.h"

#define COUNT_OF(array) ((int) (sizeof(array) / sizeof((array)[0])))
#define RANDOM_ITEM(array) ((array)[random_below(COUNT_OF(array))])
#define RANDOM_OF(...) RANDOM_ITEM(((const int[]){__VA_ARGS__}))

extern void random_seed(uint64_t seed);
extern uint64_t random_bits(void);

static inline int
random_below(int limit)
{
	return (int) (random_bits() % (uint64_t) limit);
}

/* Both ends are included. */
static inline int
random_between(int low, int high)
{
	return low + random_below(high - low + 1);
}

static inline bool
random_percent(int percent)
{
	return random_below(100) < percent;
}

extern ValueType random_type(void);

/* Often an extreme of the type, or made of the bytes that keys escape. */
extern Value random_value(ValueType type, Arena *arena);

/* SQL's order, worked out without the engine's help. */
extern int compare_values(ValueKind kind, Value a, Value b);

/* Are they the same bit for bit? */
extern bool same_value(ValueKind kind, Value a, Value b);

#endif
