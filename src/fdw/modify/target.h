/*
 * target.h
 *	  Reading an UPDATE or a DELETE that is being planned.
 *
 * The statement names the attributes of its target, which may be a parent of
 * our table and number them differently.  Their names are the same.
 */
#ifndef CLUSTORE_TARGET_H
#define CLUSTORE_TARGET_H

#include "nodes/pathnodes.h"

#include "storage/table/table.h"

extern Oid target_relid(PlannerInfo *root);

/* The table's attribute for one of the target's. */
extern const Attribute *target_attribute(PlannerInfo *root, const Table *table, int number);

/* Does a part of the statement call a volatile function, in a subquery or not? */
extern bool is_volatile(PlannerInfo *root, Node *part);

#endif
