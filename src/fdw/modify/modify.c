/*
 * modify.c
 *	  What INSERT, UPDATE and DELETE have in common.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "fdw/callbacks.h"
#include "fdw/modify/modify.h"
#include "fdw/modify/modify_plan.h"
#include "fdw/scan/scan.h"
#include "storage/times.h"

static Modify *
create_modify(ModifyTableState *node, ResultRelInfo *target)
{
	Modify *modify = palloc0(sizeof(Modify));
	EState *estate = node->ps.state;

	modify->node = node;
	modify->target = target;
	modify->table = table_get(target->ri_RelationDesc);
	modify->context = CurrentMemoryContext;
	modify->row_context =
		AllocSetContextCreate(modify->context, "clustore written row", ALLOCSET_DEFAULT_SIZES);

	/* COPY leaves the executor's command unset. */
	modify->mutation = mutation_open(modify->table, node->ps.plan ? estate->es_output_cid
																  : GetActiveSnapshot()->curcid);
	target->ri_FdwState = modify;
	return modify;
}

/* The statement may have other UPDATEs and DELETEs of the table, in its WITH clause. */
static KeyMap *
rows_done(const Modify *modify)
{
	ListCell *cell;

	foreach (cell, modify->node->ps.state->es_opened_result_relations)
	{
		const ResultRelInfo *target = lfirst(cell);
		const Modify *other = target->ri_FdwState;

		if (RelationGetRelid(target->ri_RelationDesc) == modify->table->relid && other &&
			other->done)
			return other->done;
	}
	return key_map_create(modify->context);
}

void
clustoreBeginForeignModify(ModifyTableState *node, ResultRelInfo *target, List *private,
						   int subplan, int eflags)
{
	Modify *modify;

	if (eflags & EXEC_FLAG_EXPLAIN_ONLY)
		return;
	modify = create_modify(node, target);
	if (node->operation == CMD_INSERT)
		return;

	modify->edits = list_nth(private, MODIFY_EDITS);
	modify->removes_statics = boolVal(list_nth(private, MODIFY_REMOVES_STATICS));
	modify->picks_by_chance = boolVal(list_nth(private, MODIFY_PICKS_BY_CHANCE));
	if (boolVal(list_nth(private, MODIFY_REPEATS_ROWS)))
		modify->done = rows_done(modify);
	modify->old_row_column =
		ExecFindJunkAttributeInTlist(outerPlanState(node)->plan->targetlist, "wholerow");
	modify->old_slot = modify_make_slot(modify, &TTSOpsHeapTuple);
	modify->old_key = row_key_make();
	modify->watch = watch_open(target->ri_RelationDesc, node->operation, modify->mutation->buffer);
	modify->last_partition = buf_make(current_arena());
}

void
clustoreBeginForeignInsert(ModifyTableState *node, ResultRelInfo *target)
{
	/* PostgreSQL refuses it unless we were pruned, and would not tell a moved row from a new one.
	 */
	if (node->operation == CMD_MERGE)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("MERGE cannot route a row to clustore table \"%s\"",
					   RelationGetRelationName(target->ri_RelationDesc)),
				errhint("Use INSERT or UPDATE instead."));

	/* A partition that an UPDATE moves rows into may be one of its targets already. */
	if (!target->ri_FdwState)
		create_modify(node, target);
}

void
clustoreEndForeignModify(EState *estate, ResultRelInfo *target)
{
	Modify *modify = target->ri_FdwState;

	if (!modify || !modify->mutation)
		return;
	finder_close(&modify->old_rows);
	watch_close(&modify->watch);
	if (modify->vacancies)
		vacancies_close(modify->vacancies);
	mutation_close(modify->mutation);
	modify->mutation = NULL;
}

MemoryContext
modify_begin_row(Modify *modify)
{
	MemoryContextReset(modify->row_context);
	return MemoryContextSwitchTo(modify->row_context);
}

TupleTableSlot *
modify_make_slot(const Modify *modify, const TupleTableSlotOps *kind)
{
	MemoryContext caller = MemoryContextSwitchTo(modify->context);
	TupleTableSlot *slot = ExecInitExtraTupleSlot(
		modify->node->ps.state, RelationGetDescr(modify->target->ri_RelationDesc), kind);

	MemoryContextSwitchTo(caller);
	return slot;
}

CellWrite *
modify_plan_cells(Modify *modify, const Bitmapset *named)
{
	const Table *table = modify->table;
	CellWrite *writes =
		MemoryContextAllocZero(modify->context, sizeof(CellWrite) * table->schema.column_count);

	for (int i = 0; i < table->attribute_count; i++)
	{
		const Attribute *attribute = &table->attributes[i];
		bool given = attribute_is_in(attribute, named);
		CellWrite *write;

		if (attribute->kind < ATTRIBUTE_CELL)
			continue;
		write = &writes[attribute->field - table->schema.key_count];
		if (attribute->kind == ATTRIBUTE_CELL)
		{
			write->attribute = attribute;
			write->given = given;
		}
		else if (given)
			*(attribute->kind == ATTRIBUTE_TTL ? &write->ttl_column : &write->time_column) =
				attribute->number;
	}
	return writes;
}

bool
modify_has_cell(const Modify *modify, const CellWrite *write, const TupleTableSlot *slot)
{
	AttrNumber number = write->attribute->number;

	return !modify->mutation->key.bare || attribute_is_shared(modify->table, write->attribute) ||
		   (!slot_value(slot, number).isnull &&
			!TupleDescAttr(slot->tts_tupleDescriptor, number - 1)->attgenerated);
}

