/*
 * scan.c
 *	  Handing a table's rows to the executor, one at a time.
 */
#include "postgres.h"

#include "executor/executor.h"

#include "fdw/callbacks.h"
#include "fdw/scan.h"

void
row_scan_init(RowScan *scan, ForeignScanState *node)
{
	const ForeignScan *plan = (const ForeignScan *) node->ss.ps.plan;
	Relation relation = node->ss.ss_currentRelation;

	scan->read =
		read_create(relation, spec_from_list(plan->fdw_private), plan->fdw_exprs, &node->ss.ps);

	/* The node's own slot would make a heap tuple of every row that is kept. */
	scan->slot = ExecInitExtraTupleSlot(
		node->ss.ps.state, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor, &TTSOpsVirtual);
	scan->slot->tts_tableOid = RelationGetRelid(relation);
	projection_prepare_slot(scan->slot);
	if (scan->read->spec.order.interleaved)
		scan->interleaving = interleave_create(scan->read, scan->slot);
	node->fdw_state = scan;
}

void
clustoreBeginForeignScan(ForeignScanState *node, int eflags)
{
	row_scan_init(palloc0(sizeof(RowScan)), node);
}

/* Out of line, to keep the path that most rows take short. */
static pg_noinline TupleTableSlot *
first_row_of_batch(RowScan *scan)
{
	if (!scan->started)
	{
		read_start(scan->read);
		if (scan->interleaving)
			interleave_start(scan->interleaving);
		scan->started = true;
	}
	if (scan->interleaving)
		return interleave_next(scan->interleaving) ? scan->slot : ExecClearTuple(scan->slot);

	scan->batch = read_next(scan->read);
	if (!scan->batch)
		return ExecClearTuple(scan->slot);
	scan->count = scan->batch->count;
	scan->row = 1;
	return projection_store(scan->read->projection, scan->batch, 0, scan->slot);
}

TupleTableSlot *
clustoreIterateForeignScan(ForeignScanState *node)
{
	RowScan *scan = node->fdw_state;

	if (scan->row == scan->count)
		return first_row_of_batch(scan);
	return projection_store(scan->read->projection, scan->batch, scan->row++, scan->slot);
}

void
clustoreReScanForeignScan(ForeignScanState *node)
{
	RowScan *scan = node->fdw_state;

	scan->started = false;
	scan->row = scan->count = 0;
}

void
clustoreEndForeignScan(ForeignScanState *node)
{
	read_end(((RowScan *) node->fdw_state)->read);
}
