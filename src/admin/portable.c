/*
 * portable.c
 *	  Describing a table without its catalog, and a chunk as text.
 *
 * The text is "clustore:", the version, ":" and the chunk in base64.  Being
 * ASCII, it survives any conversion between encodings.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "common/base64.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "admin/damage.h"
#include "admin/portable.h"
#include "compat.h"

#define CHUNK_TAG "clustore:"
#define CHUNK_PREFIX CHUNK_TAG "1:"

Bytes
portable_text(Bytes text)
{
	const char *converted;

	if (GetDatabaseEncoding() == PG_UTF8 || GetDatabaseEncoding() == PG_SQL_ASCII)
		return text;
	converted = pg_server_to_any((const char *) text.data, (int) text.size, PG_UTF8);
	return converted == (const char *) text.data ? text : bytes_of_text(converted);
}

char *
server_text(Bytes portable)
{
	char *text = palloc(portable.size + 1);

	if (portable.size > 0)
		memcpy(text, portable.data, portable.size);
	text[portable.size] = '\0';
	return pg_any_to_server(text, (int) portable.size,
							GetDatabaseEncoding() == PG_SQL_ASCII ? PG_SQL_ASCII : PG_UTF8);
}

/* Types that have one name here put the same texts in the same order. */
static const char *
order_name(Oid type)
{
	if (type == INT2OID || type == INT4OID || type == INT8OID)
		return "integer";
	if (type == VARCHAROID)
		return "text";
	return type_is_enum(type) ? "enum" : format_type_extended(type, -1, 0);
}

void
portable_keys(const Table *table, ChunkLayout *layout)
{
	int encoding = GetDatabaseEncoding();
	bool by_code_point = encoding == PG_UTF8 || encoding == PG_LATIN1 || encoding == PG_SQL_ASCII;

	layout->text_order = bytes_of_text(by_code_point ? "UTF8" : GetDatabaseEncodingName());
	layout->partition_key_count = table->schema.partition_key_count;
	layout->key_count = table->schema.key_count;
	for (int i = 0; i < layout->key_count; i++)
	{
		const Attribute *attribute = table->by_field[i];
		ByteBuf order = buf_make(current_arena());

		/* quote_all_identifiers must make no difference. */
		for (const char *at = order_name(attribute->type); *at; at++)
			buf_put(&order, (Bytes){(const uint8_t *) at, *at != '"'});
		buf_put(&order, bytes_of_text(table->schema.keys[i].descending ? " DESC" : ""));
		layout->keys[i] =
			(ChunkKey){portable_text(bytes_of_text(attribute->name)), buf_bytes(&order)};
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

	return (ChunkColumn){.collection = bytes_of_text(kinds[table->by_field[field]->collection]),
						 .is_static = column->is_static,
						 .required = column->required};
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
