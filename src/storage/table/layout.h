/*
 * layout.h
 *	  The record of the definition that a table's stored data conforms to.
 *
 * Stored cells are named by attribute number and carry no types, and PostgreSQL
 * lets DDL change anything about a foreign table without looking at its rows.
 * Comparing the definition with this record tells what a statement changed,
 * whichever way it reached the table.
 */
#ifndef CLUSTORE_LAYOUT_H
#define CLUSTORE_LAYOUT_H

#include "storage/table/table.h"

typedef enum LayoutsColumn
{
	LAYOUTS_REL = 1,
	LAYOUTS_LAYOUT,
} LayoutsColumn;

typedef struct ColumnLayout
{
	AttributeKind kind;
	const char *name;
	Oid declared_type;
	Oid type; /* these two are of the base type */
	int32 typmod;
	Codec codec;
	int key_field; /* or NO_FIELD */
	bool in_partition_key;
	bool descending;
	bool is_static;
	CollectionKind collection;
	bool not_null;
} ColumnLayout;

typedef struct Layout
{
	int count;
	ColumnLayout *columns; /* by attribute number, less one */
	bool admits_bare;      /* statics alone would show as a row, if there were statics */
	List *checks;          /* OIDs of the CHECK constraints that every row has passed */
} Layout;

/* Results are allocated in the current context.  This one leaves "checks" to the caller. */
extern Layout *layout_describe(Relation relation, const Table *table);

/* The heap table that has a record for each of ours. */
extern Oid layouts_relid(void);

/* Returns NULL if the table has no record.  Reads the latest, whatever the isolation level. */
extern Layout *layout_fetch(Oid relid);
extern void layout_record(Oid relid, const Layout *layout);
extern void layout_forget(Oid relid);

/* The column at an index; one that the layout does not reach counts as dropped. */
extern const ColumnLayout *layout_column(const Layout *layout, int index);

/* Has a column the same place in stored data under both?  This leaves types aside. */
extern bool layout_keeps_place(const ColumnLayout *before, const ColumnLayout *after);

/* The schema that the data was written under, with the options of today's. */
extern Schema layout_schema(const Layout *layout, const Table *table);

/* Raises an error unless the stored bytes can be read and written as "table" describes them. */
extern void layout_require_match(Relation relation, const Table *table);

static inline bool
column_is_stored(const ColumnLayout *column)
{
	return column->kind == ATTRIBUTE_KEY || column->kind == ATTRIBUTE_CELL;
}

static inline bool
column_is_required(const ColumnLayout *column)
{
	return column->kind == ATTRIBUTE_CELL && column->not_null;
}

#endif
