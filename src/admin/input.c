/*
 * input.c
 *	  Reading text as values, bounds and partition keys.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "admin/dump/portable.h"
#include "admin/input.h"
#include "engine/key/key.h"

static void
type_input_init(TypeInput *input, Oid type, int32 typmod)
{
	Oid function;

	getTypeInputInfo(type, &function, &input->parameter);
	fmgr_info(function, &input->function);
	input->typmod = typmod;
}

static void
field_input_init(FieldInput *input, const Attribute *attribute, Form_pg_attribute form)
{
	Oid type = form->atttypid;
	int32 typmod = form->atttypmod;

	/* A collection's own domain is about the whole, which merging and expiry can change. */
	if (attribute->collection)
		type = getBaseTypeAndTypmod(type, &typmod);
	if (OidIsValid(attribute->element_type))
		type = attribute->element_type;
	type_input_init(&input->checked, type, typmod);
	type_input_init(&input->bare, getBaseType(type), -1);
}

Input *
input_create(Relation relation, const Table *table, int encoding)
{
	int count = schema_field_count(&table->schema);
	Input *input = palloc(sizeof(Input));

	*input = (Input){table, encoding, palloc(sizeof(FieldInput) * count)};
	for (int field = 0; field < count; field++)
	{
		const Attribute *attribute = table->by_field[field];

		if (attribute)
			field_input_init(&input->fields[field], attribute,
							 TupleDescAttr(RelationGetDescr(relation), attribute->number - 1));
	}
	return input;
}

Datum
input_datum(const Input *input, int field, Bytes text, bool checked)
{
	TypeInput *type = checked ? &input->fields[field].checked : &input->fields[field].bare;

	return InputFunctionCall(&type->function, server_text(text, input->encoding), type->parameter,
							 type->typmod);
}

static void
append_value(const Input *input, ByteBuf *key, int field, Bytes text)
{
	const Table *table = input->table;

	key_append(
		key, &table->schema.keys[field],
		value_from_datum(&table->by_field[field]->codec, input_datum(input, field, text, false)));
}

/* The upper bound of a LIKE is its prefix with a greater last byte, which may be no valid text. */
static void
append_bound_value(const Input *input, ByteBuf *key, int field, Bytes text)
{
	Oid type = input->table->by_field[field]->type;

	if ((type == TEXTOID || type == VARCHAROID) && input->encoding == GetDatabaseEncoding())
		key_append(key, &input->table->schema.keys[field], value_of_bytes(text));
	else
		append_value(input, key, field, text);
}

static void
cut_off_terminator(const Table *table, ByteBuf *key, int field)
{
	ByteBuf terminator = buf_make(current_arena());

	if (table->by_field[field]->codec.form != FORM_VARLENA)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("column \"%s\" is not a string, and cannot be bounded by the start of one",
					   table->by_field[field]->name));
	key_append(&terminator, &table->schema.keys[field], (Value){0});
	key->size -= terminator.size;
}

Bound
input_bound(const Input *input, const TextBound *text)
{
	const Schema *schema = &input->table->schema;
	int first = schema->partition_key_count;
	ByteBuf key = buf_make(current_arena());

	if (text->prefix.count > schema->key_count - first)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("bound has more values than table \"%s\" has clustering columns",
					   input->table->name));
	for (int i = 0; i < text->prefix.count; i++)
		append_bound_value(input, &key, first + i, text->prefix.values[i]);
	if (text->partial)
		cut_off_terminator(input->table, &key, first + text->prefix.count - 1);
	return (Bound){buf_bytes(&key), text->side};
}

Bytes
input_key(const Input *input, const TextKey *text)
{
	ByteBuf key = buf_make(current_arena());

	for (int field = 0; field < text->count; field++)
		append_value(input, &key, field, text->values[field]);
	return buf_bytes(&key);
}

Bytes
input_partition(const Input *input, Datum array)
{
	const Table *table = input->table;
	ByteBuf key = buf_make(current_arena());
	Datum *values;
	int count;

	/* This refuses a NULL element. */
	deconstruct_array(DatumGetArrayTypeP(array), TEXTOID, -1, false, TYPALIGN_INT, &values, NULL,
					  &count);
	if (count != table->schema.partition_key_count)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("wrong number of values for the partition key of table \"%s\"", table->name),
				errdetail("Expected %d, got %d.", table->schema.partition_key_count, count));
	for (int i = 0; i < count; i++)
		append_value(input, &key, i, bytes_from_varlena(values[i]));
	return buf_bytes(&key);
}
