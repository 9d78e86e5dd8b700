/*
 * cache.c
 *	  A chained hash table whose items are evicted by a clock sweep.
 */
#include "engine/block/cache.h"

#define BUCKET_COUNT 2048

/* No item takes more than this share of the cache. */
#define LARGEST_SHARE 8

typedef struct CacheItem
{
	struct CacheItem *next;
	SectionId id;
	bool used; /* since the sweep last passed */
	size_t size;
	uint8_t data[];
} CacheItem;

struct SectionCache
{
	Arena *arena;
	size_t capacity;
	size_t size;
	int hand;
	CacheItem *buckets[BUCKET_COUNT];
};

SectionCache *
cache_create(Arena *arena)
{
	SectionCache *cache = ARENA_NEW(arena, SectionCache);

	cache->arena = arena;
	return cache;
}

static CacheItem **
bucket_of(SectionCache *cache, SectionId id)
{
	return &cache->buckets[(id.checksum + (uint64_t) id.section) % BUCKET_COUNT];
}

static void
shrink(SectionCache *cache, size_t size)
{
	while (cache->size > size)
	{
		CacheItem **link = &cache->buckets[cache->hand];

		cache->hand = (cache->hand + 1) % BUCKET_COUNT;
		while (*link)
		{
			CacheItem *item = *link;

			if (item->used)
			{
				item->used = false;
				link = &item->next;
				continue;
			}
			*link = item->next;
			cache->size -= sizeof(CacheItem) + item->size;
			arena_free(cache->arena, item);
		}
	}
}

void
cache_set_capacity(SectionCache *cache, size_t bytes)
{
	cache->capacity = bytes;
	shrink(cache, bytes);
}

Bytes
cache_find(SectionCache *cache, SectionId id)
{
	for (CacheItem *item = *bucket_of(cache, id); item; item = item->next)
	{
		if (item->id.run == id.run && item->id.block == id.block &&
			item->id.section == id.section && item->id.checksum == id.checksum)
		{
			item->used = true;
			return (Bytes){item->data, item->size};
		}
	}
	return (Bytes){0};
}

void
cache_add(SectionCache *cache, SectionId id, Bytes section)
{
	size_t size = sizeof(CacheItem) + section.size;
	CacheItem **bucket = bucket_of(cache, id);
	CacheItem *item;

	if (size > cache->capacity / LARGEST_SHARE)
		return;
	shrink(cache, cache->capacity - size);
	item = arena_alloc(cache->arena, size);
	*item = (CacheItem){.next = *bucket, .id = id, .size = section.size};
	memcpy(item->data, section.data, section.size);
	*bucket = item;
	cache->size += size;
}
