/*
 * flush.h
 *	  Writing a memtable out as a run.
 */
#ifndef CLUSTORE_ENGINE_FLUSH_H
#define CLUSTORE_ENGINE_FLUSH_H

#include "engine/block/run_writer.h"
#include "engine/write/memtable.h"

/* The memtable is sealed, and has this schema.  The caller finishes the run. */
extern void flush_memtable(const Memtable *memtable, const Schema *schema, RunWriter *writer,
						   Arena *arena);

#endif
