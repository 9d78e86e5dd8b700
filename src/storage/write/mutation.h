/*
 * mutation.h
 *	  Building one row's write from Datums.
 *
 * Set the key, then any cells, then apply.  Conversions allocate in the current
 * context, which must last until then.
 */
#ifndef CLUSTORE_MUTATION_H
#define CLUSTORE_MUTATION_H

#include "executor/tuptable.h"

#include "storage/table/elements.h"
#include "storage/write/pending.h"

typedef struct WriteStamp
{
	int64 time; /* PENDING_TIME for the clock's */
	int64 expiry;
} WriteStamp;

typedef struct RowKey
{
	ByteBuf bytes;
	size_t partition_size;
	bool bare; /* the clustering columns were NULL, so this is just the partition */
	ByteBuf spellings;
} RowKey;

typedef struct Mutation
{
	Table *table;
	WriteBuffer *buffer;
	int64 now;
	WriteStamp stamp; /* as the settings and the table's options have it */
	RowKey key;
	Row *row;
	Row *head;
	bool has_row; /* these two: something was set there */
	bool has_head;
	int64 oldest; /* these three are of the cells set */
	int64 newest;
	int64 newest_given; /* PENDING_TIME aside */
} Mutation;

extern RowKey row_key_make(void);

/* Raises an error for a NULL, unless the table has statics and every clustering column is. */
extern void row_key_set(RowKey *key, const Table *table, TupleTableSlot *slot);

static inline Bytes
row_key_partition(const RowKey *key)
{
	return (Bytes){key->bytes.data, key->partition_size};
}

static inline Bytes
row_key_clustering(const RowKey *key)
{
	return bytes_after(buf_bytes(&key->bytes), key->partition_size);
}

extern _Noreturn void report_null_key(const Table *table, int field);

/* Closing sends what is pending. */
extern Mutation *mutation_open(Table *table, CommandId command);
extern void mutation_close(Mutation *mutation);

extern void mutation_set_marker(Mutation *mutation, WriteStamp stamp);

/* Replaces a cell or a whole collection; NULL deletes it. */
extern void mutation_set_value(Mutation *mutation, const Attribute *attribute, NullableDatum value,
							   WriteStamp stamp);

/* Writes or deletes just these elements of a collection, which have the stamp's time. */
extern void mutation_set_elements(Mutation *mutation, const Attribute *attribute,
								  ElementList elements, WriteStamp stamp);

/* Writes what was set under mutation->key, and starts afresh. */
extern void mutation_apply(Mutation *mutation);

/*
 * These write at once, and leave mutation->key alone.  No mutation may be under
 * way.  The first deletes a row or a partition, whichever has the key.
 */
extern void mutation_delete_key(Mutation *mutation, Bytes key, int64 time);
extern void mutation_delete_statics(Mutation *mutation, Bytes partition, int64 time);
extern void mutation_delete_range(Mutation *mutation, Bytes partition, Slice slice, int64 time);

#endif
