/*
 * keymap.c
 *	  An instance of simplehash.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "fdw/keymap.h"
#include "storage/host.h"

typedef struct KeyMapEntry
{
	Bytes key;
	int64 value;
	char status;
} KeyMapEntry;

#define SH_PREFIX keymap
#define SH_ELEMENT_TYPE KeyMapEntry
#define SH_KEY_TYPE Bytes
#define SH_KEY key
#define SH_HASH_KEY(map, key) hash_bytes((key).data, (int) (key).size)
#define SH_EQUAL(map, a, b) bytes_equal(a, b)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

KeyMap *
key_map_create(MemoryContext context)
{
	return keymap_create(context, 8, NULL);
}

bool
key_map_set(KeyMap *map, Bytes key, int64 value)
{
	bool found;
	KeyMapEntry *entry = keymap_insert(map, key, &found);

	if (!found)
		entry->key = bytes_copy(key, arena_of(map->ctx));
	entry->value = value;
	return !found;
}

int64
key_map_get(KeyMap *map, Bytes key, int64 otherwise)
{
	const KeyMapEntry *entry = keymap_lookup(map, key);

	return entry ? entry->value : otherwise;
}
