/*
 * printer.c
 *	  From stored values to text.
 *
 * In a collection, a set's paths and a map's keys are text too; a set's NULL is
 * the empty path, and its other elements follow a mark.  So do a list's values.
 * A list's positions are the same on every server, and stay as they are.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "admin/dump/portable.h"
#include "admin/printer.h"
#include "engine/key/key.h"
#include "storage/table/elements.h"
#include "storage/table/projection.h"

static Bytes
encoded(const Printer *printer, Bytes text)
{
	const char *converted;

	/* SQL_ASCII gives its bytes no meaning, so they just pass. */
	if (!printer->in_utf8 || GetDatabaseEncoding() == PG_UTF8 ||
		GetDatabaseEncoding() == PG_SQL_ASCII)
		return text;
	converted = pg_server_to_any((const char *) text.data, (int) text.size, PG_UTF8);
	return converted == (const char *) text.data ? text : bytes_of_text(converted);
}

static int
compare_names(const void *a, const void *b, void *argument)
{
	const Printer *printer = argument;
	const Attribute *const *by_field = printer->table->by_field;

	return bytes_compare(encoded(printer, bytes_of_text(by_field[*(const int *) a]->name)),
						 encoded(printer, bytes_of_text(by_field[*(const int *) b]->name)));
}

static void
describe_columns(Printer *printer)
{
	const Table *table = printer->table;
	const Schema *schema = &table->schema;
	ChunkLayout *layout = &printer->layout;

	for (int field = schema->key_count; field < schema_field_count(schema); field++)
	{
		if (field != table->spelling_field)
			printer->fields[layout->column_count++] = field;
	}
	qsort_arg(printer->fields, layout->column_count, sizeof(int), compare_names, printer);

	layout->columns = palloc(sizeof(ChunkColumn) * layout->column_count);
	for (int i = 0; i < layout->column_count; i++)
	{
		layout->columns[i] = portable_column(table, printer->fields[i]);
		layout->columns[i].name = encoded(printer, layout->columns[i].name);
	}
}

Printer *
printer_create(const Table *table, bool in_utf8)
{
	const Schema *schema = &table->schema;
	Printer *printer = palloc0(sizeof(Printer));

	printer->table = table;
	printer->in_utf8 = in_utf8;
	printer->fields = palloc(sizeof(int) * schema->column_count);
	printer->outputs = palloc(sizeof(FmgrInfo) * schema_field_count(schema));
	printer->row = row_create(schema, current_arena());
	printer->scratch = buf_make(current_arena());
	describe_columns(printer);

	for (int field = 0; field < schema_field_count(schema); field++)
	{
		const Attribute *attribute = table->by_field[field];
		Oid function;
		bool is_varlena;

		if (!attribute)
			continue;
		getTypeOutputInfo(OidIsValid(attribute->element_type) ? attribute->element_type
															  : attribute->type,
						  &function, &is_varlena);
		fmgr_info(function, &printer->outputs[field]);
	}
	return printer;
}

static Bytes
print_datum(Printer *printer, int field, Datum datum)
{
	return encoded(printer, bytes_of_text(OutputFunctionCall(&printer->outputs[field], datum)));
}

static Bytes
print_value(Printer *printer, int field, Value value, int spelling)
{
	const Table *table = printer->table;

	return print_datum(printer, field,
					   datum_from_value(&table->by_field[field]->codec, value, spelling,
										&printer->scratch, &table->schema.place));
}

static int
spelling_in(const Table *table, int field, const Row *row)
{
	const Attribute *attribute = table->by_field[field];
	const Cell *cell;

	if (!row || !codec_has_spelling(&attribute->codec))
		return 0;
	cell = &row->cells[table->spelling_field - table->schema.key_count];
	return cell->state == CELL_WRITTEN ? spelling_of_key(table, attribute, value_bytes(cell->value))
									   : 0;
}

void
print_key(Printer *printer, TextKey *text, Bytes key, const Row *row)
{
	const Table *table = printer->table;
	Parser in = parser_make(key, &table->schema.place);

	for (; in.left > 0; text->count++)
	{
		int field = text->count;

		parser_require(&in, field < table->schema.key_count, "key has too many columns");
		text->values[field] =
			print_value(printer, field, key_parse(&in, &table->schema.keys[field], current_arena()),
						spelling_in(table, field, row));
	}
}

/* Ends the string at the start of "in" if it has no end, and says whether it did. */
static bool
complete_string(Parser *in, const KeyColumn *column)
{
	ByteBuf end = buf_make(current_arena());
	ByteBuf whole = end;

	key_append(&end, column, (Value){0});
	if (memmem(in->at, in->left, end.data, end.size))
		return false;
	buf_put(&whole, parse_bytes(in, in->left));
	buf_put(&whole, buf_bytes(&end));
	*in = parser_make(buf_bytes(&whole), in->place);
	return true;
}

void
print_bound(Printer *printer, TextBound *text, Bound bound)
{
	const Schema *schema = &printer->table->schema;
	Parser in = parser_make(bound.prefix, &schema->place);

	text->prefix.count = 0;
	text->side = bound.side;
	text->partial = false;
	for (int field = schema->partition_key_count; in.left > 0; field++)
	{
		parser_require(&in, field < schema->key_count, "key has too many columns");
		text->partial =
			schema->keys[field].type.width == 0 && complete_string(&in, &schema->keys[field]);
		text->prefix.values[text->prefix.count++] =
			print_value(printer, field, key_parse(&in, &schema->keys[field], current_arena()), 0);
	}
}

static Bytes
print_element(Printer *printer, const Attribute *attribute, Bytes stored)
{
	ByteBuf text = buf_make(current_arena());
	bool null;
	Datum datum = element_decode(attribute, stored, &null, &printer->table->schema.place);

	if (!null)
	{
		buf_put_byte(&text, ELEMENT_MARK);
		buf_put(&text, print_datum(printer, attribute->field, datum));
	}
	return buf_bytes(&text);
}

static Cell
print_collection(Printer *printer, const Attribute *attribute, const Cell *cell)
{
	CollectionReader reader = collection_open(cell, &printer->table->schema.place);
	ElementList elements = {0};

	while (collection_next(&reader))
	{
		Element element = reader.element;
		Value *value = &element.cell.value;
		bool written = element.cell.state == CELL_WRITTEN;

		if (attribute->collection == COLLECTION_SET)
			element.path = print_element(printer, attribute, element.path);
		else if (attribute->collection == COLLECTION_MAP)
			element.path = encoded(printer, element.path);

		if (written && attribute->collection == COLLECTION_LIST)
			*value = value_of_bytes(print_element(printer, attribute, value_bytes(*value)));
		else if (written && attribute->collection == COLLECTION_MAP)
			*value = value_of_bytes(print_value(printer, attribute->field, *value, 0));
		elements_add(&elements, element);
	}
	return elements_to_cell(elements, reader.deletion);
}

Row *
print_row(Printer *printer, const Row *row)
{
	const Table *table = printer->table;

	printer->row->deletion = row->deletion;
	printer->row->marker = row->marker;
	for (int i = 0; i < printer->layout.column_count; i++)
	{
		int field = printer->fields[i];
		Cell *cell = &printer->row->cells[i];

		*cell = row->cells[field - table->schema.key_count];
		if (cell->state != CELL_WRITTEN)
			continue;
		if (table->by_field[field]->collection)
			*cell = print_collection(printer, table->by_field[field], cell);
		else
			cell->value = value_of_bytes(print_value(printer, field, cell->value, 0));
	}
	return printer->row;
}
