/*
 * triggers.c
 *	  The event triggers: which clustore tables a statement has reached.
 *
 * They fire for everyone's DDL, so they go by the kind of statement first.  They
 * run with the user's rights and search_path, and their queries use no operator
 * and no unqualified name.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/partition.h"
#include "catalog/pg_namespace.h"
#include "commands/event_trigger.h"
#include "commands/tablecmds.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"

#include "admin/ddl/definition.h"
#include "admin/ddl/lifecycle.h"
#include "admin/ddl/reach.h"
#include "admin/ddl/reconcile.h"
#include "compat.h"
#include "storage/store/store.h"

PG_FUNCTION_INFO_V1(clustore_before_ddl);
PG_FUNCTION_INFO_V1(clustore_after_ddl);
PG_FUNCTION_INFO_V1(clustore_after_drop);

/* Returns NULL during pg_upgrade, which carries the private tables over as they are. */
static Node *
firing_statement(FunctionCallInfo fcinfo)
{
	if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
		ereport(ERROR, errcode(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED),
				errmsg("function was not called by an event trigger"));
	return IsBinaryUpgrade ? NULL : ((EventTriggerData *) fcinfo->context)->parsetree;
}

/* The result lasts until SPI_finish(). */
static SPITupleTable *
run_query(const char *query)
{
	SPI_connect();
	if (SPI_execute(query, true, 0) != SPI_OK_SELECT)
		elog(ERROR, "could not run \"%s\"", query);
	return SPI_tuptable;
}

static Datum
query_value(const SPITupleTable *result, uint64 row, int column)
{
	bool null;

	return SPI_getbinval(result->vals[row], result->tupdesc, column, &null);
}

/* A statement has locked every table whose definition it changed. */
static bool
is_locked_for_ddl(Oid relid)
{
	LOCKTAG tag;

	SET_LOCKTAG_RELATION(tag, MyDatabaseId, relid);
	for (LOCKMODE mode = AccessExclusiveLock; mode >= ShareUpdateExclusiveLock; mode--)
	{
		if (lock_is_held(&tag, mode))
			return true;
	}
	return false;
}

static void
reconcile_family(Oid relid, const Occasion *occasion)
{
	ListCell *cell;

	foreach (cell, relation_family(relid))
	{
		if (is_locked_for_ddl(lfirst_oid(cell)) && relation_is_clustore(lfirst_oid(cell)))
			reconcile_table(lfirst_oid(cell), occasion);
	}
}

/* Keeps writers out while the rows are tested; PostgreSQL may have seen no need to. */
static void
reconcile_locking(Oid relid, const Occasion *occasion)
{
	if (!relation_is_clustore(relid))
		return;
	LockRelationOid(relid, ShareRowExclusiveLock);
	if (relation_is_clustore(relid))
		reconcile_table(relid, occasion);
}

static void
reconcile_partition(Oid partition, BoundsTest bounds)
{
	ListCell *cell;

	foreach (cell, relation_family(partition))
		reconcile_locking(lfirst_oid(cell), &(Occasion){.bounds = bounds});
}

static void
follow_new_partition(Oid partition)
{
	Oid fallback = get_default_partition_oid(get_partition_parent(partition, true));

	reconcile_partition(partition, BOUNDS_ATTACHED);
	if (OidIsValid(fallback) && fallback != partition)
		reconcile_partition(fallback, BOUNDS_NARROWED);
}

/* PostgreSQL refuses the same for a heap table, but takes a foreign one to store nothing. */
static _Noreturn void
refuse_type_change(Oid type, const TypeUse *use)
{
	ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("cannot alter type \"%s\" because column \"%s.%s\" uses it",
				   format_type_be(type), get_rel_name(use->relid),
				   get_attname(use->relid, use->column, false)));
}

static void
require_row_types_unused(Oid relid)
{
	ListCell *cell;

	foreach (cell, relation_family(relid))
	{
		Oid type = get_rel_type_id(lfirst_oid(cell));
		List *uses = find_type_uses(type);

		if (uses != NIL)
			refuse_type_change(type, linitial(uses));
	}
}

