/*
 * blocks.h
 *	  The blocks of runs, as one heap tuple each.
 *
 * Cursors and sinks live in the current context, and must be closed.
 */
#ifndef CLUSTORE_BLOCKS_H
#define CLUSTORE_BLOCKS_H

#include "engine/block/cache.h"
#include "storage/store/runs.h"

/* Opens nothing until the first seek.  "cache" may be NULL. */
extern BlockCursor *blocks_open_cursor(Table *table, const StoredRun *run, Snapshot snapshot,
									   Cache *cache);
extern void blocks_close_cursor(BlockCursor *base);

extern BlockSink *blocks_open_sink(Table *table, int64 run, CommandId command);
extern void blocks_close_sink(BlockSink *base);

extern void blocks_delete(Table *table, int64 run, Snapshot snapshot, CommandId command);

#endif
