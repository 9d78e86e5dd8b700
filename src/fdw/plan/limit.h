/*
 * limit.h
 *	  LIMIT and OFFSET, counted by the scan.
 */
#ifndef CLUSTORE_LIMIT_H
#define CLUSTORE_LIMIT_H

#include "nodes/pathnodes.h"

extern void add_limit_paths(PlannerInfo *root, RelOptInfo *input, RelOptInfo *final,
							const FinalPathExtraData *extra);

#endif
