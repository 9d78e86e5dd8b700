/*
 * pin.c
 *	  The fixed values.
 */
#include "postgres.h"

#include "utils/guc.h"

#include "admin/pin.h"

static void
pin(const char *name, const char *value)
{
	set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
}

int
pin_input_settings(void)
{
	int level = NewGUCNestLevel();

	pin("array_nulls", "on");
	pin("lc_monetary", "C");
	pin("xmloption", "content");
	return level;
}

int
pin_output_settings(void)
{
	int level = pin_input_settings();

	pin("bytea_output", "hex");
	pin("DateStyle", "ISO, YMD");
	pin("extra_float_digits", "3");
	pin("IntervalStyle", "postgres");
	pin("quote_all_identifiers", "off");
	pin("search_path", "pg_catalog");
	pin("TimeZone", "GMT");
	return level;
}

int
pin_ddl_settings(void)
{
	int level = NewGUCNestLevel();

	pin("client_min_messages", "warning");
	pin("default_tablespace", "");
	pin("search_path", "pg_catalog, pg_temp");
	return level;
}
