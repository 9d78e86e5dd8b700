/*
 * compact.c
 *	  merge, purge, run writer.
 */
#include "engine/compact/compact.h"

typedef struct Compaction
{
	Merge *merge;
	const Purge *purge;
	RunWriter *writer;
	Arena *scratch;
	Row *row; /* these two hold a head, or a row of a stretch */
	ByteBuf key;
} Compaction;

/* The rule for one row of the current partition, or for all of it if "row" is NULL. */
static PurgeRule
rule_for(const Compaction *work, const Bound *row)
{
	PurgeRule rule = work->purge->rule;

	for (int i = 0; i < work->purge->other_count; i++)
	{
		const RunHeader *other = work->purge->others[i];

		if (other->stats.oldest < rule.written_before &&
			run_may_hold_partition(other, buf_bytes(&work->merge->partition)) &&
			(!row || run_may_hold_slice(other, (Slice){*row, *row})))
			rule.written_before = other->stats.oldest;
	}
	return rule;
}

/* Returns false if nothing is left of the row. */
static bool
purge_row(Compaction *work, Row *row, const Bound *position)
{
	const Schema *schema = work->merge->schema;
	int64_t made_by = work->purge->rule.made_by;

	if (made_by != NO_TIME)
	{
		TimeStats stats = row_stats(schema, row);

		if (stats.tombstones > 0 || stats.first_expiry <= made_by)
		{
			arena_reset(work->scratch);
			row_purge(schema, row, rule_for(work, position), work->scratch);
		}
	}
	return !row_is_empty(schema, row);
}

static void
compact_row(Compaction *work, Bound position, Row *row)
{
	if (purge_row(work, row, &position))
		run_add_row(work->writer, position.prefix, row);
}

static int
appetite(void *taker, BlockReader *block)
{
	(void) taker;
	return block->row_count;
}

static void
compact_stretch(Compaction *work, Stretch stretch)
{
	for (; stretch.rows.count > 0; span_advance(&stretch.rows, 1))
	{
		block_row_key(stretch.block, stretch.rows.first, &work->key);
		block_row(stretch.block, stretch.rows.first, NULL, work->row);
		compact_row(work, bound_at(buf_bytes(&work->key)), work->row);
	}
}

static void
compact_partition(Compaction *work)
{
	Merge *merge = work->merge;
	Row *head = work->row;
	Tombstone open = NO_TOMBSTONE;
	FragmentKind kind;

	merge_enter(merge, buf_bytes(&merge->found));
	run_add_partition(work->writer, buf_bytes(&merge->partition));

	/* A copy, since the merge goes on using the partition's deletion. */
	row_assign(merge->schema, head, merge->head);
	if (purge_row(work, head, NULL))
		run_add_head(work->writer, head);

	merge_seek(merge, SLICE_ALL);
	while ((kind = merge_next(merge)) != FRAGMENT_END)
	{
		if (kind == FRAGMENT_MARKER)
		{
			Tombstone kept = tombstone_purge(merge->open, rule_for(work, NULL));

			if (!tombstone_equal(kept, open))
				run_add_marker(work->writer, merge->position, kept);
			open = kept;
		}
		else if (kind == FRAGMENT_STRETCH)
			compact_stretch(work, merge->stretch);
		else
			compact_row(work, merge->position, merge->row);
	}
}

void
compact_merge(Merge *merge, const Purge *purge, RunWriter *writer, Arena *arena)
{
	Compaction work = {
		merge,          purge, writer, arena_create(arena), row_create(merge->schema, arena),
		buf_make(arena)};

	merge->appetite = appetite;
	merge_list_partitions(merge, SLICE_ALL, false);
	while (merge_find_partition(merge))
		compact_partition(&work);
	arena_destroy(work.scratch);
}

bool
runs_overlap(const RunHeader *a, const RunHeader *b)
{
	if (bytes_compare(a->first_partition, b->last_partition) > 0 ||
		bytes_compare(b->first_partition, a->last_partition) > 0)
		return false;

	/* A head may hold statics, or delete the whole partition. */
	return (a->heads > 0 && b->heads > 0) || a->ranges > 0 || b->ranges > 0 ||
		   run_may_hold_slice(a, b->clustering);
}

static bool
hides_something(const RunHeader *const *runs, int count, const bool *dead, const RunHeader *run)
{
	for (int i = 0; i < count; i++)
	{
		if (!dead[i] && runs[i]->stats.oldest <= run->stats.newest && runs_overlap(runs[i], run))
			return true;
	}
	return false;
}

int
find_dead_runs(const RunHeader *const *runs, int count, PurgeRule rule, bool *dead)
{
	int dead_count = 0;
	int before;

	for (int i = 0; i < count; i++)
	{
		const TimeStats *stats = &runs[i]->stats;

		dead[i] = stats->last_expiry <= rule.made_by && stats->last_made <= rule.made_by &&
				  stats->newest < rule.written_before;
		dead_count += dead[i];
	}

	/* A run that has to stay may in turn keep one that hides its values. */
	do
	{
		before = dead_count;
		for (int i = 0; i < count; i++)
		{
			if (dead[i] && hides_something(runs, count, dead, runs[i]))
			{
				dead[i] = false;
				dead_count--;
			}
		}
	} while (dead_count < before);
	return dead_count;
}
