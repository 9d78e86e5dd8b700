/*
 * recall.h
 *	  A table's list of runs, kept from one read to the next while it holds.
 */
#ifndef CLUSTORE_RECALL_H
#define CLUSTORE_RECALL_H

#include "storage/store/runs.h"

extern void recall_init(void);

/*
 * As runs_list(), and as lasting as the current context.  But the list may be
 * shared, and its tuples and deleters may be out of date.
 */
extern RunList runs_recall(Table *table, Snapshot snapshot);

#endif
