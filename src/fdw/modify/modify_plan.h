/*
 * modify_plan.h
 *	  What the planner works out for an UPDATE or a DELETE.
 */
#ifndef CLUSTORE_MODIFY_PLAN_H
#define CLUSTORE_MODIFY_PLAN_H

#include "nodes/pathnodes.h"

#include "storage/table/table.h"

/* How an UPDATE changes a collection. */
typedef enum CollectionEdit
{
	EDIT_REPLACE,
	EDIT_APPEND,  /* c || x, of an array */
	EDIT_PREPEND, /* x || c, of an array */

	/* The old and the new value do not tell x, so the plan hands it over. */
	EDIT_PUT,          /* c || x, of a map */
	EDIT_PUT_MISSING,  /* x || c, of a map */
	EDIT_REMOVE_VALUE, /* array_remove(c, x) */
	EDIT_REMOVE_KEY,   /* c - x */
	EDIT_REMOVE_KEYS,  /* c - x, with an array */
} CollectionEdit;

/* The members of a ModifyTable's fdw_private for one of our tables. */
typedef enum ModifyPrivate
{
	MODIFY_REPEATS_ROWS,    /* Boolean: the statement may come to a row more than once */
	MODIFY_REMOVES_STATICS, /* Boolean */
	MODIFY_EDITS,           /* lists of attribute number, CollectionEdit and the plan's column */
} ModifyPrivate;

/* The name of the junk column that has the operand of the edit in one of the plan's columns. */
extern char *edit_operand_name(int column);

/* Could the statement, an UPDATE of this table or of its parent, change a row's key? */
extern bool update_may_move_rows(PlannerInfo *root, const Table *table);

#endif
