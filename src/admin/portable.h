/*
 * portable.h
 *	  What exporter and importer agree on: names, encodings and a chunk's text.
 *
 * Results are allocated in the current context, or are the argument itself.
 */
#ifndef CLUSTORE_PORTABLE_H
#define CLUSTORE_PORTABLE_H

#include "engine/text/chunk.h"
#include "storage/table.h"

/* Precedes an element of a set or a list that is not NULL. */
#define ELEMENT_MARK '='

/* Between the server's encoding and UTF-8.  SQL_ASCII has no meaning, so its bytes just pass. */
extern Bytes portable_text(Bytes text);
extern char *server_text(Bytes portable);

extern void portable_keys(const Table *table, ChunkLayout *layout);

/* Leaves the name out. */
extern ChunkColumn portable_column(const Table *table, int field);

extern text *chunk_to_text(Bytes chunk);
extern ChunkReader *chunk_from_text(Datum datum);

extern _Noreturn void report_invalid_chunk(const char *fault);

#endif