WriteStamp
modify_stamp(const Modify *modify, const CellWrite *write, const TupleTableSlot *slot)
{
	WriteStamp stamp = modify->mutation->stamp;

	if (write->time_column && !slot_value(slot, write->time_column).isnull)
		stamp.time = checked_write_time(DatumGetInt64(slot_value(slot, write->time_column).value));
	if (write->ttl_column && !slot_value(slot, write->ttl_column).isnull)
	{
		int64 ttl =
			span_from_interval(DatumGetIntervalP(slot_value(slot, write->ttl_column).value));

		stamp.expiry = ttl > 0 ? modify->mutation->now + ttl : NEVER;
	}
	return stamp;
}

/* An empty collection reads as NULL, so it must count as one. */
static void
check_required_collections(const Table *table, const TupleTableSlot *slot)
{
	for (int i = 0; i < table->schema.column_count; i++)
	{
		const Attribute *attribute = table->by_field[table->schema.key_count + i];

		if (table->schema.columns[i].required && attribute->collection &&
			elements_count(attribute, slot_value(slot, attribute->number)) == 0)
			ereport(ERROR, errcode(ERRCODE_NOT_NULL_VIOLATION),
					errmsg("empty collection in column \"%s\" of relation \"%s\" violates not-null "
						   "constraint",
						   attribute->name, table->name));
	}
}

void
modify_check_row(Modify *modify, TupleTableSlot *slot, bool routed)
{
	ResultRelInfo *target = modify->target;
	Relation relation = target->ri_RelationDesc;
	EState *estate = modify->node->ps.state;

	slot_getallattrs(slot);

	/* PostgreSQL skips a parent's row security for the rows that go to a foreign table. */
	if (target->ri_WithCheckOptions != NIL)
		ExecWithCheckOptions(modify->node->operation == CMD_UPDATE ? WCO_RLS_UPDATE_CHECK
																   : WCO_RLS_INSERT_CHECK,
							 target, slot, estate);
	if (relation->rd_att->constr)
	{
		ExecConstraints(target, slot, estate);
		check_required_collections(modify->table, slot);
	}
	if (relation->rd_rel->relispartition && (!routed || target->ri_TrigDesc))
		ExecPartitionCheck(target, slot, estate, true);
}

bool
modify_take_old_row(Modify *modify, TupleTableSlot *plan_slot)
{
	HeapTuple tuple = &modify->old_tuple;
	bool null;
	Datum row = ExecGetJunkAttribute(plan_slot, modify->old_row_column, &null);

	if (null)
		elog(ERROR, "wholerow is NULL");
	tuple->t_data = DatumGetHeapTupleHeader(row);
	tuple->t_len = HeapTupleHeaderGetDatumLength(tuple->t_data);
	tuple->t_tableOid = modify->table->relid;
	ExecStoreHeapTuple(tuple, modify->old_slot, false);
	row_key_set(&modify->old_key, modify->table, modify->old_slot);
	if (modify->done && !key_map_set(modify->done, buf_bytes(&modify->old_key.bytes), 0))
		return false;
	if (watch_is_overtaken(&modify->watch))
		refuse_overtaken_row(&modify->watch, modify_claim(modify), &modify->old_key,
							 modify_find_old_row(modify).row);
	return true;
}

static bool
find_claim(PlanState *node, void *context)
{
	Modify *modify = context;

	if (IsA(node, ForeignScanState) &&
		((Scan *) node->plan)->scanrelid == modify->target->ri_RangeTableIndex)
	{
		modify->claim = ((RowScan *) ((ForeignScanState *) node)->fdw_state)->read->claim;
		return true;
	}
	return planstate_tree_walker(node, find_claim, context);
}

Claim *
modify_claim(Modify *modify)
{
	if (!modify->claim)
		find_claim(outerPlanState(modify->node), modify);
	if (!modify->claim)
		elog(ERROR, "could not find the scan of \"%s\"", modify->table->name);
	return modify->claim;
}

Finder *
modify_old_rows(Modify *modify)
{
	Snapshot snapshot = claim_snapshot(modify_claim(modify));
	Finder *finder = &modify->old_rows;

	if (!finder->view || finder->view->snapshot != snapshot)
	{
		MemoryContext caller = MemoryContextSwitchTo(modify->context);

		finder_close(finder);
		*finder = finder_open(view_open(modify->table, snapshot, VIEW_CACHED));
		MemoryContextSwitchTo(caller);
	}
	return finder;
}

Found
modify_find_old_row(Modify *modify)
{
	return finder_find(modify_old_rows(modify), &modify->old_key);
}

Vacancies *
modify_vacancies(Modify *modify)
{
	if (!modify->vacancies)
		modify->vacancies = vacancies_create(modify->mutation, modify->context);
	return modify->vacancies;
}

bool
modify_partition_is_new(Modify *modify, const RowKey *key)
{
	if (bytes_equal(row_key_partition(key), buf_bytes(&modify->last_partition)))
		return false;
	buf_set(&modify->last_partition, row_key_partition(key));
	return true;
}

static int64
deletion_time(Modify *modify, Bytes key)
{
	return claim_deletion_time_of_key(modify_claim(modify), key);
}

void
modify_delete_old_statics(Modify *modify)
{
	Bytes partition = row_key_partition(&modify->old_key);

	mutation_delete_statics(modify->mutation, partition, deletion_time(modify, partition));
}

void
modify_delete_old_row(Modify *modify)
{
	Bytes key = buf_bytes(&modify->old_key.bytes);

	if (modify->old_key.bare)
		modify_delete_old_statics(modify);
	else
		mutation_delete_key(modify->mutation, key, deletion_time(modify, key));
}
