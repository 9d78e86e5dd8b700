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

/* The first "size" of eight bytes, as a number that sorts like them. */
static inline uint64_t
leading_bytes(const uint8_t *bytes, int64_t size)
{
	uint64_t word;

	memcpy(&word, bytes, sizeof(word));
	if (size <= 0)
		return 0;
	return size >= 8 ? big_endian(word) : big_endian(word) & ~(UINT64_MAX >> (8 * size));
}

/* SORT_PREFIX_SIZE bytes must be readable, however short the key is. */
static inline SortItem
sort_item(const Record *record)
{
	int64_t size = record->key_size;

	return (SortItem){
		{leading_bytes(record->bytes, size), leading_bytes(record->bytes + 8, size - 8)}, record};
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

/* Stable.  "spare" has room for as many items again. */
extern void sort_items(SortItem *items, SortItem *spare, int count);

#endif
