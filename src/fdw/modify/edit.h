/*
 * edit.h
 *	  Updates of single elements of a collection.
 */
#ifndef CLUSTORE_EDIT_H
#define CLUSTORE_EDIT_H

#include "fdw/modify/modify.h"

/*
 * Adds write->edit to the mutation, given the new row and the plan's.  Returns
 * false if the column has to be replaced after all.
 */
extern bool edit_collection(Modify *modify, const CellWrite *write, TupleTableSlot *slot,
							TupleTableSlot *plan_slot);

#endif
