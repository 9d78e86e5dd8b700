/*
 * truncation.c
 *	  TRUNCATE of the private tables, with their owner's rights.
 */
#include "postgres.h"

#include "access/xact.h"
#include "commands/tablecmds.h"
#include "nodes/makefuncs.h"
#include "utils/inval.h"

#include "storage/store/store.h"
#include "storage/store/truncation.h"

static RangeVar *
private_table(const char *kind, Oid relid)
{
	return makeRangeVar(PRIVATE_SCHEMA, store_part_name(kind, relid), -1);
}

void
store_truncate(Oid relid)
{
	TruncateStmt *statement = makeNode(TruncateStmt);
	SavedUser saved = become_extension_owner();

	statement->relations = list_make3(private_table("staging", relid), private_table("runs", relid),
									  private_table("blocks", relid));
	statement->behavior = DROP_RESTRICT;
	ExecuteTruncate(statement);
	restore_user(saved);

	/* Plans were made for the old size. */
	CacheInvalidateRelcacheByRelid(relid);
	CommandCounterIncrement();
}