static bool
changes_column_type(List *subcommands)
{
	ListCell *cell;

	foreach (cell, subcommands)
	{
		if (lfirst_node(AlterTableCmd, cell)->subtype == AT_AlterColumnType)
			return true;
	}
	return false;
}

static void
follow_alter_table(Oid relid, List *subcommands)
{
	const AlterTableCmd *first = linitial(subcommands);

	if (changes_column_type(subcommands))
		require_row_types_unused(relid);

	/* ATTACH and DETACH stand alone, and leave the other partitions as they were. */
	if (first->def && IsA(first->def, PartitionCmd))
	{
		Oid partition = RangeVarGetRelid(((PartitionCmd *) first->def)->name, NoLock, false);

		if (first->subtype == AT_AttachPartition && get_rel_relispartition(partition))
			follow_new_partition(partition);
		else
			reconcile_partition(partition, BOUNDS_UNCHANGED);
	}
	else
		reconcile_family(relid, &(Occasion){.subcommands = subcommands});
}

/* A table's description says which columns have defaults, and a domain's counts. */
static void
follow_domain_default(Oid domain)
{
	ListCell *cell;

	foreach (cell, find_type_uses(domain))
		CacheInvalidateRelcacheByRelid(((const TypeUse *) lfirst(cell))->relid);
}

static void
follow_alter_domain(Oid domain, const AlterDomainStmt *statement)
{
	bool adds = statement->subtype == 'C';
	ListCell *cell;

	if (statement->subtype == 'T')
		follow_domain_default(domain);
	if (adds ? castNode(Constraint, statement->def)->skip_validation
			 : statement->subtype != 'O' && statement->subtype != 'V')
		return;
	foreach (cell, find_type_uses(domain))
	{
		const TypeUse *use = lfirst(cell);

		if (use->nested)
			refuse_type_change(domain, use);
		reconcile_locking(use->relid, &(Occasion){.domains = bms_make_singleton(use->column)});
	}
}

static void
follow_new_table(Oid relid)
{
	if (get_rel_relispartition(relid))
		follow_new_partition(relid);
	else
		reconcile_locking(relid, &(Occasion){0});
}

static void
follow_simple_command(Node *statement, ObjectAddress object)
{
	bool on_relation = object.classId == RelationRelationId;

	if (IsA(statement, AlterDomainStmt))
		follow_alter_domain(object.objectId, (AlterDomainStmt *) statement);
	else if (on_relation && IsA(statement, RenameStmt))
		reconcile_family(object.objectId, &(Occasion){0});
	else if (on_relation && (IsA(statement, CreateStmt) || IsA(statement, CreateForeignTableStmt)))
		follow_new_table(object.objectId);
	else if (object.classId == NamespaceRelationId &&
			 !OidIsValid(get_namespace_oid(PRIVATE_SCHEMA, true)))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot rename schema \"%s\"", PRIVATE_SCHEMA),
				errdetail("Extension \"%s\" keeps its data there.", EXTENSION_NAME));
}

/* One statement may be reported as several commands on the same table. */
static List *
subcommands_on(Oid relid, List *commands)
{
	List *subcommands = NIL;
	ListCell *cell;

	foreach (cell, commands)
	{
		const CollectedCommand *command = lfirst(cell);
		ListCell *part;

		if (command->type != SCT_AlterTable || command->d.alterTable.objectId != relid)
			continue;
		foreach (part, command->d.alterTable.subcmds)
			subcommands = lappend(subcommands, ((CollectedATSubcmd *) lfirst(part))->parsetree);
	}
	return subcommands;
}

static bool
may_reach_tables(Node *statement)
{
	switch (nodeTag(statement))
	{
		case T_CreateStmt:
			return ((CreateStmt *) statement)->partbound != NULL;
		case T_CreateSchemaStmt:
			return ((CreateSchemaStmt *) statement)->schemaElts != NIL;
		case T_AlterDomainStmt:
		case T_AlterTableStmt:
		case T_CreateForeignTableStmt:
		case T_RenameStmt:
			return true;
		default:
			return false;
	}
}

