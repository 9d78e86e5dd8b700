/*
 * row_cutter.h
 *	  Cutting a large row into pieces that merge back into it.
 *
 * Separate writes can grow a row past the size that any one write may have.  A
 * piece has some of its cells, or some elements of a collection, and the first
 * has its deletion and its marker.
 */
#ifndef CLUSTORE_ENGINE_ROW_CUTTER_H
#define CLUSTORE_ENGINE_ROW_CUTTER_H

#include "engine/row/collection.h"

typedef struct RowCutter
{
	const Schema *schema;
	size_t limit; /* on a piece's bytes; only a lone cell or element exceeds it */
	Row *piece;
	const Row *whole; /* NULL once it is used up */
	int column;       /* where the next piece begins */
	bool within;      /* it begins inside that collection, at "rest" */
	CollectionReader rest;
} RowCutter;

extern RowCutter row_cutter_make(const Schema *schema, size_t limit, Arena *arena);

/* The row must stay valid until row_cutter_is_done(). */
extern void row_cutter_start(RowCutter *cutter, const Row *row);

/* The piece is valid until the next call, and may point into "arena". */
extern const Row *row_cutter_next(RowCutter *cutter, Arena *arena);

static inline bool
row_cutter_is_done(const RowCutter *cutter)
{
	return !cutter->whole;
}

#endif
