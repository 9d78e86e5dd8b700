/*
 * clustore_fdw.c
 *	  Loading the module.
 */
#include "postgres.h"

#include "fmgr.h"

#include "fdw/callbacks.h"
#include "settings.h"
#include "storage/backlog.h"
#include "storage/locks.h"
#include "storage/pending.h"
#include "storage/table.h"

PG_MODULE_MAGIC;

extern PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	settings_define();
	table_cache_init();
	locks_init();
	pending_init();
	backlog_init();
	upper_paths_init();
	key_statistics_init();
	parallel_init();
}
