/*
 * probe.c
 *	  Testing a partition's rows against the conditions that the executor will.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"

#include "fdw/scan/probe.h"

struct Probe
{
	const TableRead *read;
	PlanState *node;
	ExprContext *econtext; /* NULL until the first probe */
	ExprState *conditions; /* NULL if the engine tests all that can be */
};

Probe *
probe_create(const TableRead *read, PlanState *node)
{
	Probe *probe = palloc(sizeof(Probe));

	*probe = (Probe){.read = read, .node = node};
	return probe;
}

/* Their order may be what keeps a row from a leaky function, so none is passed over. */
static List *
repeatable_conditions(const Plan *plan)
{
	List *conditions = NIL;
	ListCell *cell;

	foreach (cell, plan->qual)
	{
		if (contain_volatile_functions(lfirst(cell)) || contain_subplans(lfirst(cell)))
			break;
		conditions = lappend(conditions, lfirst(cell));
	}
	return conditions;
}

static void
prepare(Probe *probe)
{
	EState *estate = probe->node->state;
	MemoryContext caller = MemoryContextSwitchTo(estate->es_query_cxt);

	probe->conditions = ExecInitQual(repeatable_conditions(probe->node->plan), probe->node);
	probe->econtext = CreateExprContext(estate);
	probe->econtext->ecxt_scantuple =
		ExecInitExtraTupleSlot(estate, probe->node->scandesc, &TTSOpsVirtual);
	projection_prepare_slot(probe->econtext->ecxt_scantuple);
	MemoryContextSwitchTo(caller);
}

static bool
passes(const Probe *probe, const Batch *batch, int row)
{
	ExprContext *econtext = probe->econtext;
	MemoryContext caller = MemoryContextSwitchTo(econtext->ecxt_per_tuple_memory);

	projection_store(probe->read->projection, batch, row, econtext->ecxt_scantuple);
	MemoryContextSwitchTo(caller);
	return ExecQualAndReset(probe->conditions, econtext);
}

bool
probe_finds_row(Probe *probe, Reader *reader, Bytes partition)
{
	const Batch *batch;

	if (!probe->econtext)
		prepare(probe);
	for (reader_enter(reader, partition, NULL); (batch = reader_next(reader));)
	{
		for (int row = 0; row < batch->count; row++)
		{
			if (!probe->conditions || passes(probe, batch, row))
				return true;
		}
	}
	return false;
}
