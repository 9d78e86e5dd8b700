/*
 * definition.h
 *	  What a clustore table's constraints and parents may be.
 *
 * The planner trusts constraints, and they are tested on each write alone.  So
 * they must also hold for whatever merging writes and expiring cells can yield.
 */
#ifndef CLUSTORE_DEFINITION_H
#define CLUSTORE_DEFINITION_H

#include "nodes/bitmapset.h"

#include "storage/table/table.h"

typedef struct Check
{
	Oid oid;
	const char *name;
	Expr *expression;
	bool validated;
} Check;

/* The relation's CHECK constraints, inherited ones included, as a list of Check. */
extern List *list_checks(Relation relation);

/* Raises an error for what table_describe() accepts, but the table could not honour. */
extern void check_definition(Relation relation, const Table *table, List *checks);

/* Raises an error if the table could not honour what DETACH ... CONCURRENTLY adds to it. */
extern void check_concurrent_detach(Relation relation, const Table *table);

/* Tells of clustering columns whose order is not the stored one. */
extern void advise_on_collations(const Table *table);

/* Does the expression have one value for a whole partition? */
extern bool expression_is_shared(const Table *table, Node *expression);

#endif
