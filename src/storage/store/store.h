/*
 * store.h
 *	  The three heap tables that hold a clustore table.
 *
 * They are in the schema clustore_data, named for the foreign table's OID:
 *
 *	  staging_OID (key, tick, ordinal, entry)		primary key: the first three
 *	  runs_OID (run, header)						primary key: run
 *	  blocks_OID (run, separator, number, data)		primary key: the first two
 */
#ifndef CLUSTORE_STORE_H
#define CLUSTORE_STORE_H

#include "access/genam.h"
#include "executor/tuptable.h"
#include "utils/snapshot.h"

#include "storage/table/table.h"

#define EXTENSION_NAME "clustore_fdw"
#define PUBLIC_SCHEMA "clustore"
#define PRIVATE_SCHEMA "clustore_data"

typedef enum StagingColumn
{
	STAGING_KEY = 1,
	STAGING_TICK,
	STAGING_ORDINAL,
	STAGING_ENTRY,
} StagingColumn;

typedef enum RunsColumn
{
	RUNS_RUN = 1,
	RUNS_HEADER,
} RunsColumn;

typedef enum BlocksColumn
{
	BLOCKS_RUN = 1,
	BLOCKS_SEPARATOR,
	BLOCKS_NUMBER,
	BLOCKS_DATA,
} BlocksColumn;

typedef struct SavedUser
{
	Oid user;
	int context;
} SavedUser;

/* A private table and its primary key, open. */
typedef struct Part
{
	Relation heap;
	Relation index; /* NULL until it is scanned */
	LOCKMODE lock;
	TupleTableSlot *slot;
} Part;

/* The unqualified name of a private table; "kind" is "staging", "runs" or "blocks". */
extern char *store_part_name(const char *kind, Oid relid);

extern const StoreIds *store_ids(Table *table);

/* The heap stays locked until the transaction ends. */
extern Part part_open(Oid heap, LOCKMODE lock);
extern void part_close(Part *part);

/* A scan of the primary key, which the caller ends before closing the part. */
extern IndexScanDesc part_begin_scan(Part *part, Snapshot snapshot, int key_count);

/* The primary key's columns come first in "values".  Returns the tuple's place. */
extern ItemPointerData part_insert(Part *part, Datum *values, CommandId command);

/* Raises a serialization failure if another transaction has deleted the tuple. */
extern void part_delete(Part *part, ItemPointer tuple, CommandId command);

/* Replaces the tuple in "slot", which is not the part's own, by a copy. */
extern void part_move(Part *part, TupleTableSlot *slot, CommandId command);

/* A column of the tuple in part->slot. */
extern Datum part_column(Part *part, int number, const Place *place);

/* Stands in for a missing upper bound in a scan. */
extern Bytes above_all_keys(void);

/* Acts as the owner of the private objects.  An error restores the user by itself. */
extern SavedUser become_extension_owner(void);
extern void restore_user(SavedUser saved);

#endif
