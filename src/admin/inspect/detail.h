/*
 * detail.h
 *	  The "detail" column of clustore.fragments(), as a jsonb.
 */
#ifndef CLUSTORE_DETAIL_H
#define CLUSTORE_DETAIL_H

#include "admin/printer.h"

extern Datum detail_of_tombstone(Tombstone tombstone);
extern Datum detail_of_row(Printer *printer, const Row *row);

#endif
