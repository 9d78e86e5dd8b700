/*
 * scan.c
 *	  Handing a table's rows to the executor, one at a time.
 */
#include "postgres.h"

#include "executor/executor.h"

#include "fdw/callbacks.h"
#include "fdw/scan/scan.h"

/* The node's own slot would make a heap tuple of every row that is kept. */
static TupleTableSlot *
make_virtual_slot(ForeignScanState *node)
{
	return ExecInitExtraTupleSlot(node->ss.ps.state, node->ss.ss_ScanTupleSlot->tts_tupleDescriptor,
								  &TTSOpsVirtual);
}

void
row_scan_init(RowScan *scan, ForeignScanState *node)
{
	const ForeignScan *plan = (const ForeignScan *) node->ss.ps.plan;
	Relation relation = node->ss.ss_currentRelation;

	scan->read =
		read_create(relation, spec_from_list(plan->fdw_private), plan->fdw_exprs, &node->ss.ps);
	scan->slot = make_virtual_slot(node);
	scan->slot->tts_tableOid = RelationGetRelid(relation);
	projection_prepare_slot(scan->slot);
	if (scan->read->spec.order.interleaved)
		scan->interleaving = interleave_create(scan->read, scan->slot);
	if (scan->read->spec.summaries != NIL)
		scan->aggregation = aggregation_create(&scan->read->spec, scan->read, scan->slot);
	node->fdw_state = scan;
}

/* A node that aggregates a subquery has a scan below it, perhaps under a SubqueryScan. */
static PlanState *
node_below(PlanState *node)
{
	return IsA(node, SubqueryScanState) ? ((SubqueryScanState *) node)->subplan
										: outerPlanState(node);
}

static void
borrow_read(RowScan *scan, ForeignScanState *node)
{
	ScanSpec spec = spec_from_list(((const ForeignScan *) node->ss.ps.plan)->fdw_private);
	PlanState *lender = &node->ss.ps;

	while (node_below(lender))
		lender = node_below(lender);
	scan->read = ((RowScan *) castNode(ForeignScanState, lender)->fdw_state)->read;
	scan->slot = make_virtual_slot(node);
	scan->aggregation = aggregation_create(&spec, scan->read, scan->slot);
	node->fdw_state = scan;
}

void
clustoreBeginForeignScan(ForeignScanState *node, int eflags)
{
	if (outerPlanState(node))
		borrow_read(palloc0(sizeof(RowScan)), node);
	else
		row_scan_init(palloc0(sizeof(RowScan)), node);
}

static void
start_scan(RowScan *scan)
{
	if (scan->started)
		return;
	read_start(scan->read);
	if (scan->interleaving)
		interleave_start(scan->interleaving);
	if (scan->aggregation)
		aggregation_start(scan->aggregation);
	scan->started = true;
}

/* The nodes below are never called, so what ExecProcNode() would do for them is done here. */
static TupleTableSlot *
next_aggregates(RowScan *scan, PlanState *node)
{
	int64 rows = 0;

	for (PlanState *below = node_below(node); below; below = node_below(below))
	{
		if (below->chgParam)
			ExecReScan(below);
		if (below->instrument)
			InstrStartNode(below->instrument);
	}
	start_scan(scan);
	aggregation_next(scan->aggregation, &rows);
	for (PlanState *below = node_below(node); below; below = node_below(below))
	{
		if (below->instrument)
			InstrStopNode(below->instrument, (double) rows);
	}
	return scan->slot;
}

/* Out of line, to keep the path that most rows take short. */
static pg_noinline TupleTableSlot *
first_row_of_batch(RowScan *scan, PlanState *node)
{
	if (scan->aggregation)
		return next_aggregates(scan, node);
	start_scan(scan);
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
		return first_row_of_batch(scan, &node->ss.ps);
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
