/*
 * modify.h
 *	  The state of a statement that writes a table row by row.
 */
#ifndef CLUSTORE_MODIFY_H
#define CLUSTORE_MODIFY_H

#include "nodes/execnodes.h"
#include "utils/datum.h"

#include "fdw/modify/edit_plan.h"
#include "fdw/modify/overtake.h"
#include "fdw/modify/vacancy.h"
#include "fdw/scan/claim.h"
#include "storage/write/plain.h"

/* How a statement writes one stored column. */
typedef struct CellWrite
{
	const Attribute *attribute;
	bool given;             /* the statement names it, or it has a default */
	AttrNumber time_column; /* the writetime_of and ttl_of columns that are given, or 0 */
	AttrNumber ttl_column;
	CollectionEdit edit;
	AttrNumber assigned; /* the plan's columns for the edit's result and its operand */
	AttrNumber operand;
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
	PlainWriter *plain;   /* NULL unless it can do the inserts */
	Vacancies *vacancies; /* see modify_vacancies() */
	TupleTableSlot *old_slot;
	TupleTableSlot *merged_slot; /* NULL unless a generated column needs what an INSERT left out */

	/* Only for UPDATE and DELETE. */
	List *edits;
	bool removes_statics;
	bool picks_by_chance;
	bool reads_back; /* the new row, to show it; the second only if it has moved */
	bool reads_back_moved;
	AttrNumber old_row_column;
	HeapTupleData old_tuple;
	RowKey old_key;
	KeyMap *done; /* NULL if no row can come twice */
	Claim *claim; /* see modify_claim() */

	Finder old_rows; /* see modify_old_rows() */
	Watch watch;

	ByteBuf last_partition; /* see modify_partition_is_new() */
	KeyMap *list_orders;    /* by partition, for static lists; NULL until needed */
	KeyMap *rows_left;      /* likewise, for a DELETE that may spare some rows */
} Modify;

/* Makes row_context current, empty, and returns the caller's context. */
extern MemoryContext modify_begin_row(Modify *modify);

/* A slot for the table's rows, which lasts as long as the statement. */
extern TupleTableSlot *modify_make_slot(const Modify *modify, const TupleTableSlotOps *kind);

/* Plans the writes to each column, given the attributes that the statement names. */
extern CellWrite *modify_plan_cells(Modify *modify, const Bitmapset *named);

/* A row of statics alone has no regular cell, unless the statement gave it a value in error. */
extern bool modify_has_cell(const Modify *modify, const CellWrite *write,
							const TupleTableSlot *slot);

/* The stamp for a cell, after any writetime_of and ttl_of values in the row. */
extern WriteStamp modify_stamp(const Modify *modify, const CellWrite *write,
							   const TupleTableSlot *slot);

/* PostgreSQL checks no constraint of a foreign table. */
extern void modify_check_row(Modify *modify, TupleTableSlot *slot, bool routed);

/* Fills old_slot and old_key.  Returns false if this statement has had the row already. */
extern bool modify_take_old_row(Modify *modify, TupleTableSlot *plan_slot);

/* The claim of the scan that finds the statement's rows. */
extern Claim *modify_claim(Modify *modify);

/* The table, and the old row's cells, as the scan saw them. */
extern Finder *modify_old_rows(Modify *modify);
extern Found modify_find_old_row(Modify *modify);

extern Vacancies *modify_vacancies(Modify *modify);

/* Is it another partition than the last that this was asked of? */
extern bool modify_partition_is_new(Modify *modify, const RowKey *key);

/* Deletes the old row, or the statics that it stands for. */
extern void modify_delete_old_row(Modify *modify);
extern void modify_delete_old_statics(Modify *modify);

static inline bool
modify_has_before_triggers(const Modify *modify)
{
	return modify->target->ri_TrigDesc && modify->target->ri_TrigDesc->trig_update_before_row;
}

static inline bool
same_image(NullableDatum a, NullableDatum b, bool by_value, int length)
{
	if (a.isnull || b.isnull)
		return a.isnull && b.isnull;
	return datum_image_eq(a.value, b.value, by_value, length);
}

static inline NullableDatum
slot_value(const TupleTableSlot *slot, AttrNumber number)
{
	return (NullableDatum){slot->tts_values[number - 1], slot->tts_isnull[number - 1]};
}

#endif
