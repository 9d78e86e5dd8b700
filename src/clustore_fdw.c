/*
 * clustore_fdw.c
 *	  Loading the module.
 */
#include "postgres.h"

#include "fmgr.h"

#include "fdw/callbacks.h"
#include "settings.h"
#include "storage/store/recall.h"
#include "storage/table/table.h"
#include "storage/upkeep/backlog.h"
#include "storage/write/locks.h"
#include "storage/write/pending.h"

PG_MODULE_MAGIC;

extern PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	settings_define();
	table_cache_init();
	recall_init();
	locks_init();
	pending_init();
	backlog_init();
	upper_paths_init();
	key_statistics_init();
	parallel_init();
}