/* The statement itself can run the user's code, which must not find the new row type in force. */
static void
precede_type_change(AlterTableStmt *statement)
{
	/* This checks ownership first, and takes the lock that the statement will. */
	Oid relid = AlterTableLookupRelation(statement, AccessExclusiveLock);

	if (OidIsValid(relid))
		require_row_types_unused(relid);
}

static void
precede_concurrent_detach(AlterTableStmt *statement, const PartitionCmd *command)
{
	Oid parent = AlterTableLookupRelation(statement, ShareUpdateExclusiveLock);
	Oid partition = RangeVarGetRelid(command->name, NoLock, true);
	ListCell *cell;

	if (!get_rel_relispartition(partition) || get_partition_parent(partition, true) != parent)
		return;
	foreach (cell, relation_family(partition))
	{
		Relation relation;

		if (!relation_is_clustore(lfirst_oid(cell)))
			continue;
		relation = open_clustore_table(lfirst_oid(cell), AccessShareLock);
		check_concurrent_detach(relation, table_get(relation));
		table_close(relation, NoLock);
	}
}

Datum
clustore_before_ddl(PG_FUNCTION_ARGS)
{
	Node *statement = firing_statement(fcinfo);
	AlterTableStmt *alter = (AlterTableStmt *) statement;
	const AlterTableCmd *first;

	if (!statement || !IsA(statement, AlterTableStmt))
		PG_RETURN_VOID();
	first = linitial(alter->cmds);
	if (first->subtype == AT_DetachPartition && castNode(PartitionCmd, first->def)->concurrent)
		precede_concurrent_detach(alter, castNode(PartitionCmd, first->def));
	else if (changes_column_type(alter->cmds))
		precede_type_change(alter);
	PG_RETURN_VOID();
}

Datum
clustore_after_ddl(PG_FUNCTION_ARGS)
{
	Node *statement = firing_statement(fcinfo);
	SPITupleTable *result;
	List *commands = NIL;
	ListCell *cell;

	if (!statement || !may_reach_tables(statement))
		PG_RETURN_VOID();
	result = run_query("SELECT command FROM pg_catalog.pg_event_trigger_ddl_commands()");
	for (uint64 row = 0; row < result->numvals; row++)
		commands = lappend(commands, DatumGetPointer(query_value(result, row, 1)));

	foreach (cell, commands)
	{
		const CollectedCommand *command = lfirst(cell);

		if (command->type == SCT_Simple)
			follow_simple_command(command->parsetree, command->d.simple.address);
		else if (command->type == SCT_AlterTable)
			follow_alter_table(command->d.alterTable.objectId,
							   subcommands_on(command->d.alterTable.objectId, commands));
	}
	SPI_finish();
	PG_RETURN_VOID();
}

static DropBehavior
drop_behavior(Node *statement)
{
	if (IsA(statement, DropOwnedStmt))
		return ((DropOwnedStmt *) statement)->behavior;
	return IsA(statement, DropStmt) ? ((DropStmt *) statement)->behavior : DROP_RESTRICT;
}

/* Is the table one that the statement alters, and so left to clustore_after_ddl()? */
static bool
is_altered_by(Node *statement, Oid relid)
{
	Oid named = IsA(statement, AlterTableStmt)
					? RangeVarGetRelid(((AlterTableStmt *) statement)->relation, NoLock, true)
					: InvalidOid;

	return OidIsValid(named) && list_member_oid(relation_family(named), relid);
}

Datum
clustore_after_drop(PG_FUNCTION_ARGS)
{
	Node *statement = firing_statement(fcinfo);
	SPITupleTable *result;

	if (!statement)
		PG_RETURN_VOID();
	result =
		run_query("SELECT objid, object_type FROM pg_catalog.pg_event_trigger_dropped_objects()");
	for (uint64 row = 0; row < result->numvals; row++)
	{
		Oid object = DatumGetObjectId(query_value(result, row, 1));
		const char *type = TextDatumGetCString(query_value(result, row, 2));

		if (strcmp(type, "foreign table") == 0)
			drop_private_tables(object, drop_behavior(statement));
		else if (strcmp(type, "foreign table column") == 0 && !is_altered_by(statement, object))
			reconcile_locking(object, &(Occasion){0});
	}
	SPI_finish();
	PG_RETURN_VOID();
}
