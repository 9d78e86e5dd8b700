/*
 * hidden.h
 *	  Rows that are stored, but that a NOT NULL column keeps from being shown.
 */
#ifndef CLUSTORE_HIDDEN_H
#define CLUSTORE_HIDDEN_H

#include "storage/table/table.h"

/*
 * Deletes the rows that "before" does not show, for want of a value in a NOT
 * NULL column.  They have expired, and must neither fail a validation nor come
 * back without one.
 */
extern void delete_hidden_rows(Table *table, const Schema *before);

#endif
