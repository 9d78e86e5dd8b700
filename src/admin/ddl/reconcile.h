/*
 * reconcile.h
 *	  Making a table's storage agree with its definition, after DDL.
 */
#ifndef CLUSTORE_RECONCILE_H
#define CLUSTORE_RECONCILE_H

#include "admin/ddl/validate.h"

/* What a statement did that the table's definition does not tell.  It may all be zero. */
typedef struct Occasion
{
	List *subcommands; /* of AlterTableCmd */
	BoundsTest bounds;
	Bitmapset *domains; /* attributes whose domain has gained a constraint */
} Occasion;

/*
 * Gives a new table its storage.  For any other, does to the rows what the
 * change of definition calls for, or refuses it.  The caller has locked the
 * table as strongly as that change did.
 */
extern void reconcile_table(Oid relid, const Occasion *occasion);

#endif
