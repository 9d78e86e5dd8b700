/*
 * run_writer.h
 *	  Cuts a sorted stream into the blocks of a run, in bounded memory.
 */
#ifndef CLUSTORE_ENGINE_RUN_WRITER_H
#define CLUSTORE_ENGINE_RUN_WRITER_H

#include "engine/block/run.h"

typedef struct RunWriter RunWriter;

extern RunWriter *run_writer_create(const Schema *schema, int64_t id, BlockSink *sink,
									Arena *arena);

/*
 * Everything comes in the stored order, a partition's head first, and is
 * copied.  A partition that is given nothing is not stored.
 */
extern void run_add_partition(RunWriter *writer, Bytes key);
extern void run_add_head(RunWriter *writer, const Row *head);
extern void run_add_marker(RunWriter *writer, Bound position, Tombstone above);
extern void run_add_row(RunWriter *writer, Bytes clustering, const Row *row);

/* Returns the encoded header, which is empty if the run is. */
extern Bytes run_finish(RunWriter *writer, int64_t now);

#endif
