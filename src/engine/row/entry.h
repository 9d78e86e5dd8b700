/*
 * entry.h
 *	  Writes in row form, as memtables and staging hold them.
 *
 * An entry is a row under its whole key, or a head or a range tombstone under
 * the partition key.  Several entries may share a key.
 */
#ifndef CLUSTORE_ENGINE_ENTRY_H
#define CLUSTORE_ENGINE_ENTRY_H

#include "engine/key/slice.h"
#include "engine/row/row.h"

typedef struct Entry
{
	Bytes key;
	Bytes data;
	int64_t tick; /* what PENDING_TIME in the data stands for */
} Entry;

typedef struct RangeTombstone
{
	Slice slice; /* of clustering keys, in the stored order */
	Tombstone tombstone;
} RangeTombstone;

/* Walks entries in key order.  An entry is valid until the next call. */
typedef struct EntryCursor EntryCursor;
struct EntryCursor
{
	/* Starts on the keys from "low" up to but not including *high; NULL: no end. */
	void (*open)(EntryCursor *cursor, Bytes low, const Bytes *high, bool backward);
	bool (*next)(EntryCursor *cursor, Entry *entry);
	bool stable; /* entries stay valid as long as the cursor */
};

/* The same entry, into reserved room or onto a buffer. */
extern size_t entry_row_room(const Schema *schema, const Row *row);
extern uint8_t *entry_put_row(uint8_t *at, const Schema *schema, const Row *row);
extern void entry_write_row(ByteBuf *out, const Schema *schema, const Row *row);

extern void entry_write_range(ByteBuf *out, const RangeTombstone *range);

extern bool entry_is_range(Bytes data);

/* The results point into the data.  Cells of columns that the schema lacks are left out. */
extern void entry_parse_row(Parser in, int64_t tick, const Schema *schema, Row *row);
extern RangeTombstone entry_parse_range(Parser in);

/* Adds the entry's times to "stats", with "scratch" to decode into. */
extern void entry_measure(const Entry *entry, const Schema *schema, Row *scratch, TimeStats *stats);

#endif
