/*
 * block_reader.h
 *	  Random access to one block, decoding only what is asked for.
 *
 * Whatever a reader returns is valid until it is opened on another block.
 */
#ifndef CLUSTORE_ENGINE_BLOCK_READER_H
#define CLUSTORE_ENGINE_BLOCK_READER_H

#include "engine/block/block.h"
#include "engine/block/cache.h"
#include "engine/block/run.h"
#include "engine/block/values.h"
#include "engine/block/vector.h"
#include "engine/row/markers.h"

typedef struct Section Section;

/* Consecutive rows within one frame, in the order that they are wanted. */
typedef struct RowSpan
{
	int first;
	int count;
	bool backward;
} RowSpan;

/* How many rows there are from the span's first to the edge of its frame. */
static inline int
span_room_in_frame(RowSpan span)
{
	return span.backward ? span.first % FRAME_SIZE + 1 : FRAME_SIZE - span.first % FRAME_SIZE;
}

static inline void
span_advance(RowSpan *span, int count)
{
	span->first += span->backward ? -count : count;
	span->count -= count;
}

typedef struct BlockReader
{
	/* The header of the open block. */
	Place place;
	uint8_t flags;
	int partition_count;
	int row_count;
	int64_t oldest;
	int64_t newest;
	int64_t first_expiry;
	Bytes first_key; /* clustering keys of the first and the last row */
	Bytes last_key;

	bool rows_decoded; /* more than the header and the partitions was needed */

	/* Private. */
	const Schema *schema;
	RunLayout layout;
	Cache *cache;
	uint64_t checksum;
	Arena *arena;
	int section_count;
	Section *sections;
	WordReader *stamps[3];
	int64_t *extremes;
	ByteBuf probe;
} BlockReader;

/* "cache" may be NULL. */
extern BlockReader *block_reader_create(const Schema *schema, const RunHeader *run, Cache *cache,
										Arena *arena);

/* Verifies the checksum.  The block's bytes must stay in place while it is open. */
extern void block_open(BlockReader *reader, const StoredBlock *block);

/* These two set "key". */
extern void block_partition_key(BlockReader *reader, int partition, ByteBuf *key);
extern void block_row_key(BlockReader *reader, int row, ByteBuf *key);

/* The first partition above "bound"; the first such row from "low" to before "high". */
extern int block_search_partitions(BlockReader *reader, Bound bound);
extern int block_search_rows(BlockReader *reader, int low, int high, Bound bound);

/* The partition's rows are from *begin to before *end. */
extern void block_partition_rows(BlockReader *reader, int partition, int *begin, int *end);
extern void block_partition_markers(BlockReader *reader, int partition, Markers *markers,
									Arena *arena);
extern bool block_partition_head(BlockReader *reader, int partition, Row *head);

/* Cells of fields that are not "wanted" come without values; NULL wants all. */
extern void block_row(BlockReader *reader, int index, const bool *wanted, Row *row);

/* Gives a clustering or regular field, without regard to expiry. */
extern void block_vector(BlockReader *reader, int field, RowSpan span, Vector *vector);

/* Has every row a written cell in this column? */
extern bool block_column_is_full(BlockReader *reader, int column);

/* The least and the greatest word_rank() of a word column; false if it has no values. */
extern bool block_column_extremes(BlockReader *reader, int column, int64_t *least, int64_t *most);

#endif
