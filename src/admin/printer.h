/*
 * printer.h
 *	  A table's stored keys and rows as text, through the types' output functions.
 *
 * Results are allocated in the current context.
 */
#ifndef CLUSTORE_PRINTER_H
#define CLUSTORE_PRINTER_H

#include "fmgr.h"

#include "engine/text/chunk.h"
#include "storage/table/table.h"

typedef struct Printer
{
	const Table *table;
	bool in_utf8;       /* and not in the server's encoding */
	ChunkLayout layout; /* its columns are sorted by name */
	int *fields;        /* the table's field for each of them */
	FmgrInfo *outputs;  /* by field */
	Row *row;
	ByteBuf scratch;
} Printer;

extern Printer *printer_create(const Table *table, bool in_utf8);

/* Adds a partition's or a clustering key's values, spelled as "row" has them if it is given. */
extern void print_key(Printer *printer, TextKey *text, Bytes key, const Row *row);
extern void print_bound(Printer *printer, TextBound *text, Bound bound);

/* The row with the layout's columns, valid until the next call. */
extern Row *print_row(Printer *printer, const Row *row);

#endif
