/*
 * keymap.h
 *	  A hash table from encoded keys to numbers, such as times.
 */
#ifndef CLUSTORE_KEYMAP_H
#define CLUSTORE_KEYMAP_H

#include "engine/bytes.h"

typedef struct keymap_hash KeyMap;

/* The map and copies of its keys live in this context. */
extern KeyMap *key_map_create(MemoryContext context);

/* Returns false if the key was there already; it takes the new value either way. */
extern bool key_map_set(KeyMap *map, Bytes key, int64 value);
extern int64 key_map_get(KeyMap *map, Bytes key, int64 otherwise);

#endif
