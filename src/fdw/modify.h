/*
 * modify.h
 *	  The state of a statement that writes a table row by row.
 */
#ifndef CLUSTORE_MODIFY_H
#define CLUSTORE_MODIFY_H

#include "nodes/execnodes.h"

#include "fdw/claim.h"
#include "fdw/modify_plan.h"
#include "storage/mutation.h"

/* How a statement writes one stored column. */
typedef struct CellWrite
{
	const Attribute *attribute;
	bool given;             /* the statement names it, or it has a default */
	AttrNumber time_column; /* the writetime_of and ttl_of columns that are given, or 0 */
	AttrNumber ttl_column;
	CollectionEdit edit;
	AttrNumber operand; /* the edit's junk column */
} CellWrite;

typedef struct Modify
{
	ModifyTableState *node;
	ResultRelInfo *target;
	Table *table;
	Mutation *mutation; /* NULL once the statement has ended */
	MemoryContext context;
	MemoryContext row_context;
	CellWrite *inserts; /* these two are by column of the schema; NULL until needed */
	CellWrite *updates;

	/* Only for UPDATE and DELETE. */
	List *edits;
	bool removes_statics;
	AttrNumber old_row_column;
	HeapTupleData old_tuple;
	TupleTableSlot *old_slot;
	RowKey old_key;
	KeyMap *done; /* NULL if no row can come twice */
	Claim *claim; /* see modify_claim() */

	/* The partition whose statics were deleted last, or whose lists were added to last. */
	ByteBuf last_partition;
	int64 list_order;
} Modify;

/* Makes row_context current, empty, and returns the caller's context. */
extern MemoryContext modify_begin_row(Modify *modify);

/* Plans the writes to each column, given the attributes that the statement names. */
extern CellWrite *modify_plan_cells(Modify *modify, const Bitmapset *named, bool with_defaults);

/* The stamp for a cell, after any writetime_of and ttl_of values in the row. */
extern WriteStamp modify_stamp(const Modify *modify, const CellWrite *write,
							   const TupleTableSlot *slot);

/* PostgreSQL checks no constraint of a foreign table. */
extern void modify_check_row(Modify *modify, TupleTableSlot *slot, bool routed);

/* Raises 23505 if mutation->key is taken. */
extern void modify_require_free_key(Modify *modify);

/* Fills old_slot and old_key.  Returns false if this statement has had the row already. */
extern bool modify_take_old_row(Modify *modify, TupleTableSlot *plan_slot);

/* The claim of the scan that finds the statement's rows. */
extern Claim *modify_claim(Modify *modify);

/* Deletes the old row, or the statics that it stands for. */
extern void modify_delete_old_row(Modify *modify);
extern void modify_delete_old_statics(Modify *modify);

/* Has the old row another partition than the last that this was asked of? */
extern bool modify_partition_is_new(Modify *modify);

static inline NullableDatum
slot_value(const TupleTableSlot *slot, AttrNumber number)
{
	return (NullableDatum){slot->tts_values[number - 1], slot->tts_isnull[number - 1]};
}

#endif
