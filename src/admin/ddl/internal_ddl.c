/*
 * internal_ddl.c
 *	  Utility statements that run as part of the user's.
 *
 * SPI would fire event triggers, whose functions would then have our rights.
 * A subcommand fires none.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_extension.h"
#include "commands/event_trigger.h"
#include "commands/extension.h"
#include "storage/lmgr.h"
#include "tcop/tcopprot.h"
#include "tcop/utility.h"
#include "utils/guc.h"

#include "admin/ddl/internal_ddl.h"
#include "admin/pin.h"
#include "storage/store/store.h"

static void
run_subcommands(const char *statements)
{
	ListCell *cell;

	foreach (cell, pg_parse_query(statements))
	{
		const RawStmt *raw = lfirst_node(RawStmt, cell);
		PlannedStmt *plan = makeNode(PlannedStmt);

		plan->commandType = CMD_UTILITY;
		plan->utilityStmt = raw->stmt;
		plan->stmt_location = raw->stmt_location;
		plan->stmt_len = raw->stmt_len;
		ProcessUtility(plan, statements, false, PROCESS_UTILITY_SUBCOMMAND, NULL, NULL,
					   None_Receiver, NULL);
		CommandCounterIncrement();
	}
}

/* The user's statement may be part of another extension's script. */
static void
run_as_script(const char *statements, Oid extension)
{
	bool was_creating = creating_extension;
	Oid was_current = CurrentExtensionObject;
	bool collecting = EventTriggerBeginCompleteQuery();

	PG_TRY();
	{
		creating_extension = true;
		CurrentExtensionObject = extension;
		run_subcommands(statements);
	}
	PG_FINALLY();
	{
		creating_extension = was_creating;
		CurrentExtensionObject = was_current;
		if (collecting)
			EventTriggerEndCompleteQuery();
	}
	PG_END_TRY();
}

void
execute_internal_ddl(const char *statements)
{
	Oid extension = get_extension_oid(EXTENSION_NAME, false);
	SavedUser saved = become_extension_owner();
	int level = pin_ddl_settings();

	LockDatabaseObject(ExtensionRelationId, extension, 0, AccessShareLock);
	run_as_script(statements, extension);
	AtEOXact_GUC(true, level);
	restore_user(saved);
}
