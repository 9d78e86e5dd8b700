/*
 * slice_list.h
 *	  Slices as people write them: [1, 2], ((3, 'a b'), +inf)
 *
 * A square bracket includes its bound, and a round one leaves it out.  A bound
 * is a value, or several in parentheses; nothing, -inf or +inf is no bound.
 */
#ifndef CLUSTORE_ENGINE_SLICE_LIST_H
#define CLUSTORE_ENGINE_SLICE_LIST_H

#include "engine/text/text_key.h"

typedef struct WrittenSlice
{
	TextBound left;
	TextBound right;
} WrittenSlice;

typedef struct SliceScanner
{
	const char *at;
	bool backward; /* the left bound is the greater in the stored order */
	bool started;
	const char *expected; /* after a fault: what should have been at "at" */
	Arena *arena;
} SliceScanner;

/* Returns false at the end of the text, or at a fault. */
extern bool slice_list_next(SliceScanner *scanner, WrittenSlice *slice);

/* Both write what slice_list_next() reads.  A key's values go without parentheses. */
extern void slice_list_write(ByteBuf *out, const WrittenSlice *slice, bool backward);
extern void text_key_write(ByteBuf *out, const TextKey *key);

#endif
