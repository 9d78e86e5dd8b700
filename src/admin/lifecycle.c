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
#include "executor/spi.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

#include "admin/lifecycle.h"
#include "storage/history.h"
#include "storage/store.h"

typedef struct PartDefinition
{
	const char *kind;
	const char *columns;
	const char *payload; /* compressed already, if that pays */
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

/* Runs statements of our own making, with our rights and none of the user's settings. */
static void
execute_as_owner(const char *statements)
{
	SavedUser saved = become_extension_owner();
	int level = NewGUCNestLevel();

	set_config_option("search_path", "pg_catalog, pg_temp", PGC_USERSET, PGC_S_SESSION,
					  GUC_ACTION_SAVE, true, 0, false);
	SPI_connect();
	SPI_execute(statements, false, 0);
	SPI_finish();
	AtEOXact_GUC(true, level);
	restore_user(saved);
}

void
create_private_tables(Oid relid)
{
	for (size_t i = 0; i < lengthof(parts); i++)
	{
		const char *name = psprintf(PRIVATE_SCHEMA ".%s", store_part_name(parts[i].kind, relid));

		execute_as_owner(
			psprintf("CREATE TABLE %s (%s) USING heap WITH (toast_tuple_target = %d,"
					 " autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 50);"
					 "ALTER TABLE %s ALTER %s SET STORAGE EXTERNAL;"
					 "ALTER EXTENSION " EXTENSION_NAME " ADD TABLE %s",
					 name, parts[i].columns, (int) MaxHeapTupleSize, name, parts[i].payload, name));
	}
}

void
drop_private_tables(Oid relid)
{
	Oid schema = get_namespace_oid(PRIVATE_SCHEMA, true);

	history_forget(relid);
	for (size_t i = 0; i < lengthof(parts); i++)
	{
		const char *name = store_part_name(parts[i].kind, relid);

		if (OidIsValid(get_relname_relid(name, schema)))
			execute_as_owner(psprintf("ALTER EXTENSION " EXTENSION_NAME
									  " DROP TABLE " PRIVATE_SCHEMA ".%s;"
									  "DROP TABLE " PRIVATE_SCHEMA ".%s",
									  name, name));
	}
}
