/*
 * import.h
 *	  Merging a chunk into a table.
 */
#ifndef CLUSTORE_IMPORT_H
#define CLUSTORE_IMPORT_H

/* Checks the current user's privileges.  The chunk is a text. */
extern void import_chunk(Oid relid, Datum chunk);

#endif
