/*
 * decimal.h
 *	  Floats that were decimal numbers once, as pairs of small integers.
 *
 * A float is digits / 10^exponent, corrected by adding an integer to its bits.
 * Any float has this form exactly; most measurements need no correction.
 */
#ifndef CLUSTORE_ENGINE_DECIMAL_H
#define CLUSTORE_ENGINE_DECIMAL_H

#include "engine/schema.h"

#define MAX_DECIMAL_EXPONENT 18

typedef struct DecimalScale
{
	ValueKind kind;
	int exponent;
} DecimalScale;

/* Returns false if no exponent suits most of a sample. */
extern bool decimal_choose(DecimalScale *scale, ValueKind kind, const int64_t *words, int count);

extern void decimal_split(DecimalScale scale, const int64_t *words, int count, int64_t *digits,
						  int64_t *corrections);

/* Gives the words before their corrections. */
extern void decimal_join(DecimalScale scale, const int64_t *digits, int count, int64_t *words);

#endif
