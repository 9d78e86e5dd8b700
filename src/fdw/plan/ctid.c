/*
 * ctid.c
 *	  Rows have no address, and PostgreSQL would give them all the same ctid.
 *
 * "DELETE ... WHERE ctid = $1", which is what postgres_fdw sends when it cannot
 * send a whole statement, would then delete every row.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "optimizer/optimizer.h"
#include "optimizer/prep.h"
#include "utils/lsyscache.h"

#include "fdw/plan/ctid.h"

/* The planner fetches ctid from all of a parent's children if one of them is marked by it. */
static bool
is_marked_as_child(PlannerInfo *root, const RelOptInfo *rel)
{
	return IS_OTHER_REL(rel) && get_plan_rowmark(root->rowMarks, rel->relid);
}

void
refuse_ctid(PlannerInfo *root, const RelOptInfo *rel, Oid relid)
{
	Bitmapset *used = NULL;
	ListCell *cell;

	foreach (cell, rel->baserestrictinfo)
		pull_varattnos((Node *) lfirst_node(RestrictInfo, cell)->clause, rel->relid, &used);
	if (!is_marked_as_child(root, rel))
		pull_varattnos((Node *) rel->reltarget->exprs, rel->relid, &used);

	if (bms_is_member(SelfItemPointerAttributeNumber - FirstLowInvalidHeapAttributeNumber, used))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("rows of clustore table \"%s\" have no ctid", get_rel_name(relid)),
				errhint("Identify rows by their key.  Through postgres_fdw, write an UPDATE or "
						"DELETE that can be sent whole."));
}
