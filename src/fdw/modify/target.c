/*
 * target.c
 *	  Reading an UPDATE or a DELETE that is being planned.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"

#include "fdw/modify/target.h"

Oid
target_relid(PlannerInfo *root)
{
	return planner_rt_fetch(root->parse->resultRelation, root)->relid;
}

const Attribute *
target_attribute(PlannerInfo *root, const Table *table, int number)
{
	Oid target = target_relid(root);

	if (target != table->relid)
		number = get_attnum(table->relid, get_attname(target, (AttrNumber) number, false));
	return table_attribute(table, (AttrNumber) number);
}

/* Subqueries have been planned by now, which hides them from contain_volatile_functions(). */
static bool
has_volatile_subplan(Node *node, void *global)
{
	if (node == NULL)
		return false;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, has_volatile_subplan, global, 0);
	if (IsA(node, SubPlan))
	{
		const PlannerInfo *subroot =
			list_nth(((PlannerGlobal *) global)->subroots, ((SubPlan *) node)->plan_id - 1);

		if (contain_volatile_functions((Node *) subroot->parse) ||
			has_volatile_subplan((Node *) subroot->parse, global) ||
			has_volatile_subplan((Node *) subroot->init_plans, global))
			return true;
	}
	return expression_tree_walker(node, has_volatile_subplan, global);
}

bool
is_volatile(PlannerInfo *root, Node *part)
{
	return contain_volatile_functions(part) || has_volatile_subplan(part, root->glob);
}
