/*
 * compat.h
 *	  Everything that differs between PostgreSQL 15 and 18.
 */
#ifndef CLUSTORE_COMPAT_H
#define CLUSTORE_COMPAT_H

#include "access/genam.h"
#include "commands/cluster.h"
#include "commands/explain.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"

#if PG_VERSION_NUM < 150000
#error "clustore_fdw needs PostgreSQL 15 or later"
#endif

#if SIZEOF_VOID_P < 8
#error "clustore_fdw needs a 64-bit platform"
#endif

#if PG_VERSION_NUM >= 160000
#include "parser/parse_relation.h"
#include "varatt.h"

#define columns_selected(query, entry)                                                             \
	(getRTEPermissionInfo((query)->rteperminfos, entry)->selectedCols)
#define allocate_guc_extra(size) guc_malloc(LOG, size)
#define pathkey_for_expression(root, expression, operator, relids)                                 \
	build_expression_pathkey(root, expression, operator, relids, false)
#define user_owns_relation(relid, user) object_ownercheck(RelationRelationId, relid, user)
#define subcommand_adds_column(command) ((command)->subtype == AT_AddColumn)
#else
#define columns_selected(query, entry) ((entry)->selectedCols)
#define allocate_guc_extra(size) malloc(size)
#define pathkey_for_expression(root, expression, operator, relids)                                 \
	build_expression_pathkey(root, expression, NULL, operator, relids, false)
#define user_owns_relation(relid, user) pg_class_ownercheck(relid, user)
#define subcommand_adds_column(command)                                                            \
	((command)->subtype == AT_AddColumn || (command)->subtype == AT_AddColumnRecurse)
#endif

#if PG_VERSION_NUM >= 170000
#define lock_is_held(tag, mode) LockHeldByMe(tag, mode, false)
#define subcommand_sets_expression(command) ((command)->subtype == AT_SetExpression)
#define array_length_estimate(root, array) estimate_array_length(root, array)
#else
#define lock_is_held(tag, mode) LockHeldByMe(tag, mode)
#define subcommand_sets_expression(command) ((void) (command), false)
#define array_length_estimate(root, array) estimate_array_length(array)
#endif

#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#include "utils/pg_locale.h"

#define column_is_virtual(form) ((form)->attgenerated == ATTRIBUTE_GENERATED_VIRTUAL)
#define collation_is_bytewise(collation) (pg_newlocale_from_collation(collation)->collate_is_c)
#define primary_key_index(relation) RelationGetPrimaryKeyIndex(relation, false)
#define rewrite_table(relid) cluster_rel(table_open(relid, NoLock), InvalidOid, &(ClusterParams){0})
#define pathkey_is_descending(pathkey) ((pathkey)->pk_cmptype == COMPARE_GT)
#define begin_index_scan(heap, index, snapshot, keys)                                              \
	index_beginscan(heap, index, snapshot, NULL, keys, 0)
#else
/* From utils/pg_locale.h, which would make a build need ICU's headers. */
extern bool lc_collate_is_c(Oid collation);

#define column_is_virtual(form) ((void) (form), false)
#define collation_is_bytewise(collation) lc_collate_is_c(collation)
#define primary_key_index(relation) RelationGetPrimaryKeyIndex(relation)
#define rewrite_table(relid) cluster_rel(relid, InvalidOid, &(ClusterParams){0})
#define pathkey_is_descending(pathkey) ((pathkey)->pk_strategy == BTGreaterStrategyNumber)
#define begin_index_scan(heap, index, snapshot, keys)                                              \
	index_beginscan(heap, index, snapshot, keys, 0)
#endif

/* The comparisons that stop a window function, and what each compares it with, and how. */
#if PG_VERSION_NUM >= 170000
#define window_run_conditions(function, window) ((function)->runCondition)
#define run_condition_operand(condition) ((Node *) castNode(WindowFuncRunCondition, condition)->arg)
#define run_condition_operator(condition) (castNode(WindowFuncRunCondition, condition)->opno)
#else
#define window_run_conditions(function, window) ((window)->runCondition)
#define run_condition_operand(condition)                                                           \
	(IsA(get_leftop(condition), WindowFunc) ? get_rightop(condition) : get_leftop(condition))
#define run_condition_operator(condition) (castNode(OpExpr, condition)->opno)
#endif

/* The members of a class, at least all that could be columns of the relation, even of a child. */
static inline List *
equivalence_members(EquivalenceClass *class, const RelOptInfo *rel)
{
#if PG_VERSION_NUM >= 180000
	EquivalenceMemberIterator iterator;
	EquivalenceMember *member;
	List *members = NIL;

	setup_eclass_member_iterator(&iterator, class, rel->relids);
	while ((member = eclass_member_iterator_next(&iterator)))
		members = lappend(members, member);
	return members;
#else
	return class->ec_members;
#endif
}

/* The caller fills in the rows, the costs, the order and the private data. */
static inline ForeignPath *
blank_scan_path(PlannerInfo *root, RelOptInfo *rel, Relids required_outer)
{
#if PG_VERSION_NUM >= 180000
	return create_foreignscan_path(root, rel, NULL, 0, 0, 0, 0, NIL, required_outer, NULL, NIL,
								   NIL);
#elif PG_VERSION_NUM >= 170000
	return create_foreignscan_path(root, rel, NULL, 0, 0, 0, NIL, required_outer, NULL, NIL, NIL);
#else
	return create_foreignscan_path(root, rel, NULL, 0, 0, 0, NIL, required_outer, NULL, NIL);
#endif
}

static inline ForeignPath *
blank_upper_path(PlannerInfo *root, RelOptInfo *rel)
{
#if PG_VERSION_NUM >= 180000
	return create_foreign_upper_path(root, rel, rel->reltarget, 0, 0, 0, 0, NIL, NULL, NIL, NIL);
#elif PG_VERSION_NUM >= 170000
	return create_foreign_upper_path(root, rel, rel->reltarget, 0, 0, 0, NIL, NULL, NIL, NIL);
#else
	return create_foreign_upper_path(root, rel, rel->reltarget, 0, 0, 0, NIL, NULL, NIL);
#endif
}

#endif
