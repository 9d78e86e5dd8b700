/*
 * cache.h
 *	  A bounded cache of what it costs much to learn about a run.
 *
 * Packed integers are read in place, so the engine keeps only inflated sections
 * here; the host adds where its blocks are.  A reader knows a run's id only from
 * its own snapshot, and runs never change, so nothing is ever invalidated.
 */
#ifndef CLUSTORE_ENGINE_CACHE_H
#define CLUSTORE_ENGINE_CACHE_H

#include "engine/bytes.h"

typedef struct Cache Cache;

typedef struct CacheKey
{
	int64_t run;
	int32_t block; /* NO_BLOCK in the host's items */
	int32_t part;
	uint64_t hash; /* for a section, its block's checksum */
} CacheKey;

extern Cache *cache_create(Arena *arena);
extern void cache_set_capacity(Cache *cache, size_t bytes);

/* The result is valid until the next call on the cache; its data is NULL on a miss. */
extern Bytes cache_find(Cache *cache, CacheKey key);

/* A key that is there already gets the new value. */
extern void cache_add(Cache *cache, CacheKey key, Bytes value);

#endif
