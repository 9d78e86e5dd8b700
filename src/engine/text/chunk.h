/*
 * chunk.h
 *	  A piece of a table in a form that any server can read.
 *
 * A chunk names its columns and holds its values as text, so it owes nothing to
 * a catalog or a machine.  Its rows are the engine's, under a schema in which
 * every value is a string.
 */
#ifndef CLUSTORE_ENGINE_CHUNK_H
#define CLUSTORE_ENGINE_CHUNK_H

#include "engine/row/row.h"
#include "engine/text/text_key.h"

/* A chunk whose records take no more than this can be read back. */
#define MAX_RECORDS_SIZE ((size_t) 1023 << 20)

typedef struct ChunkKey
{
	Bytes name;
	Bytes order; /* the host's name for the way that the values sort */
} ChunkKey;

typedef struct ChunkColumn
{
	Bytes name;
	Bytes collection; /* the host's name for its kind; empty for a plain column */
	bool is_static;
	bool required;
} ChunkColumn;

typedef struct ChunkLayout
{
	Bytes encoding; /* the host's name for that of the names and the values */
	int partition_key_count;
	int key_count;
	ChunkKey keys[MAX_KEY_COLUMNS];
	int column_count;
	ChunkColumn *columns;
} ChunkLayout;

/* Stored: the numbers are frozen. */
typedef enum RecordKind
{
	RECORD_ROW = 0,
	RECORD_HEAD = 1,
	RECORD_RANGE = 2,
} RecordKind;

typedef struct ChunkRecord
{
	RecordKind kind;
	TextKey key; /* a row's whole key, or the partition's */
	Row *row;    /* of a row or a head */

	TextBound start; /* these three are of a range, in the stored order */
	TextBound end;
	Tombstone tombstone;
} ChunkRecord;

typedef struct ChunkWriter
{
	const ChunkLayout *layout;
	Schema schema;
	ByteBuf records;
	ByteBuf entry;
} ChunkWriter;

typedef struct ChunkReader
{
	int64_t clock; /* the exporter's clock had reached this */
	ChunkLayout layout;
	Schema schema;
	ChunkRecord record;
	Parser in;
} ChunkReader;

/* The schema of a chunk's rows. */
extern Schema chunk_schema(const ChunkLayout *layout, const Place *place, Arena *arena);

extern ChunkWriter chunk_writer_make(const ChunkLayout *layout, const Place *place, Arena *arena);
extern void chunk_add(ChunkWriter *writer, const ChunkRecord *record);

/* Returns the records added since the last call as a chunk, in "arena". */
extern Bytes chunk_finish(ChunkWriter *writer, int64_t clock, Arena *arena);

/* Checks the whole chunk, so that chunk_next() cannot fail. */
extern ChunkReader *chunk_open(Bytes chunk, const Place *place, Arena *arena);
extern bool chunk_next(ChunkReader *reader);

#endif
