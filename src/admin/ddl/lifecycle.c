/*
 * lifecycle.c
 *	  The DDL behind a clustore table.
 *
 * The private tables are members of the extension, which keeps them out of
 * dumps and inside pg_upgrade.  They must not depend on the foreign table: a
 * cascade that reaches a member goes on to drop the whole extension.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_trigger.h"
#include "catalog/pg_type.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "admin/ddl/internal_ddl.h"
#include "admin/ddl/lifecycle.h"
#include "admin/ddl/reach.h"
#include "compat.h"
#include "storage/store/editions.h"
#include "storage/store/store.h"
#include "storage/table/layout.h"
#include "storage/upkeep/history.h"

/* Flushes and compactions leave dead tuples, which slow every read until a vacuum. */
#define EAGER_AUTOVACUUM                                                                           \
	"autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 50, "                    \
	"toast.autovacuum_vacuum_scale_factor = 0.02, toast.autovacuum_vacuum_threshold = 50"

PG_FUNCTION_INFO_V1(clustore_guard);

typedef struct PartDefinition
{
	const char *kind;
	const char *columns;
	const char *payload; /* compressed already, if that pays, and of no use to ANALYZE */
} PartDefinition;

static const PartDefinition parts[] = {
	{"staging",
	 "key bytea, tick int8, ordinal int4, entry bytea NOT NULL, PRIMARY KEY (key, tick, ordinal)",
	 "entry"},
	{"runs", "run int8 PRIMARY KEY, header bytea NOT NULL", "header"},
	{"blocks",
	 "run int8, separator bytea, number int4 NOT NULL, data bytea NOT NULL, PRIMARY KEY (run, "
	 "separator)",
	 "data"},
};

static Oid
find_part(const PartDefinition *part, Oid relid)
{
	return get_relname_relid(store_part_name(part->kind, relid),
							 get_namespace_oid(PRIVATE_SCHEMA, false));
}

static char *
qualified_name(const PartDefinition *part, Oid relid)
{
	return quote_qualified_identifier(PRIVATE_SCHEMA, store_part_name(part->kind, relid));
}

/* Takes back what ALTER DEFAULT PRIVILEGES gave. */
static void
revoke_defaults(Oid part, const char *name)
{
	HeapTuple tuple = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(part));
	bool null;
	Datum acl = SysCacheGetAttr(RELOID, tuple, Anum_pg_class_relacl, &null);
	StringInfoData revoke;
	Oid *roles;
	int count;

	if (null)
		return;
	initStringInfo(&revoke);
	appendStringInfo(&revoke, "REVOKE ALL ON %s FROM PUBLIC", name);
	count = aclmembers(DatumGetAclP(acl), &roles);
	for (int i = 0; i < count; i++)
	{
		if (roles[i] != ((Form_pg_class) GETSTRUCT(tuple))->relowner)
			appendStringInfo(&revoke, ", %s", quote_identifier(GetUserNameFromId(roles[i], false)));
	}
	execute_internal_ddl(revoke.data);
}

/* See "Closing the private tables" in the extension's script. */
static void
close_to_users(Oid part, const char *name)
{
	execute_internal_ddl(
		psprintf("CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE ON %s"
				 " EXECUTE FUNCTION " PRIVATE_SCHEMA ".guard();"
				 "ALTER TABLE %s ENABLE ALWAYS TRIGGER guard, ENABLE ROW LEVEL SECURITY",
				 name, name));
	revoke_defaults(part, name);
}

void
create_private_tables(Oid relid)
{
	for (const PartDefinition *part = parts; part < parts + lengthof(parts); part++)
	{
		const char *name = qualified_name(part, relid);

		execute_internal_ddl(psprintf(
			"CREATE TABLE %s (%s) USING heap WITH (toast_tuple_target = %d, " EAGER_AUTOVACUUM ");"
			"ALTER TABLE %s ALTER %s SET STORAGE EXTERNAL, ALTER %s SET STATISTICS 0",
			name, part->columns, (int) MaxHeapTupleSize, name, part->payload, part->payload));
		close_to_users(find_part(part, relid), name);
	}
}

/* The drop has locked it once for each way that led to it. */
static void
unlock_dropped(ObjectAddress object)
{
	bool released = true;
	LOCKTAG tag;

	SET_LOCKTAG_OBJECT(tag, MyDatabaseId, object.classId, object.objectId, 0);
	while (released && lock_is_held(&tag, AccessExclusiveLock))
		released = LockRelease(&tag, AccessExclusiveLock, false);
}

/*
 * A drop also locks the table's row types, trigger and constraints, which the lock
 * on the table protects well enough.  Keeping those locks too would exhaust the
 * lock table when a few hundred tables go at once.
 */
static void
drop_part(Oid part, const char *name, DropBehavior behavior)
{
	Oid type = get_rel_type_id(part);
	ObjectAddress minor[] = {
		{TypeRelationId, type},
		{TypeRelationId, get_array_type(type)},
		{TriggerRelationId, get_trigger_oid(part, "guard", true)},
	};
	List *constraints = constraints_of(part);
	ListCell *cell;

	execute_internal_ddl(
		psprintf("DROP TABLE %s %s", name, behavior == DROP_CASCADE ? "CASCADE" : "RESTRICT"));
	for (size_t i = 0; i < lengthof(minor); i++)
		unlock_dropped(minor[i]);
	foreach (cell, constraints)
	{
		Form_pg_constraint constraint = (Form_pg_constraint) GETSTRUCT((HeapTuple) lfirst(cell));

		unlock_dropped((ObjectAddress){ConstraintRelationId, constraint->oid});
	}
}

void
drop_private_tables(Oid relid, DropBehavior behavior)
{
	bool found = false;

	for (const PartDefinition *part = parts; part < parts + lengthof(parts); part++)
	{
		if (!OidIsValid(find_part(part, relid)))
			continue;
		drop_part(find_part(part, relid), qualified_name(part, relid), behavior);
		found = true;
	}
	if (!found)
		return;
	layout_forget(relid);
	history_forget(relid);
}

/*
 * Stored bytes become Datums unchecked, and pg_write_all_data needs no grant.
 * Our own writes go through the access methods, which fire no triggers.  A
 * superuser's repair must reach the sessions that remember the table.
 */
Datum
clustore_guard(PG_FUNCTION_ARGS)
{
	if (!CALLED_AS_TRIGGER(fcinfo))
		ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
				errmsg("function was not called by a trigger"));
	if (!superuser())
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("permission denied to change the storage of clustore tables"),
				errhint("Write to the foreign table instead."));
	edition_supersede(RelationGetRelid(((TriggerData *) fcinfo->context)->tg_relation));
	return PointerGetDatum(NULL);
}
