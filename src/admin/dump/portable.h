/*
 * portable.h
 *	  What exporter and importer agree on: names, encodings and a chunk's text.
 *
 * Results are allocated in the current context, or are the argument itself.
 */
#ifndef CLUSTORE_PORTABLE_H
#define CLUSTORE_PORTABLE_H

#include "engine/text/chunk.h"
#include "storage/table/table.h"

/* Precedes an element of a set or a list that is not NULL. */
#define ELEMENT_MARK '='

/* These two describe a table for a chunk.  The first leaves the columns alone. */
extern void portable_keys(const Table *table, ChunkLayout *layout);
extern ChunkColumn portable_column(const Table *table, int field);

extern int chunk_encoding(const ChunkLayout *layout);

/* Checks the text, and converts it to the server's encoding. */
extern char *server_text(Bytes text, int encoding);

/* Returns the table's field for each of the chunk's columns, or says why they do not fit. */
extern int *match_layout(const Table *table, const ChunkLayout *layout);

extern text *chunk_to_text(Bytes chunk);
extern ChunkReader *chunk_from_text(Datum datum);

extern _Noreturn void report_invalid_chunk(const char *fault);

#endif
