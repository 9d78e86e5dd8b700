/*
 * cache.c
 *	  A chained hash table whose items are evicted by a clock sweep.
 */
#include "engine/block/cache.h"

#define FIRST_BUCKET_COUNT 256

/* No item takes more than this share of the cache. */
#define LARGEST_SHARE 8

typedef struct CacheItem
{
	struct CacheItem *next;
	CacheKey key;
	bool used; /* since the sweep last passed */
	size_t size;
	uint8_t data[];
} CacheItem;

struct Cache
{
	Arena *arena;
	size_t capacity;
	size_t size;
	size_t item_count;
	size_t bucket_count; /* a power of two */
	size_t hand;
	CacheItem **buckets;
};

static CacheItem **
create_buckets(Arena *arena, size_t count)
{
	return arena_zalloc(arena, sizeof(CacheItem *) * count);
}

Cache *
cache_create(Arena *arena)
{
	Cache *cache = ARENA_NEW(arena, Cache);

	cache->arena = arena;
	cache->bucket_count = FIRST_BUCKET_COUNT;
	cache->buckets = create_buckets(arena, cache->bucket_count);
	return cache;
}

/* With room for the two buckets that an item may need. */
static size_t
charge_for(size_t size)
{
	return sizeof(CacheItem) + size + 2 * sizeof(CacheItem *);
}

/* Where the key's item hangs, or would hang. */
static CacheItem **
link_of(Cache *cache, CacheKey key)
{
	uint64_t hash = key.hash + (uint64_t) key.run + (uint64_t) key.part;
	CacheItem **link = &cache->buckets[hash & (cache->bucket_count - 1)];

	while (*link && memcmp(&(*link)->key, &key, sizeof(key)) != 0)
		link = &(*link)->next;
	return link;
}

static void
remove_item(Cache *cache, CacheItem **link)
{
	CacheItem *item = *link;

	*link = item->next;
	cache->size -= charge_for(item->size);
	cache->item_count--;
	arena_free(cache->arena, item);
}

static void
shrink(Cache *cache, size_t size)
{
	while (cache->size > size)
	{
		CacheItem **link = &cache->buckets[cache->hand];

		cache->hand = (cache->hand + 1) % cache->bucket_count;
		while (*link)
		{
			if ((*link)->used)
			{
				(*link)->used = false;
				link = &(*link)->next;
			}
			else
				remove_item(cache, link);
		}
	}
}

static void
rehash(Cache *cache, size_t bucket_count)
{
	Cache old = *cache;

	cache->buckets = create_buckets(cache->arena, bucket_count);
	cache->bucket_count = bucket_count;
	cache->hand %= bucket_count;
	for (size_t i = 0; i < old.bucket_count; i++)
	{
		while (old.buckets[i])
		{
			CacheItem *item = old.buckets[i];

			old.buckets[i] = item->next;
			item->next = NULL;
			*link_of(cache, item->key) = item;
		}
	}
	arena_free(cache->arena, old.buckets);
}

/* Keeps the chains short, and the buckets within what the items are charged for. */
static void
fit_buckets(Cache *cache)
{
	size_t count = cache->bucket_count;

	while (count < cache->item_count / 2)
		count *= 2;
	while (count > FIRST_BUCKET_COUNT && count > 2 * cache->item_count)
		count /= 2;
	if (count != cache->bucket_count)
		rehash(cache, count);
}

void
cache_set_capacity(Cache *cache, size_t bytes)
{
	cache->capacity = bytes;
	shrink(cache, bytes);
	fit_buckets(cache);
}

Bytes
cache_find(Cache *cache, CacheKey key)
{
	CacheItem *item = *link_of(cache, key);

	if (!item)
		return (Bytes){0};
	item->used = true;
	return (Bytes){item->data, item->size};
}

void
cache_add(Cache *cache, CacheKey key, Bytes value)
{
	size_t charge = charge_for(value.size);
	CacheItem **link = link_of(cache, key);
	CacheItem *item;

	if (*link)
		remove_item(cache, link);
	if (charge > cache->capacity / LARGEST_SHARE)
		return;
	shrink(cache, cache->capacity - charge);
	fit_buckets(cache);

	item = arena_alloc(cache->arena, sizeof(CacheItem) + value.size);
	*item = (CacheItem){.key = key, .size = value.size};
	memcpy(item->data, value.data, value.size);
	*link_of(cache, key) = item;
	cache->size += charge;
	cache->item_count++;
}
