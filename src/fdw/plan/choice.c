/*
 * choice.c
 *	  Keeping a scan's choices in its path, and finding them again.
 */
#include "postgres.h"

#include "fdw/callbacks.h"
#include "fdw/plan/choice.h"

List *
choice_to_list(const ScanChoice *choice)
{
	return list_make4(spec_to_list(&choice->spec), choice->limit, choice->offset,
					  choice->per_partition);
}

ScanChoice
choice_of_path(const ForeignPath *path)
{
	const List *list = path->fdw_private;

	return (ScanChoice){spec_from_list(linitial(list)), lsecond(list), lthird(list), lfourth(list)};
}

static int
append_operand(List **operands, Node *expression)
{
	if (!expression)
		return NO_OPERAND;
	*operands = lappend(*operands, expression);
	return list_length(*operands) - 1;
}

ScanSpec
choice_to_spec(const ScanChoice *choice, const Conditions *conditions, List **operands)
{
	ScanSpec spec = choice->spec;

	*operands = list_copy(conditions->operands);
	spec.keys = conditions->keys;
	spec.filter = conditions->filter;
	spec.limit = append_operand(operands, choice->limit);
	spec.offset = append_operand(operands, choice->offset);
	spec.per_partition = append_operand(operands, choice->per_partition);
	return spec;
}

bool
rel_is_clustore(const RelOptInfo *rel)
{
	return IS_SIMPLE_REL(rel) && rel->fdwroutine && rel->fdw_private &&
		   rel->fdwroutine->GetForeignPlan == clustoreGetForeignPlan;
}

Path *
without_projection(Path *path)
{
	return IsA(path, ProjectionPath) ? ((ProjectionPath *) path)->subpath : path;
}

ForeignPath *
row_scan_of_path(Path *path)
{
	path = without_projection(path);
	return IsA(path, ForeignPath) && rel_is_clustore(path->parent) ? (ForeignPath *) path : NULL;
}
