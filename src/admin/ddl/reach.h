/*
 * reach.h
 *	  What a change to an object can reach.
 *
 * These read the catalogs and lock nothing.
 */
#ifndef CLUSTORE_REACH_H
#define CLUSTORE_REACH_H

#include "access/attnum.h"
#include "nodes/pg_list.h"

/* A column of a clustore table that holds values of some type. */
typedef struct TypeUse
{
	Oid relid;
	AttrNumber column;
	bool nested; /* inside an array, a range or a row, not merely under a domain */
} TypeUse;

/* OIDs of a relation, of the tables made OF it if it is a type, and of their descendants. */
extern List *relation_family(Oid relid);

/* Copies of a relation's pg_constraint tuples. */
extern List *constraints_of(Oid relid);

/* A list of TypeUse. */
extern List *find_type_uses(Oid type);

#endif
