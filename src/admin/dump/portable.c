/*
 * portable.c
 *	  Describing a table without its catalog, and a chunk as text.
 *
 * The text is "clustore:", the version, ":" and the chunk in base64.  Being
 * ASCII, it survives any conversion between encodings.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "common/base64.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "admin/dump/portable.h"
#include "admin/inspect/damage.h"
#include "compat.h"

#define CHUNK_TAG "clustore:"
#define CHUNK_PREFIX CHUNK_TAG "1:"

/* Types that have one name here put the same texts in the same order. */
static const char *
order_name(Oid type)
{
	if (type == INT2OID || type == INT4OID || type == INT8OID)
		return "int";
	if (type == VARCHAROID)
		return "text";
	if (type_is_enum(type))
		return "enum";
	return NameStr(
		((Form_pg_type) GETSTRUCT(SearchSysCacheCopy1(TYPEOID, ObjectIdGetDatum(type))))->typname);
}

void
portable_keys(const Table *table, ChunkLayout *layout)
{
	layout->encoding = bytes_of_text(GetDatabaseEncodingName());
	layout->partition_key_count = table->schema.partition_key_count;
	layout->key_count = table->schema.key_count;
	for (int i = 0; i < layout->key_count; i++)
	{
		const Attribute *attribute = table->by_field[i];
		const char *order = psprintf("%s%s", order_name(attribute->type),
									 table->schema.keys[i].descending ? " DESC" : "");

		layout->keys[i] = (ChunkKey){bytes_of_text(attribute->name), bytes_of_text(order)};
	}
}

ChunkColumn
portable_column(const Table *table, int field)
{
	static const char *const kinds[] = {[COLLECTION_NONE] = "",
										[COLLECTION_SET] = "set",
										[COLLECTION_LIST] = "list",
										[COLLECTION_MAP] = "map"};
	const Column *column = &table->schema.columns[field - table->schema.key_count];

	return (ChunkColumn){.name = bytes_of_text(table->by_field[field]->name),
						 .collection = bytes_of_text(kinds[table->by_field[field]->collection]),
						 .is_static = column->is_static,
						 .required = column->required};
}

char *
server_text(Bytes text, int encoding)
{
	char *string = palloc(text.size + 1);

	if (text.size > 0)
		memcpy(string, text.data, text.size);
	string[text.size] = '\0';
	return pg_any_to_server(string, (int) text.size, encoding);
}

int
chunk_encoding(const ChunkLayout *layout)
{
	int encoding = pg_valid_server_encoding(server_text(layout->encoding, PG_SQL_ASCII));

	if (encoding < 0)
		report_invalid_chunk("encoding is unknown");
	return encoding;
}

static _Noreturn void
report_misfit(const Table *table, const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
			errmsg("chunk does not fit table \"%s\"", table->name),
			errdetail_internal("%s", detail));
}

static char *
describe_key(const ChunkLayout *layout)
{
	int encoding = chunk_encoding(layout);
	StringInfoData text;

	initStringInfo(&text);
	for (int i = 0; i < layout->key_count; i++)
		appendStringInfo(&text, "%s%s %s%s", i == 0 ? "((" : ", ",
						 quote_identifier(server_text(layout->keys[i].name, encoding)),
						 server_text(layout->keys[i].order, encoding),
						 i == layout->partition_key_count - 1 ? ")" : "");
	appendStringInfoChar(&text, ')');
	return text.data;
}

static void
match_keys(const Table *table, const ChunkLayout *theirs)
{
	int encoding = chunk_encoding(theirs);
	ChunkLayout ours;
	bool same;

	portable_keys(table, &ours);
	same = ours.partition_key_count == theirs->partition_key_count &&
		   ours.key_count == theirs->key_count;
	for (int i = 0; same && i < ours.key_count; i++)
		same = strcmp(table->by_field[i]->name, server_text(theirs->keys[i].name, encoding)) == 0 &&
			   bytes_equal(ours.keys[i].order, theirs->keys[i].order);
	if (!same)
		report_misfit(table, psprintf("The chunk's key is %s, and the table's is %s.",
									  describe_key(theirs), describe_key(&ours)));
}

