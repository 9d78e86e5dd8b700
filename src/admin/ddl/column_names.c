/*
 * column_names.c
 *	  What RENAME COLUMN and DROP COLUMN mean for options.
 */
#include "postgres.h"

#include "commands/defrem.h"
#include "foreign/foreign.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "admin/ddl/column_names.h"
#include "admin/ddl/internal_ddl.h"

/* NULL if the column has been dropped. */
static char *
column_name(Oid relid, int number)
{
	return SearchSysCacheCopyAttNum(relid, (int16) number)
			   ? get_attname(relid, (AttrNumber) number, false)
			   : NULL;
}

/* A name that the table never had is left for table_describe() to refuse. */
static const char *
current_name(Oid relid, const Layout *before, const char *name, const char *option)
{
	if (get_attnum(relid, name) != InvalidAttrNumber)
		return name;
	for (int i = 0; i < before->count; i++)
	{
		const char *renamed;

		if (before->columns[i].kind == ATTRIBUTE_DROPPED ||
			strcmp(before->columns[i].name, name) != 0)
			continue;
		renamed = column_name(relid, i + 1);
		if (!renamed)
			ereport(
				ERROR, errcode(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST),
				errmsg("cannot drop column \"%s\" of table \"%s\" because option \"%s\" names it",
					   name, get_rel_name(relid), option));
		return renamed;
	}
	return name;
}

static bool
names_columns(const char *option)
{
	return strcmp(option, "partition_key") == 0 || strcmp(option, "clustering_key") == 0 ||
		   strcmp(option, "writetime_of") == 0 || strcmp(option, "ttl_of") == 0;
}

/* Returns NULL if the value can stay. */
static char *
rewritten_value(Oid relid, const Layout *before, DefElem *option)
{
	bool changed = false;
	StringInfoData value;
	ListCell *cell;

	if (!names_columns(option->defname))
		return NULL;
	initStringInfo(&value);
	foreach (cell, parse_key_names(option->defname, defGetString(option), true))
	{
		const KeyName *key = lfirst(cell);
		const char *name = current_name(relid, before, key->name, option->defname);

		changed |= name != key->name;
		appendStringInfo(&value, "%s%s%s", value.len > 0 ? ", " : "", quote_identifier(name),
						 key->descending ? " DESC" : "");
	}
	return changed ? value.data : NULL;
}

/* "column" is NULL for the table's own options. */
static void
follow_options(Oid relid, const Layout *before, const char *column, List *options)
{
	ListCell *cell;

	foreach (cell, options)
	{
		DefElem *option = lfirst_node(DefElem, cell);
		const char *value = rewritten_value(relid, before, option);

		if (value)
			execute_internal_ddl(
				psprintf("ALTER FOREIGN TABLE ONLY %s %s OPTIONS (SET %s %s)",
						 quote_qualified_identifier(get_namespace_name(get_rel_namespace(relid)),
													get_rel_name(relid)),
						 column ? psprintf("ALTER %s", quote_identifier(column)) : "",
						 quote_identifier(option->defname), quote_literal_cstr(value)));
	}
}

void
follow_column_names(Oid relid, const Layout *before)
{
	follow_options(relid, before, NULL, GetForeignTable(relid)->options);
	for (int number = 1; number <= before->count; number++)
	{
		const char *column = column_name(relid, number);

		if (column)
			follow_options(relid, before, column,
						   GetForeignColumnOptions(relid, (AttrNumber) number));
	}
}
