/*
 * sort.h
 *	  Sorting a memtable's records by key.
 */
#ifndef CLUSTORE_ENGINE_SORT_H
#define CLUSTORE_ENGINE_SORT_H

#include "engine/bytes.h"

typedef struct Record
{
	uint32_t key_size;
	uint32_t data_size;
	uint8_t bytes[]; /* the key, then the data */
} Record;

#define SORT_PREFIX_SIZE 16

/* The start of the key, padded with zeros, settles most comparisons without the record. */
typedef struct SortItem
{
	uint64_t prefix[2];
	const Record *record;
} SortItem;

static inline Bytes
record_key(const Record *record)
{
	return (Bytes){record->bytes, record->key_size};
}

static inline Bytes
record_data(const Record *record)
{
	return (Bytes){record->bytes + record->key_size, record->data_size};
}

static inline SortItem
sort_item(const Record *record)
{
	uint64_t words[2] = {0};

	memcpy(words, record->bytes, LESSER(record->key_size, SORT_PREFIX_SIZE));
	return (SortItem){{big_endian(words[0]), big_endian(words[1])}, record};
}

static inline int
sort_compare(const SortItem *a, const SortItem *b)
{
	if (a->prefix[0] != b->prefix[0])
		return a->prefix[0] < b->prefix[0] ? -1 : 1;
	if (a->prefix[1] != b->prefix[1])
		return a->prefix[1] < b->prefix[1] ? -1 : 1;
	return bytes_compare(record_key(a->record), record_key(b->record));
}

/* Stable.  Borrows as much memory again from the arena. */
extern void sort_items(SortItem *items, int count, Arena *arena);

#endif
