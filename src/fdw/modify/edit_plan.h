/*
 * edit_plan.h
 *	  Recognizing the assignments that change some elements of a collection.
 */
#ifndef CLUSTORE_EDIT_PLAN_H
#define CLUSTORE_EDIT_PLAN_H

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

/* Lists an UPDATE's element-wise edits, and makes sure that the plan computes their operands. */
extern List *plan_edits(PlannerInfo *root, const Table *table);

/* The name of the junk column that has the operand of the edit in one of the plan's columns. */
extern char *edit_operand_name(int column);

#endif
