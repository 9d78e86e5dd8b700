/*
 * handler.c
 *	  The wrapper's table of callbacks.
 */
#include "postgres.h"

#include "fdw/callbacks.h"

PG_FUNCTION_INFO_V1(clustore_fdw_handler);

Datum
clustore_fdw_handler(PG_FUNCTION_ARGS)
{
	FdwRoutine *routine = makeNode(FdwRoutine);

	routine->GetForeignRelSize = clustoreGetForeignRelSize;
	routine->GetForeignPaths = clustoreGetForeignPaths;
	routine->GetForeignUpperPaths = clustoreGetForeignUpperPaths;
	routine->GetForeignPlan = clustoreGetForeignPlan;

	routine->BeginForeignScan = clustoreBeginForeignScan;
	routine->IterateForeignScan = clustoreIterateForeignScan;
	routine->ReScanForeignScan = clustoreReScanForeignScan;
	routine->EndForeignScan = clustoreEndForeignScan;
	routine->ExplainForeignScan = clustoreExplainForeignScan;

	routine->IsForeignScanParallelSafe = clustoreIsForeignScanParallelSafe;
	routine->EstimateDSMForeignScan = clustoreEstimateDSMForeignScan;
	routine->InitializeDSMForeignScan = clustoreInitializeDSMForeignScan;
	routine->ReInitializeDSMForeignScan = clustoreReInitializeDSMForeignScan;
	routine->InitializeWorkerForeignScan = clustoreInitializeWorkerForeignScan;
	routine->ShutdownForeignScan = clustoreShutdownForeignScan;
	routine->AnalyzeForeignTable = clustoreAnalyzeForeignTable;

	routine->AddForeignUpdateTargets = clustoreAddForeignUpdateTargets;
	routine->PlanForeignModify = clustorePlanForeignModify;
	routine->BeginForeignModify = clustoreBeginForeignModify;
	routine->BeginForeignInsert = clustoreBeginForeignInsert;
	routine->ExecForeignInsert = clustoreExecForeignInsert;
	routine->ExecForeignUpdate = clustoreExecForeignUpdate;
	routine->ExecForeignDelete = clustoreExecForeignDelete;
	routine->EndForeignModify = clustoreEndForeignModify;
	routine->EndForeignInsert = clustoreEndForeignModify;
	routine->ExecForeignTruncate = clustoreExecForeignTruncate;

	routine->PlanDirectModify = clustorePlanDirectModify;
	routine->BeginDirectModify = clustoreBeginDirectModify;
	routine->IterateDirectModify = clustoreIterateDirectModify;
	routine->EndDirectModify = clustoreEndDirectModify;
	routine->ExplainDirectModify = clustoreExplainForeignScan;

	PG_RETURN_POINTER(routine);
}
