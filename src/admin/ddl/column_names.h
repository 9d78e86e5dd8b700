/*
 * column_names.h
 *	  Keeping the options that name columns in step with those columns.
 */
#ifndef CLUSTORE_COLUMN_NAMES_H
#define CLUSTORE_COLUMN_NAMES_H

#include "storage/table/layout.h"

/*
 * Rewrites the options that name a column which has been renamed since
 * "before", and raises an error if one names a column that has been dropped.
 * The caller has locked the table, and must not have it open.
 */
extern void follow_column_names(Oid relid, const Layout *before);

#endif
