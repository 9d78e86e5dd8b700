/*
 * access.h
 *	  Opening a table for one of our SQL functions, with the privileges it needs.
 */
#ifndef CLUSTORE_ACCESS_H
#define CLUSTORE_ACCESS_H

#include "utils/acl.h"

#include "storage/table/table.h"

extern Relation open_owned_table(Oid relid, LOCKMODE lock);

/* Each privilege must be held on the table, or on every one of its columns. */
extern Relation open_permitted_table(Oid relid, AclMode privileges, LOCKMODE lock);

#endif
