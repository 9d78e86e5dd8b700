/*
 * dictionary.h
 *	  Finding the distinct values of a column, if it has few.
 */
#ifndef CLUSTORE_ENGINE_DICTIONARY_H
#define CLUSTORE_ENGINE_DICTIONARY_H

#include "engine/schema.h"

/* Values in column form. */
typedef struct Values
{
	int count;
	int64_t *words;        /* the values, or their sizes */
	const uint8_t **bytes; /* NULL unless they are VALUE_BYTES */
} Values;

typedef struct Dictionary
{
	Values distinct; /* in order of appearance */
	int64_t *codes;  /* each value's index among them */
} Dictionary;

/* Gives up, and returns false, on finding more than "most" distinct values. */
extern bool dictionary_build(Dictionary *dictionary, Values values, int most, Arena *arena);

#endif
