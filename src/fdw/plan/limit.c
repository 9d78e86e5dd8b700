/*
 * limit.c
 *	  Paths that take the place of a Limit node directly above a scan.
 *
 * The engine then decodes no row past the limit, and none within the offset.
 */
#include "postgres.h"

#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"

#include "fdw/plan/choice.h"
#include "fdw/plan/estimate.h"
#include "fdw/plan/limit.h"

/* A Limit node costs nothing in PostgreSQL's model, so the saving has to be stated. */
#define LIMITED_SHARE 0.95

static Path *
limited_path(PlannerInfo *root, const RelOptInfo *final, const ForeignPath *scan,
			 const FinalPathExtraData *extra)
{
	ForeignPath *limited = memcpy(palloc(sizeof(ForeignPath)), scan, sizeof(ForeignPath));
	ScanChoice choice = choice_of_path(scan);
	Path *path = &limited->path;

	choice.limit = root->parse->limitCount;
	choice.offset = root->parse->limitOffset;
	limited->fdw_private = choice_to_list(&choice);
	path->parallel_safe &= final->consider_parallel;
	adjust_limit_rows_costs(&path->rows, &path->startup_cost, &path->total_cost, extra->offset_est,
							extra->count_est);
	path->startup_cost *= LIMITED_SHARE;
	path->total_cost *= LIMITED_SHARE;
	return path;
}

void
add_limit_paths(PlannerInfo *root, RelOptInfo *input, RelOptInfo *final,
				const FinalPathExtraData *extra)
{
	const Query *query = root->parse;
	ListCell *cell;

	if (!extra->limit_needed || query->commandType != CMD_SELECT || root->rowMarks != NIL ||
		query->limitOption == LIMIT_OPTION_WITH_TIES)
		return;

	/* The output is computed also for the rows that an offset skips, and that may show. */
	if (query->limitOffset && contain_volatile_functions((Node *) root->processed_tlist))
		return;

	foreach (cell, input->pathlist)
	{
		Path *path = lfirst(cell);
		const ForeignPath *scan = row_scan_of_path(path);
		Path *limited;

		if (!scan || planned_table_of(scan->path.parent)->conditions.local_clauses != NIL)
			continue;
		limited = limited_path(root, final, scan, extra);
		if (path != &scan->path)
			limited = (Path *) create_projection_path(root, final, limited, path->pathtarget);
		add_path(final, limited);
	}
}
