/*
 * plain.h
 *	  A short way for the rows of a load, where they have nothing but scalar cells.
 *
 * Such rows differ in little but their values, so the buffer need take no more.
 */
#ifndef CLUSTORE_PLAIN_H
#define CLUSTORE_PLAIN_H

#include "storage/write/mutation.h"

typedef struct PlainWriter PlainWriter;

/*
 * "given" has the attributes in which a NULL deletes the cell.  Returns NULL if
 * the table has a static, a collection, a spelling, or a writetime_of or ttl_of column.
 */
extern PlainWriter *plain_writer_create(Mutation *mutation, const Bitmapset *given);

/* Inserts the slot's values under the mutation's key.  Its stamp must not have changed. */
extern void plain_write(PlainWriter *writer, const TupleTableSlot *slot);

#endif
