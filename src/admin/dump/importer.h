/*
 * importer.h
 *	  Writing a chunk's records to one table.  No trigger fires.
 */
#ifndef CLUSTORE_IMPORTER_H
#define CLUSTORE_IMPORTER_H

#include "utils/rel.h"

#include "engine/text/chunk.h"

typedef struct Importer Importer;

/* Raises an error if the chunk's columns do not fit the table. */
extern Importer *importer_begin(Relation relation, const ChunkReader *chunk);

/* Allocates in the current context, which the caller may then reset. */
extern void importer_add(Importer *importer, const ChunkRecord *record);

extern void importer_end(Importer *importer);

#endif
