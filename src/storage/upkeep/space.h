/*
 * space.h
 *	  Reclaiming what flushes and compactions leave dead in the private tables.
 *
 * Autovacuum would come a minute later, when reads have long been wading
 * through dead index entries, and it never shrinks an index.
 */
#ifndef CLUSTORE_SPACE_H
#define CLUSTORE_SPACE_H

#include "storage/table/table.h"
#include "storage/upkeep/chore.h"

/* Vacuums those of the tables that need it. */
extern Outcome space_vacuum(Table *table, Visit *visit);

/* Gives the file system back what vacuums have freed. */
extern Outcome space_shrink(Table *table, Visit *visit);

#endif
