/*
 * block.h
 *	  The layout of a block, which its writer and its reader share.
 *
 * A block holds a stretch of a run: rows, column by column, and the heads and
 * markers of the partitions that they belong to.  It decodes without its
 * neighbours, and from either end.
 *
 *	  version, flags, partitions, rows, oldest and newest write time,
 *	  [first expiry], first and last row's clustering key,
 *	  section...
 *	  checksum
 *
 * A section is its size times two, plus one if it is a zstd frame, and then
 * its bytes.  The sections are, in order:
 *
 *	  for each key column	its values: one a partition, or one a row
 *	  for each partition	where its rows end; its head; its markers
 *	  for each row			its stamp; the presence of its deletion and marker
 *	  for the block			each column's least and greatest value
 *	  for each column		presence, and the values of the written cells
 *
 * A row's stamp is a write time, an expiry and a time of deletion, which its
 * cells share unless their presence says otherwise.  An empty presence section
 * means PRESENCE_WRITTEN throughout.  Otherwise it has a sequence of codes, and
 * then, if any cell has a stamp of its own, sequences of times and expiries.
 */
#ifndef CLUSTORE_ENGINE_BLOCK_H
#define CLUSTORE_ENGINE_BLOCK_H

#include "engine/schema.h"

/* Stored: the numbers are frozen. */
#define BLOCK_CONTINUED 0x01 /* its first partition began in the previous block */
#define BLOCK_CONTINUES 0x02 /* its last partition goes on in the next */
#define BLOCK_MARKED 0x04    /* every row has a marker */
#define BLOCK_EXPIRES 0x08

/* Stored: the numbers are frozen. */
typedef enum Presence
{
	PRESENCE_WRITTEN = 0,
	PRESENCE_DELETED = 1,
	PRESENCE_ABSENT = 2,
	PRESENCE_WRITTEN_APART = 3, /* these two have a stamp of their own */
	PRESENCE_DELETED_APART = 4,
} Presence;

/* The sections between the keys' and the columns', which follow in pairs. */
typedef enum SectionKind
{
	SECTION_ENDS,
	SECTION_HEADS,
	SECTION_MARKERS,
	SECTION_STAMPS,
	SECTION_DELETIONS,
	SECTION_ROW_MARKERS,
	SECTION_EXTREMES,
	SECTION_COLUMNS,
} SectionKind;

/* A block that decompresses to more than this is taken for damaged. */
#define MAX_SECTION_SIZE (2 * MAX_ROW_SIZE)

static inline bool
presence_has_value(int64_t presence)
{
	return presence == PRESENCE_WRITTEN || presence == PRESENCE_WRITTEN_APART;
}

/* Ties a block's checksum to its place, so that a misplaced block fails it. */
static inline uint32_t
block_checksum_seed(int64_t run, int32_t number)
{
	return (uint32_t) ((uint64_t) run ^ ((uint64_t) run >> 32)) + (uint32_t) number;
}

#endif
