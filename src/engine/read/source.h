/*
 * source.h
 *	  The interface of everything that a merge reads from.
 *
 * Within a partition, a source yields fragments in the clustering order of its
 * schema: rows, and markers where the open range tombstone changes.  Given a
 * reversed schema it runs backward, and nothing above it can tell.
 *
 * What a source returns is valid until the next call that moves it.  Keys and
 * bounds passed to seek() must stay valid until the next seek().
 */
#ifndef CLUSTORE_ENGINE_SOURCE_H
#define CLUSTORE_ENGINE_SOURCE_H

#include "engine/block/block_reader.h"

typedef enum FragmentKind
{
	FRAGMENT_END,
	FRAGMENT_ROW,
	FRAGMENT_MARKER,
	FRAGMENT_STRETCH, /* only from a merge */
} FragmentKind;

/* Consecutive rows of one block and one partition, with no marker among them. */
typedef struct Stretch
{
	BlockReader *block;
	RowSpan rows; /* may cross frames */
} Stretch;

typedef struct ReadStats
{
	int64_t runs_read;
	int64_t runs_skipped;
	int64_t blocks_read;
	int64_t blocks_skipped; /* fetched, but no row of them was decoded */
	int64_t tombstones;
} ReadStats;

typedef struct Source Source;

typedef struct SourceMethods
{
	/* Sets "key" to the first partition beyond range.start.  It need not look past range.end. */
	bool (*find_partition)(Source *source, Slice range, bool backward, ByteBuf *key);

	/* Returns the partition's head, or NULL. */
	const Row *(*head)(Source *source, Bytes partition);

	/* Moves to the slice's first fragment.  Markers at its very start are passed. */
	void (*seek)(Source *source, Bytes partition, Slice slice);

	/* Moves past the current fragment, or past so many rows of a stretch. */
	void (*advance)(Source *source, int count);

	/* Returns the current row, which the caller may change.  See block_row() for "wanted". */
	Row *(*row)(Source *source, const bool *wanted);

	/* Only runs have these.  A stretch goes from the current row to before "limit", at most. */
	BlockReader *(*block)(Source *source);
	Stretch (*stretch)(Source *source, Bound limit, int most);
	void (*count_work)(const Source *source, ReadStats *stats);
} SourceMethods;

struct Source
{
	const SourceMethods *methods;
	const RunHeader *run; /* NULL if it is not a run, and so could hold anything */
	FragmentKind kind;
	Bound position; /* of the current fragment, without its partition key */
	Tombstone open; /* in force up to that position, or to the slice's end */
};

/* The schema, the header and the cursor must outlive the source.  "cache" may be NULL. */
extern Source *run_source_create(const Schema *schema, const RunHeader *run, BlockCursor *cursor,
								 Cache *cache, Arena *arena);
extern Source *entry_source_create(const Schema *schema, EntryCursor *cursor, Arena *arena);

#endif
