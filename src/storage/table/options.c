/*
 * options.c
 *	  Parsing options, and the wrapper's validator.
 */
#include "postgres.h"

#include "access/reloptions.h"
#include "catalog/pg_attribute.h"
#include "catalog/pg_foreign_table.h"
#include "commands/defrem.h"
#include "parser/scansup.h"
#include "utils/builtins.h"
#include "utils/guc.h"

#include "engine/schema.h"
#include "engine/text/name_list.h"
#include "storage/host.h"
#include "storage/table/options.h"
#include "storage/times.h"

#define DEFAULT_GC_GRACE USECS_PER_HOUR
#define DEFAULT_COMPRESSION_LEVEL 3
#define DEFAULT_BLOCK_ROWS 1024

#define TABLE_OPTIONS                                                                              \
	"partition_key, clustering_key, default_ttl, gc_grace, compression_level, block_rows, "        \
	"auto_compact"
#define COLUMN_OPTIONS "static, collection, writetime_of, ttl_of"

PG_FUNCTION_INFO_V1(clustore_fdw_validator);

static _Noreturn void
unknown_option(const DefElem *option, const char *valid)
{
	ereport(ERROR, errcode(ERRCODE_FDW_INVALID_OPTION_NAME),
			errmsg("invalid option \"%s\"", option->defname),
			valid ? errhint("Valid options in this context are: %s", valid)
				  : errhint("There are no valid options in this context."));
}

static _Noreturn void
invalid_value(const char *option, const char *value, const char *valid)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid value for option \"%s\": \"%s\"", option, value),
			errhint("Valid values are %s.", valid));
}

static char *
identifier(ListedName listed)
{
	char *name = pnstrdup((const char *) listed.name.data, listed.name.size);

	if (!listed.quoted)
		return downcase_truncate_identifier(name, (int) listed.name.size, false);
	truncate_identifier(name, (int) listed.name.size, false);
	return name;
}

List *
parse_key_names(const char *option, const char *text, bool allow_order)
{
	ListedName *listed;
	int count = name_list_parse(text, allow_order, &listed, current_arena());
	List *names = NIL;

	if (count == 0)
		invalid_value(option, text,
					  allow_order ? "column names, each optionally followed by ASC or DESC, "
									"separated by commas"
								  : "column names separated by commas");
	for (int i = 0; i < count; i++)
	{
		KeyName *key = palloc(sizeof(KeyName));

		*key = (KeyName){identifier(listed[i]), listed[i].descending};
		names = lappend(names, key);
	}
	return names;
}

static char *
column_name_value(DefElem *option)
{
	ListedName *listed;

	if (name_list_parse(defGetString(option), false, &listed, current_arena()) != 1)
		invalid_value(option->defname, defGetString(option), "names of single columns");
	return identifier(listed[0]);
}

static bool
boolean_value(DefElem *option)
{
	bool value;

	if (!parse_bool(defGetString(option), &value))
		invalid_value(option->defname, defGetString(option), "true and false");
	return value;
}

static int
integer_value(DefElem *option, int least, int most)
{
	const char *text = defGetString(option);
	char *end;
	long value = strtol(text, &end, 10);

	if (end == text || end[strspn(end, " \t\n\r\f")] != '\0' || value < least || value > most)
		invalid_value(option->defname, text, psprintf("integers from %d to %d", least, most));
	return (int) value;
}

static int64
span_value(DefElem *option)
{
	MemoryContext context = CurrentMemoryContext;
	volatile int64 span = -1;

	/* The input function touches nothing but memory, so its error can be replaced. */
	PG_TRY();
	{
		span = span_from_text(defGetString(option));
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		FlushErrorState();
	}
	PG_END_TRY();
	if (span < 0)
		invalid_value(option->defname, defGetString(option), "intervals from zero to 10000 years");
	return span;
}

static CollectionKind
collection_value(DefElem *option)
{
	static const char *const names[] = {
		[COLLECTION_SET] = "set", [COLLECTION_LIST] = "list", [COLLECTION_MAP] = "map"};

	for (int kind = COLLECTION_SET; kind <= COLLECTION_MAP; kind++)
	{
		if (pg_strcasecmp(defGetString(option), names[kind]) == 0)
			return (CollectionKind) kind;
	}
	invalid_value(option->defname, defGetString(option), "set, list and map");
}

TableOptions
parse_table_options(List *options)
{
	TableOptions parsed = {
		.gc_grace = DEFAULT_GC_GRACE,
		.compression_level = DEFAULT_COMPRESSION_LEVEL,
		.block_rows = DEFAULT_BLOCK_ROWS,
		.auto_compact = true,
	};
	ListCell *cell;

	foreach (cell, options)
	{
		DefElem *option = lfirst_node(DefElem, cell);
		const char *name = option->defname;

		if (strcmp(name, "partition_key") == 0)
			parsed.partition_key = parse_key_names(name, defGetString(option), false);
		else if (strcmp(name, "clustering_key") == 0)
			parsed.clustering_key = parse_key_names(name, defGetString(option), true);
		else if (strcmp(name, "default_ttl") == 0)
			parsed.default_ttl = span_value(option);
		else if (strcmp(name, "gc_grace") == 0)
			parsed.gc_grace = span_value(option);
		else if (strcmp(name, "compression_level") == 0)
			parsed.compression_level = integer_value(option, 0, ZSTD_maxCLevel());
		else if (strcmp(name, "block_rows") == 0)
			parsed.block_rows = integer_value(option, 1, MAX_BLOCK_ROWS);
		else if (strcmp(name, "auto_compact") == 0)
			parsed.auto_compact = boolean_value(option);
		else
			unknown_option(option, TABLE_OPTIONS);
	}
	return parsed;
}

ColumnOptions
parse_column_options(List *options)
{
	ColumnOptions parsed = {0};
	ListCell *cell;

	foreach (cell, options)
	{
		DefElem *option = lfirst_node(DefElem, cell);

		if (strcmp(option->defname, "static") == 0)
			parsed.is_static = boolean_value(option);
		else if (strcmp(option->defname, "collection") == 0)
			parsed.collection = collection_value(option);
		else if (strcmp(option->defname, "writetime_of") == 0)
			parsed.writetime_of = column_name_value(option);
		else if (strcmp(option->defname, "ttl_of") == 0)
			parsed.ttl_of = column_name_value(option);
		else
			unknown_option(option, COLUMN_OPTIONS);
	}
	return parsed;
}

/* Checks each option alone.  An event trigger checks them against the table's columns. */
Datum
clustore_fdw_validator(PG_FUNCTION_ARGS)
{
	List *options = untransformRelOptions(PG_GETARG_DATUM(0));
	Oid catalog = PG_GETARG_OID(1);

	if (catalog == ForeignTableRelationId)
		parse_table_options(options);
	else if (catalog == AttributeRelationId)
		parse_column_options(options);
	else if (options != NIL)
		unknown_option(linitial_node(DefElem, options), NULL);
	PG_RETURN_VOID();
}
