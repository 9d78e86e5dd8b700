/*
 * editions.h
 *	  Telling, without reading a private table, that it holds what it held before.
 *
 * Shared memory has the greatest transaction ID that has written to the table.
 * To all snapshots whose xmin is beyond that, every writer has ended, and so
 * they see the same tuples.  Any later writer has a greater ID still.
 */
#ifndef CLUSTORE_EDITIONS_H
#define CLUSTORE_EDITIONS_H

#include "utils/snapshot.h"

/* Two snapshots that are given one edition of a table see the same in it. */
typedef uint64 Edition;

/* The table must be read: a writer may be under way, or the read needs predicate locks. */
#define NO_EDITION 0

extern Edition edition_of(Oid part, Snapshot snapshot);

/* Must precede every write to the table. */
extern void edition_supersede(Oid part);

#endif
