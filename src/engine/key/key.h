/*
 * key.h
 *	  Keys whose bytes sort as their values do.
 *
 * A key is its columns' encodings, one after the other.  No encoding is a
 * prefix of another, so a key's leading columns are a prefix of its bytes.
 */
#ifndef CLUSTORE_ENGINE_KEY_H
#define CLUSTORE_ENGINE_KEY_H

#include "engine/schema.h"

extern void key_append(ByteBuf *key, const KeyColumn *column, Value value);

/* The result's bytes lie in the key or in "arena". */
extern Value key_parse(Parser *in, const KeyColumn *column, Arena *arena);

/* The size of the column's encoding at the start of any bytes; 0 if they do not begin with one. */
extern size_t key_column_size(Bytes key, const KeyColumn *column);

/* Steps over one column and returns its encoding. */
extern Bytes key_skip(Parser *in, const KeyColumn *column);

/* Decodes all of "key" into at most "most" values; returns how many it held. */
extern int key_decode(const Schema *schema, int first_column, int most, Bytes key, Value *values,
					  Arena *arena);

/* The partition key at the start of a whole key. */
extern Bytes key_partition(const Schema *schema, Bytes key);

/*
 * Turns "key" into the least string above everything that it is a prefix of.
 * Returns false if there is none, because it was all 0xFF.
 */
extern bool key_successor(ByteBuf *key);

#endif
