/*
 * probe.h
 *	  Finding out, without a lock, whether a scan has any use for a partition.
 */
#ifndef CLUSTORE_PROBE_H
#define CLUSTORE_PROBE_H

#include "fdw/scan/read.h"

typedef struct Probe Probe;

/* "node" is the scan; it is not looked at until the first probe. */
extern Probe *probe_create(const TableRead *read, PlanState *node);

/* Does a row pass the scan's conditions, as far as they can be tested twice?  Moves the reader. */
extern bool probe_finds_row(Probe *probe, Reader *reader, Bytes partition);

#endif
