/*
 * options.h
 *	  The options of tables and columns, parsed.  Bad ones raise an error.
 */
#ifndef CLUSTORE_OPTIONS_H
#define CLUSTORE_OPTIONS_H

#include "nodes/pg_list.h"

typedef struct KeyName
{
	char *name;
	bool descending;
} KeyName;

typedef struct TableOptions
{
	List *partition_key; /* both of KeyName */
	List *clustering_key;
	int64 default_ttl; /* 0: none */
	int64 gc_grace;
	int compression_level;
	int block_rows;
	bool auto_compact;
} TableOptions;

/* Stored in layouts: the order is frozen. */
typedef enum CollectionKind
{
	COLLECTION_NONE,
	COLLECTION_SET,
	COLLECTION_LIST,
	COLLECTION_MAP,
} CollectionKind;

typedef struct ColumnOptions
{
	bool is_static;
	CollectionKind collection;
	char *writetime_of;
	char *ttl_of;
} ColumnOptions;

extern TableOptions parse_table_options(List *options);
extern ColumnOptions parse_column_options(List *options);

/* Parses the value of an option that names columns, into a list of KeyName. */
extern List *parse_key_names(const char *option, const char *text, bool allow_order);

#endif