/* NOT NULL must agree, since it decides which of the stored rows are shown. */
static const Attribute *
match_column(const Table *table, const ChunkColumn *theirs, const char *name)
{
	AttrNumber number = get_attnum(table->relid, name);
	const Attribute *attribute = number > 0 ? table_attribute(table, number) : NULL;
	ChunkColumn ours;

	if (!attribute || attribute->kind != ATTRIBUTE_CELL)
		report_misfit(table, psprintf("The table stores no column \"%s\" beside its key.", name));
	ours = portable_column(table, attribute->field);
	if (!bytes_equal(ours.collection, theirs->collection) || ours.is_static != theirs->is_static)
		report_misfit(table, psprintf("Column \"%s\" has other options in the chunk.", name));
	if (ours.required != theirs->required)
		report_misfit(table, psprintf("Column \"%s\" is NOT NULL in only one of them.", name));
	return attribute;
}

int *
match_layout(const Table *table, const ChunkLayout *layout)
{
	const Schema *schema = &table->schema;
	int encoding = chunk_encoding(layout);
	int *fields = palloc(sizeof(int) * layout->column_count);
	bool *matched = palloc0(sizeof(bool) * schema_field_count(schema));

	match_keys(table, layout);
	for (int i = 0; i < layout->column_count; i++)
	{
		const ChunkColumn *column = &layout->columns[i];

		fields[i] = match_column(table, column, server_text(column->name, encoding))->field;
		matched[fields[i]] = true;
	}
	for (int field = schema->key_count; field < schema_field_count(schema); field++)
	{
		const Attribute *attribute = table->by_field[field];

		if (attribute && !matched[field] &&
			(attribute->has_default || schema->columns[field - schema->key_count].required))
			report_misfit(
				table,
				psprintf("The chunk lacks column \"%s\", which has a default or is NOT NULL.",
						 attribute->name));
	}
	return fields;
}

text *
chunk_to_text(Bytes chunk)
{
	size_t prefix = strlen(CHUNK_PREFIX);
	size_t room = (chunk.size + 2) / 3 * 4;
	text *result = palloc(VARHDRSZ + prefix + room);

	memcpy(VARDATA(result), CHUNK_PREFIX, prefix);
	SET_VARSIZE(result, VARHDRSZ + prefix +
							pg_b64_encode((const void *) chunk.data, (int) chunk.size,
										  VARDATA(result) + prefix, (int) room));
	return result;
}

void
report_invalid_chunk(const char *fault)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION), errmsg("invalid chunk: %s", fault),
			errhint("A chunk is one row of clustore.export(), unchanged."));
}

static bool
starts_with(Bytes text, const char *prefix)
{
	return text.size >= strlen(prefix) && bytes_compare_common(text, bytes_of_text(prefix)) == 0;
}

static Bytes
unwrap(Bytes text)
{
	Bytes digits = bytes_after(text, strlen(CHUNK_PREFIX));
	void *chunk = palloc(digits.size);
	int size;

	if (!starts_with(text, CHUNK_TAG))
		report_invalid_chunk("text does not begin with \"" CHUNK_TAG "\"");
	if (!starts_with(text, CHUNK_PREFIX))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED), errmsg("chunk version is unknown"),
				errhint("It may come from a later release of clustore_fdw."));
	size = pg_b64_decode((const char *) digits.data, (int) digits.size, chunk, (int) digits.size);
	if (size < 0)
		report_invalid_chunk("text is not base64");
	return (Bytes){chunk, size};
}

ChunkReader *
chunk_from_text(Datum datum)
{
	static const Place place = {"chunk", NO_RUN, NO_BLOCK};
	MemoryContext context = CurrentMemoryContext;
	Bytes chunk = unwrap(bytes_from_varlena(datum));
	ChunkReader *volatile reader = NULL;

	/* What the engine takes for damage to a table is here bad input. */
	PG_TRY();
	{
		reader = chunk_open(chunk, &place, current_arena());
	}
	PG_CATCH();
	{
		const char *fault;

		if (geterrcode() != ERRCODE_DATA_CORRUPTED)
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		fault = damage_phrase(CopyErrorData());
		FlushErrorState();
		report_invalid_chunk(fault);
	}
	PG_END_TRY();
	return reader;
}
