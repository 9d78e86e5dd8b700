/*
 * cache.h
 *	  A bounded cache of inflated sections.
 *
 * Packed integers are read in place, so inflating is the one cost of opening
 * a block that is worth remembering.  An item is found by its block's place
 * and checksum, which a reader knows only after it has fetched the block under
 * its own snapshot.  Blocks never change, so nothing is ever invalidated.
 */
#ifndef CLUSTORE_ENGINE_CACHE_H
#define CLUSTORE_ENGINE_CACHE_H

#include "engine/bytes.h"

typedef struct SectionCache SectionCache;

typedef struct SectionId
{
	int64_t run;
	int32_t block;
	int32_t section;
	uint64_t checksum;
} SectionId;

extern SectionCache *cache_create(Arena *arena);
extern void cache_set_capacity(SectionCache *cache, size_t bytes);

/* The result is valid until the next call on the cache; its data is NULL on a miss. */
extern Bytes cache_find(SectionCache *cache, SectionId id);
extern void cache_add(SectionCache *cache, SectionId id, Bytes section);

#endif
