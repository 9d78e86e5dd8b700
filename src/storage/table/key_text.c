/*
 * key_text.c
 *	  Printing keys and slices.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "engine/key/key.h"
#include "storage/table/key_text.h"

static void
append_value(StringInfo text, const Table *table, const Attribute *attribute, Value value)
{
	ByteBuf scratch = buf_make(current_arena());
	Datum datum = datum_from_value(&attribute->codec, value, 0, &scratch, &table->schema.place);
	Oid type = attribute->type;
	Oid function;
	char category;
	bool ignored;
	char *output;

	/* The bound beyond a prefix need not be a string of any encoding. */
	if (OidIsValid(attribute->collation) &&
		!pg_verifymbstr((const char *) value.bytes, (int) value.word, true))
		type = BYTEAOID;
	getTypeOutputInfo(type, &function, &ignored);
	get_type_category_preferred(type, &category, &ignored);
	output = OidOutputFunctionCall(function, datum);
	appendStringInfoString(text,
						   category == TYPCATEGORY_NUMERIC ? output : quote_literal_cstr(output));
}

void
append_key_text(StringInfo text, const Table *table, int first_field, Bytes key)
{
	Value values[MAX_KEY_COLUMNS];
	int count = key_decode(&table->schema, first_field, table->schema.key_count - first_field, key,
						   values, current_arena());

	if (count == 0)
		appendStringInfoString(text, "..");
	for (int i = 0; i < count; i++)
	{
		appendStringInfoString(text, i > 0 ? ", " : count > 1 ? "(" : "");
		append_value(text, table, table->by_field[first_field + i], values[i]);
	}
	if (count > 1)
		appendStringInfoChar(text, ')');
}

void
append_slice_text(StringInfo text, const Table *table, int first_field, Slice slice, bool backward)
{
	Side near = backward ? SIDE_AFTER : SIDE_BEFORE;

	appendStringInfoChar(text, slice.start.side == near && slice.start.prefix.size > 0 ? '[' : '(');
	append_key_text(text, table, first_field, slice.start.prefix);
	appendStringInfoString(text, ", ");
	append_key_text(text, table, first_field, slice.end.prefix);
	appendStringInfoChar(text, slice.end.side != near && slice.end.prefix.size > 0 ? ']' : ')');
}
