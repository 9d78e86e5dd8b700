/*
 * callbacks.h
 *	  The wrapper's callbacks, by the file that has them.
 */
#ifndef CLUSTORE_CALLBACKS_H
#define CLUSTORE_CALLBACKS_H

#include "foreign/fdwapi.h"

/* paths.c */
extern void clustoreGetForeignRelSize(PlannerInfo *root, RelOptInfo *rel, Oid relid);
extern void clustoreGetForeignPaths(PlannerInfo *root, RelOptInfo *rel, Oid relid);

/* upper.c */
extern void upper_paths_init(void);
extern void clustoreGetForeignUpperPaths(PlannerInfo *root, UpperRelationKind stage,
										 RelOptInfo *input, RelOptInfo *output, void *extra);

/* plan.c */
extern ForeignScan *clustoreGetForeignPlan(PlannerInfo *root, RelOptInfo *rel, Oid relid,
										   ForeignPath *path, List *tlist, List *clauses,
										   Plan *outer_plan);

/* scan.c */
extern void clustoreBeginForeignScan(ForeignScanState *node, int eflags);
extern TupleTableSlot *clustoreIterateForeignScan(ForeignScanState *node);
extern void clustoreReScanForeignScan(ForeignScanState *node);
extern void clustoreEndForeignScan(ForeignScanState *node);

/* parallel.c */
extern void parallel_init(void);
extern bool clustoreIsForeignScanParallelSafe(PlannerInfo *root, RelOptInfo *rel,
											  RangeTblEntry *entry);
extern Size clustoreEstimateDSMForeignScan(ForeignScanState *node, ParallelContext *context);
extern void clustoreInitializeDSMForeignScan(ForeignScanState *node, ParallelContext *context,
											 void *memory);
extern void clustoreReInitializeDSMForeignScan(ForeignScanState *node, ParallelContext *context,
											   void *memory);
extern void clustoreInitializeWorkerForeignScan(ForeignScanState *node, shm_toc *contents,
												void *memory);
extern void clustoreShutdownForeignScan(ForeignScanState *node);

/* analyze.c and key_statistics.c */
extern bool clustoreAnalyzeForeignTable(Relation relation, AcquireSampleRowsFunc *acquire,
										BlockNumber *pages);
extern void key_statistics_init(void);

/* explain.c */
extern void clustoreExplainForeignScan(ForeignScanState *node, struct ExplainState *es);

/* modify_plan.c */
extern void clustoreAddForeignUpdateTargets(PlannerInfo *root, Index target, RangeTblEntry *entry,
											Relation relation);
extern List *clustorePlanForeignModify(PlannerInfo *root, ModifyTable *plan, Index target,
									   int subplan);
extern bool clustorePlanDirectModify(PlannerInfo *root, ModifyTable *plan, Index target,
									 int subplan);

/* modify.c */
extern void clustoreBeginForeignModify(ModifyTableState *node, ResultRelInfo *target, List *private,
									   int subplan, int eflags);
extern void clustoreBeginForeignInsert(ModifyTableState *node, ResultRelInfo *target);
extern void clustoreEndForeignModify(EState *estate, ResultRelInfo *target);

/* insert.c, update.c and delete.c */
extern TupleTableSlot *clustoreExecForeignInsert(EState *estate, ResultRelInfo *target,
												 TupleTableSlot *slot, TupleTableSlot *plan_slot);
extern TupleTableSlot *clustoreExecForeignUpdate(EState *estate, ResultRelInfo *target,
												 TupleTableSlot *slot, TupleTableSlot *plan_slot);
extern TupleTableSlot *clustoreExecForeignDelete(EState *estate, ResultRelInfo *target,
												 TupleTableSlot *slot, TupleTableSlot *plan_slot);

/* delete_slices.c */
extern void clustoreBeginDirectModify(ForeignScanState *node, int eflags);
extern TupleTableSlot *clustoreIterateDirectModify(ForeignScanState *node);
extern void clustoreEndDirectModify(ForeignScanState *node);

/* truncate.c */
extern void clustoreExecForeignTruncate(List *relations, DropBehavior behavior,
										bool restart_sequences);

#endif
