/*
 * labels.h
 *	  Slices that mean the same wherever an enum's labels have other OIDs.
 */
#ifndef CLUSTORE_LABELS_H
#define CLUSTORE_LABELS_H

#include "engine/key/slice.h"
#include "storage/table/table.h"

typedef void (*SliceTaker)(Slice piece, void *argument);

/*
 * Passes on pieces that together cover what the slice does, and of which none
 * runs from one label to another.  Allocates in the current context.
 */
extern void cut_at_labels(const Table *table, Slice slice, SliceTaker take, void *argument);

#endif
