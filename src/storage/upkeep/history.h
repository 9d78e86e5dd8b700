/*
 * history.h
 *	  When each chore last changed a table, and the error that it last met.
 *
 * Whoever changes a chore's record holds lock_chore() for it.
 */
#ifndef CLUSTORE_HISTORY_H
#define CLUSTORE_HISTORY_H

#include "datatype/timestamp.h"

#include "storage/upkeep/chore.h"

typedef struct History
{
	TimestampTz last_compaction; /* these two are DT_NOBEGIN if there was none */
	TimestampTz last_shrink;
	char *last_error; /* NULL unless a chore's latest attempt failed */
} History;

extern History history_read(Oid relid);

extern void history_record_work(Oid relid, Chore chore);
extern void history_clear_error(Oid relid, Chore chore);

/* Gives up in silence if that fails too, as it may on a full disk. */
extern void history_record_error(Oid relid, Chore chore, const ErrorData *error);

/* For a table that is being dropped. */
extern void history_forget(Oid relid);

#endif
