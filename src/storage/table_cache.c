/*
 * table_cache.c
 *	  Finding a table's description, and forgetting it when the table changes.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_class.h"
#include "foreign/foreign.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "storage/table.h"

#define WRAPPER_NAME "clustore_fdw"

typedef struct CachedTable
{
	Oid relid;
	bool valid;
	Table *table; /* in a context of its own; may be NULL */
} CachedTable;

static HTAB *tables;
static bool any_invalid;

static void
invalidate(Datum argument, Oid relid)
{
	HASH_SEQ_STATUS scan;
	CachedTable *entry;

	if (OidIsValid(relid))
	{
		entry = hash_search(tables, &relid, HASH_FIND, NULL);
		if (entry)
			entry->valid = false;
		any_invalid |= entry != NULL;
		return;
	}
	hash_seq_init(&scan, tables);
	while ((entry = hash_seq_search(&scan)))
		entry->valid = false;
	any_invalid = true;
}

void
table_cache_init(void)
{
	HASHCTL control = {.keysize = sizeof(Oid), .entrysize = sizeof(CachedTable)};

	tables = hash_create("clustore tables", 16, &control, HASH_ELEM | HASH_BLOBS);
	CacheRegisterRelcacheCallback(invalidate, 0);
}

/* A statement may still be using an outdated description, so the transaction inherits it. */
static void
retire_invalid(void)
{
	HASH_SEQ_STATUS scan;
	CachedTable *entry;

	any_invalid = false;
	hash_seq_init(&scan, tables);
	while ((entry = hash_seq_search(&scan)))
	{
		if (entry->valid)
			continue;
		if (entry->table)
			MemoryContextSetParent(GetMemoryChunkContext(entry->table), TopTransactionContext);
		hash_search(tables, &entry->relid, HASH_REMOVE, NULL);
	}
}

Table *
table_get(Relation relation)
{
	Oid relid = RelationGetRelid(relation);
	MemoryContext context;
	MemoryContext caller;
	CachedTable *entry;
	bool found;

	if (any_invalid)
		retire_invalid();
	entry = hash_search(tables, &relid, HASH_ENTER, &found);
	if (found && entry->table)
		return entry->table;
	*entry = (CachedTable){relid, true, NULL};

	context = AllocSetContextCreate(CurrentMemoryContext, "clustore table", ALLOCSET_SMALL_SIZES);
	caller = MemoryContextSwitchTo(context);
	entry->table = table_describe(relation);
	MemoryContextSwitchTo(caller);
	MemoryContextSetParent(context, CacheMemoryContext);
	return entry->table;
}

bool
relation_is_clustore(Oid relid)
{
	Oid wrapper;

	if (get_rel_relkind(relid) != RELKIND_FOREIGN_TABLE)
		return false;
	wrapper = GetForeignServer(GetForeignTable(relid)->serverid)->fdwid;
	return wrapper == get_foreign_data_wrapper_oid(WRAPPER_NAME, true);
}

Relation
open_clustore_table(Oid relid, LOCKMODE lock)
{
	Relation relation = try_table_open(relid, lock);

	if (!relation)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation with OID %u does not exist", relid));
	if (!relation_is_clustore(relid))
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("\"%s\" is not a clustore table", RelationGetRelationName(relation)));
	return relation;
}
