/*
 * detail.c
 *	  Rows and tombstones as JSON.  Times are microseconds since 1970.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/json.h"

#include "admin/inspect/detail.h"
#include "engine/row/collection.h"

/* Starts a member of an object, or an element of an array if "name" is NULL. */
static void
begin_member(StringInfo json, const char *name)
{
	if (!strchr("{[", json->data[json->len - 1]))
		appendStringInfoChar(json, ',');
	if (!name)
		return;
	escape_json(json, name);
	appendStringInfoChar(json, ':');
}

static void
begin_nested(StringInfo json, const char *name, char bracket)
{
	begin_member(json, name);
	appendStringInfoChar(json, bracket);
}

static void
put_time(StringInfo json, const char *name, int64 time)
{
	begin_member(json, name);
	appendStringInfo(json, INT64_FORMAT, time);
}

static void
put_string(StringInfo json, const char *name, Bytes text)
{
	begin_member(json, name);
	escape_json(json, text.size > 0 ? pnstrdup((const char *) text.data, text.size) : "");
}

static void
put_deletion(StringInfo json, Tombstone tombstone)
{
	if (!tombstone_exists(tombstone))
		return;
	begin_nested(json, "deletion", '{');
	put_time(json, "time", tombstone.time);
	put_time(json, "made", tombstone.made);
	appendStringInfoChar(json, '}');
}

/* Returns whether the cell has a value. */
static bool
put_stamp(StringInfo json, const Cell *cell)
{
	if (cell->state == CELL_DELETED)
	{
		put_deletion(json, (Tombstone){cell->time, cell->expiry});
		return false;
	}
	put_time(json, "time", cell->time);
	if (cell->expiry != NEVER)
		put_time(json, "expiry", cell->expiry);
	return true;
}

static void
put_array_element(StringInfo json, Bytes marked)
{
	if (marked.size > 0)
		put_string(json, "value", bytes_after(marked, 1));
	else
	{
		begin_member(json, "value");
		appendStringInfoString(json, "null");
	}
}

static void
put_element(StringInfo json, CollectionKind kind, const Element *element)
{
	bool written;

	begin_nested(json, NULL, '{');
	written = put_stamp(json, &element->cell);
	if (kind == COLLECTION_MAP)
		put_string(json, "key", element->path);
	if (kind == COLLECTION_SET)
		put_array_element(json, element->path);
	else if (written && kind == COLLECTION_LIST)
		put_array_element(json, value_bytes(element->cell.value));
	else if (written)
		put_string(json, "value", value_bytes(element->cell.value));
	appendStringInfoChar(json, '}');
}

static void
put_cell(StringInfo json, const Table *table, const Attribute *attribute, const Cell *cell)
{
	begin_nested(json, attribute->name, '{');
	if (attribute->collection && cell->state == CELL_WRITTEN)
	{
		CollectionReader reader = collection_open(cell, &table->schema.place);

		put_deletion(json, reader.deletion);
		begin_nested(json, "elements", '[');
		while (collection_next(&reader))
			put_element(json, attribute->collection, &reader.element);
		appendStringInfoChar(json, ']');
	}
	else if (put_stamp(json, cell))
		put_string(json, "value", value_bytes(cell->value));
	appendStringInfoChar(json, '}');
}

static StringInfo
begin_detail(Tombstone deletion)
{
	StringInfo json = makeStringInfo();

	appendStringInfoChar(json, '{');
	put_deletion(json, deletion);
	return json;
}

static Datum
end_detail(StringInfo json)
{
	appendStringInfoChar(json, '}');
	return DirectFunctionCall1(jsonb_in, CStringGetDatum(json->data));
}

Datum
detail_of_tombstone(Tombstone tombstone)
{
	return end_detail(begin_detail(tombstone));
}

Datum
detail_of_row(Printer *printer, const Row *row)
{
	const Table *table = printer->table;
	const Row *text = print_row(printer, row);
	StringInfo json = begin_detail(row->deletion);

	if (row->marker.state != CELL_ABSENT)
	{
		begin_nested(json, "marker", '{');
		put_stamp(json, &row->marker);
		appendStringInfoChar(json, '}');
	}
	begin_nested(json, "cells", '{');
	for (int i = 0; i < printer->layout.column_count; i++)
	{
		if (text->cells[i].state != CELL_ABSENT)
			put_cell(json, table, table->by_field[printer->fields[i]], &text->cells[i]);
	}
	appendStringInfoChar(json, '}');
	return end_detail(json);
}
