/*
 * filter.h
 *	  The column filter: simple conditions, tested a vector at a time.
 */
#ifndef CLUSTORE_ENGINE_FILTER_H
#define CLUSTORE_ENGINE_FILTER_H

#include "engine/block/block_reader.h"

/* A test is the set of outcomes that pass it. */
#define PASS_LESS 0x01
#define PASS_EQUAL 0x02
#define PASS_GREATER 0x04
#define PASS_NULL 0x08
#define PASS_NOT_NULL (PASS_LESS | PASS_EQUAL | PASS_GREATER)

/* Words compare by word_rank(), and byte strings by their bytes. */
typedef struct Predicate
{
	int field;
	int passes;
	Value operand;
} Predicate;

/* Clears keep[i] for each of the vector's rows that fails. */
extern void filter_vector(const Predicate *predicate, ValueKind kind, const Vector *vector,
						  int count, bool *keep);

/* Moves the rows to keep to the front of the vector. */
extern void filter_gather(Vector *vector, int count, const bool *keep);

/* Do the block's extremes show that none of its rows passes? */
extern bool filter_excludes_block(const Predicate *predicate, const Schema *schema,
								  BlockReader *block);

#endif
