/*
 * backfill.h
 *	  Giving existing rows the defaults of new columns.
 */
#ifndef CLUSTORE_BACKFILL_H
#define CLUSTORE_BACKFILL_H

#include "storage/table/table.h"

/*
 * Writes the defaults of the attributes from index "first" on, which are new.
 * "subcommands" are the AlterTableCmds that added them.
 */
extern void backfill_defaults(Relation relation, Table *table, int first, List *subcommands);

#endif
