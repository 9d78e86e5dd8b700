/*
 * collection.h
 *	  Columns that hold one cell for each element.
 *
 * Elements are named by a path, whose meaning is the host's, and merge like
 * other cells.  A collection may also have a tombstone over all its elements.
 * The whole travels as the bytes of one CELL_WRITTEN cell that never expires,
 * and whose time is the newest within.
 */
#ifndef CLUSTORE_ENGINE_COLLECTION_H
#define CLUSTORE_ENGINE_COLLECTION_H

#include "engine/row/row.h"

typedef struct Element
{
	Bytes path;
	Cell cell;
} Element;

/* Visits elements by ascending path.  They point into the collection's bytes. */
typedef struct CollectionReader
{
	Parser in;
	int64_t time;
	Tombstone deletion;
	Element element;
} CollectionReader;

extern CollectionReader collection_open(const Cell *cell, const Place *place);
extern bool collection_next(CollectionReader *reader);

/* "elements" have distinct, ascending paths.  An empty collection is an absent cell. */
extern Cell collection_build(Tombstone deletion, const Element *elements, int count, Arena *arena);

extern Cell collection_merge(const Cell *a, const Cell *b, const Place *place, Arena *arena);
extern Cell collection_shadow(const Cell *cell, Tombstone cover, const Place *place, Arena *arena);
extern Cell collection_purge(const Cell *cell, PurgeRule rule, const Place *place, Arena *arena);
extern bool collection_is_live(const Cell *cell, int64_t now, const Place *place);
extern void collection_measure(const Cell *cell, TimeStats *stats, const Place *place);

#endif
