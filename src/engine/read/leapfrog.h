/*
 * leapfrog.h
 *	  Passing over the slices of a long list that hold nothing.
 */
#ifndef CLUSTORE_ENGINE_LEAPFROG_H
#define CLUSTORE_ENGINE_LEAPFROG_H

#include "engine/key/keyset.h"
#include "engine/read/merge.h"

/*
 * Returns an index from "next" on, such that the entered partition has no row
 * in the slices passed over, or none within "window" if that is given.  May
 * move the merge, so the caller must seek afterwards.
 */
extern int leapfrog(Merge *merge, const KeyRanges *slices, int next, const Slice *window);

#endif
