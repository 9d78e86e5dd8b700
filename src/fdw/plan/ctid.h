/*
 * ctid.h
 *	  Refusing queries that take ctid to identify a row.
 */
#ifndef CLUSTORE_CTID_H
#define CLUSTORE_CTID_H

#include "nodes/pathnodes.h"

/* Raises an error if the query tests or fetches the ctid of the table's rows. */
extern void refuse_ctid(PlannerInfo *root, const RelOptInfo *rel, Oid relid);

#endif
