/*
 * vector.h
 *	  One field of a batch of rows.
 */
#ifndef CLUSTORE_ENGINE_VECTOR_H
#define CLUSTORE_ENGINE_VECTOR_H

#include "engine/block/frames.h"
#include "engine/schema.h"

/* The most values in a vector. */
#define VECTOR_SIZE FRAME_SIZE

typedef struct Vector
{
	int64_t *words;        /* the values, or their sizes */
	const uint8_t **bytes; /* NULL unless they are VALUE_BYTES */
	bool *nulls;           /* meaningless unless has_nulls */
	bool has_nulls;
	bool shared; /* element 0 stands for every row */
} Vector;

static inline bool
vector_is_null(const Vector *vector, int row)
{
	return vector->has_nulls && vector->nulls[vector->shared ? 0 : row];
}

static inline Value
vector_value(const Vector *vector, int row)
{
	int index = vector->shared ? 0 : row;

	return (Value){vector->words[index], vector->bytes ? vector->bytes[index] : NULL};
}

static inline void
vector_set(Vector *vector, int index, Value value)
{
	vector->words[index] = value.word;
	if (vector->bytes)
		vector->bytes[index] = value.bytes;
}

/* Makes the vector hold one value, or one NULL. */
static inline void
vector_set_single(Vector *vector, const Value *value)
{
	vector->has_nulls = vector->nulls[0] = !value;
	vector_set(vector, 0, value ? *value : (Value){0});
}

#endif
