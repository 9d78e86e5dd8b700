/*
 * lifecycle.h
 *	  Creating and dropping the private tables along with a foreign table.
 */
#ifndef CLUSTORE_LIFECYCLE_H
#define CLUSTORE_LIFECYCLE_H

#include "nodes/parsenodes.h"

extern void create_private_tables(Oid relid);

/* Does nothing if the relation had none. */
extern void drop_private_tables(Oid relid, DropBehavior behavior);

#endif
