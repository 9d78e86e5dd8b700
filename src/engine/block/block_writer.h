/*
 * block_writer.h
 *	  Collects a block's contents, in the stored order, and encodes them.
 */
#ifndef CLUSTORE_ENGINE_BLOCK_WRITER_H
#define CLUSTORE_ENGINE_BLOCK_WRITER_H

#include "engine/key/slice.h"
#include "engine/row/row.h"

typedef struct BlockWriter BlockWriter;

typedef struct BlockContents
{
	int fragments; /* rows, heads and markers */
	size_t weight; /* about what they take unencoded */
	TimeStats stats;
} BlockContents;

extern BlockWriter *block_writer_create(const Schema *schema, Arena *arena);
extern const BlockContents *block_writer_contents(const BlockWriter *writer);

/* Arguments are copied.  "open" is the range tombstone in force on arrival. */
extern void block_add_partition(BlockWriter *writer, Bytes key, Tombstone open);
extern void block_add_head(BlockWriter *writer, const Row *head);
extern void block_add_marker(BlockWriter *writer, Bound position, Tombstone above);
extern void block_add_row(BlockWriter *writer, Bytes clustering, const Row *row);

/*
 * Encodes the block and empties the writer.  "flags" tells of continued
 * partitions.  The result is valid until the next call.
 */
extern Bytes block_finish(BlockWriter *writer, uint8_t flags, uint32_t checksum_seed);

#endif
