/*
 * shortcuts.c
 *	  Searches and their results, as items of the session's cache.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "engine/schema.h"
#include "storage/store/shortcuts.h"

/* The target is kept, since the key has only its hash.  With that, the key tells the writer. */
typedef struct Shortcut
{
	ItemPointerData tuple;
	uint8 target[MAX_KEY_SIZE];
} Shortcut;

static CacheKey
key_of(const BlockSearch *search)
{
	uint32 hash = hash_bytes(search->target.data, (int) search->target.size) ^ search->writer;

	return (CacheKey){search->run, NO_BLOCK, search->strategy, (uint64) search->file << 32 | hash};
}

bool
shortcut_find(Cache *cache, const BlockSearch *search, ItemPointer tuple)
{
	Bytes found = cache_find(cache, key_of(search));
	const Shortcut *shortcut = (const Shortcut *) found.data;

	if (!shortcut || !bytes_equal(search->target, (Bytes){shortcut->target,
														  found.size - offsetof(Shortcut, target)}))
		return false;
	*tuple = shortcut->tuple;
	return true;
}

void
shortcut_add(Cache *cache, const BlockSearch *search, ItemPointerData tuple)
{
	Shortcut shortcut;

	if (search->target.size > sizeof(shortcut.target))
		return;
	shortcut.tuple = tuple;
	memcpy(shortcut.target, search->target.data, search->target.size);
	cache_add(cache, key_of(search),
			  (Bytes){(const uint8 *) &shortcut, offsetof(Shortcut, target) + search->target.size});
}
