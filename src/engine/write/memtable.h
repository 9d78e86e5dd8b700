/*
 * memtable.h
 *	  Writes held in memory: first collected, then sealed, sorted and read.
 */
#ifndef CLUSTORE_ENGINE_MEMTABLE_H
#define CLUSTORE_ENGINE_MEMTABLE_H

#include "engine/row/entry.h"
#include "engine/write/pattern.h"

typedef struct Memtable Memtable;

/* The schema is not copied.  Everything is freed with the arena. */
extern Memtable *memtable_create(const Schema *schema, Arena *arena);

/*
 * Adds a row under its whole key, or a head under its partition key.  Cells may
 * have PENDING_TIME; of two such writes to one cell, the later wins.
 */
extern void memtable_add_row(Memtable *memtable, Bytes key, const Row *row);
extern void memtable_add_range(Memtable *memtable, Bytes partition, const RangeTombstone *range);

/* As memtable_add_row(), for less.  The pattern must be the same until a reset. */
extern void memtable_add_values(Memtable *memtable, Bytes key, const RowValues *row);

extern int memtable_count(const Memtable *memtable);

/* Was it given the deletion of a row, a range or a partition? */
extern bool memtable_has_deletions(const Memtable *memtable);

/* The memory that it takes, including what sealing will. */
extern size_t memtable_size(const Memtable *memtable);

/* Gives the pending cells their time.  Nothing may be added afterwards. */
extern void memtable_seal(Memtable *memtable, int64_t tick);

/* Empties the memtable, but keeps its memory for the next rows. */
extern void memtable_reset(Memtable *memtable);

/*
 * Gives one of the rows of a sealed memtable that has no deletions, by its place
 * in key order.  It may lie in "scratch", and is valid until the next call.
 */
extern const Row *memtable_row(const Memtable *memtable, int index, Bytes *key, Row *scratch);

/* A cursor over a sealed memtable. */
extern EntryCursor *memtable_cursor(const Memtable *memtable, Arena *arena);

/* A sealed copy of a sealed memtable, for a reader that may outlive it. */
extern Memtable *memtable_copy(const Memtable *memtable, const Schema *schema, Arena *arena);

#endif
