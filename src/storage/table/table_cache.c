/*
 * table_cache.c
 *	  Finding a table's description, and forgetting it when the table changes.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_class.h"
#include "catalog/pg_proc.h"
#include "foreign/fdwapi.h"
#include "foreign/foreign.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "storage/table/layout.h"

#define HANDLER_SYMBOL "clustore_fdw_handler"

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
	Table *table;
	bool found;

	if (any_invalid)
		retire_invalid();
	entry = hash_search(tables, &relid, HASH_ENTER, &found);
	if (found && entry->table)
		return entry->table;
	*entry = (CachedTable){relid, true, NULL};

	context = AllocSetContextCreate(CurrentMemoryContext, "clustore table", ALLOCSET_SMALL_SIZES);
	caller = MemoryContextSwitchTo(context);
	table = table_describe(relation);
	MemoryContextSwitchTo(caller);
	layout_require_match(relation, table);
	MemoryContextSetParent(context, CacheMemoryContext);
	return entry->table = table;
}

/* Goes by the symbol, since the wrapper and its handler can be renamed. */
static bool
is_our_handler(Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	bool null;
	bool ours;

	if (!HeapTupleIsValid(tuple))
		return false;
	ours = strcmp(TextDatumGetCString(SysCacheGetAttr(PROCOID, tuple, Anum_pg_proc_prosrc, &null)),
				  HANDLER_SYMBOL) == 0;
	ReleaseSysCache(tuple);
	return ours;
}

bool
relation_is_clustore(Oid relid)
{
	Oid wrapper;

	if (get_rel_relkind(relid) != RELKIND_FOREIGN_TABLE)
		return false;
	wrapper = GetForeignServer(GetForeignServerIdByRelId(relid))->fdwid;
	return is_our_handler(GetForeignDataWrapper(wrapper)->fdwhandler);
}

void
require_clustore_table(Oid relid)
{
	const char *name;

	if (relation_is_clustore(relid))
		return;
	name = get_rel_name(relid);
	if (!name)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation with OID %u does not exist", relid));
	ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
			errmsg("\"%s\" is not a clustore table", name));
}

Relation
open_clustore_table(Oid relid, LOCKMODE lock)
{
	LockRelationOid(relid, lock);
	require_clustore_table(relid);
	return table_open(relid, NoLock);
}
