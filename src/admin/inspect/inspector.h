/*
 * inspector.h
 *	  The part of clustore.verify() that looks into keys and values.
 */
#ifndef CLUSTORE_INSPECTOR_H
#define CLUSTORE_INSPECTOR_H

#include "engine/block/audit.h"
#include "storage/table/table.h"

/* It makes a Datum of everything in a row, as a query would, and so meets the same damage. */
extern RowInspector *inspector_create(const Table *table);

#endif
