/*
 * modify_plan.h
 *	  What the planner works out for an UPDATE or a DELETE.
 */
#ifndef CLUSTORE_MODIFY_PLAN_H
#define CLUSTORE_MODIFY_PLAN_H

#include "nodes/pathnodes.h"

#include "storage/table/table.h"

/* The members of a ModifyTable's fdw_private for one of our tables. */
typedef enum ModifyPrivate
{
	MODIFY_REPEATS_ROWS,    /* Boolean: the statement may come to a row more than once */
	MODIFY_REMOVES_STATICS, /* Boolean */
	MODIFY_PICKS_BY_CHANCE, /* Boolean: a condition is volatile */
	MODIFY_EDITS,           /* lists of attribute number, CollectionEdit and the plan's column */
} ModifyPrivate;

/* Could the statement, an UPDATE of this table or of its parent, change a row's key? */
extern bool update_may_move_rows(PlannerInfo *root, const Table *table);

#endif
