/*
 * truncate.c
 *	  TRUNCATE, for which PostgreSQL has checked privileges and taken the locks.
 */
#include "postgres.h"

#include "utils/rel.h"

#include "fdw/callbacks.h"
#include "storage/store/truncation.h"

/* PostgreSQL also restarts the sequences, and no foreign key can lead here. */
void
clustoreExecForeignTruncate(List *relations, DropBehavior behavior, bool restart_sequences)
{
	ListCell *cell;

	foreach (cell, relations)
		store_truncate(RelationGetRelid((Relation) lfirst(cell)));
}
