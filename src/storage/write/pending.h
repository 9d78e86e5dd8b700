/*
 * pending.h
 *	  The writes of running statements, before they reach the private tables.
 *
 * Each command has a buffer for each table that it writes, and all of them
 * share clustore.write_buffer.  A buffer is sent when memory runs out, when its
 * statement ends, or when a later command needs to see it: few rows to staging,
 * many to a new run.  The clock's time is taken then, once for the buffer.
 *
 * A buffer is sent only in the subtransaction that filled it, or it would roll
 * back with a deeper one.  A deeper command seals it, and reads it in place.
 */
#ifndef CLUSTORE_PENDING_H
#define CLUSTORE_PENDING_H

#include "engine/write/memtable.h"
#include "storage/table/table.h"

typedef struct WriteBuffer WriteBuffer;

extern void pending_init(void);

/* Each open needs a close, in the same subtransaction unless that fails. */
extern WriteBuffer *buffer_open(Table *table, CommandId command);
extern void buffer_close(WriteBuffer *buffer);

/* Does another part of the statement have it open too? */
extern bool buffer_is_shared(const WriteBuffer *buffer);

/* How often has a later command begun to write to the table since it was opened? */
extern uint64 buffer_overtakes(const WriteBuffer *buffer);

/* A block may be filed under a range tombstone's bound, which must then be no longer than a key. */
static inline bool
range_is_storable(Bytes partition, Slice slice)
{
	return partition.size + Max(slice.start.prefix.size, slice.end.prefix.size) <= MAX_KEY_SIZE;
}

/*
 * See memtable.h.  "oldest" is the least write time in the row, or just
 * PENDING_TIME if the row merely deletes what the caller has seen.
 */
extern void buffer_add_row(WriteBuffer *buffer, Bytes key, const Row *row, int64 oldest);
extern void buffer_add_range(WriteBuffer *buffer, Bytes partition, const RangeTombstone *range);

/*
 * The pattern has its marker's write time throughout, and is the same at each of
 * a user's calls.  Returns false if the row is to go through buffer_add_row().
 */
extern bool buffer_add_values(WriteBuffer *buffer, Bytes key, const RowValues *row);

/*
 * Makes the table's writes from commands before "command" readable.  Returns
 * cursors, in the current context, over those that could not be sent.
 */
extern List *pending_reveal(const Table *table, CommandId command);

/* Is any write to the table, or to any table, still held in memory? */
extern bool pending_exists(const Table *table);
extern bool pending_anywhere(void);

#endif
