/*
 * merge.c
 *	  Merging sources, and avoiding it.
 *
 * Three things keep most reads from merging much.  A run waits, unopened, at
 * its lowest clustering position until the stream gets there.  Rows that only
 * one run has pass as a stretch.  And rows under a newer tombstone are passed
 * over, by the block or by the run.
 */
#include "engine/read/merge.h"

typedef enum Lookahead
{
	LOOKAHEAD_UNKNOWN,
	LOOKAHEAD_FOUND,
	LOOKAHEAD_NONE,
} Lookahead;

struct MergeInput
{
	Source *source;
	Lookahead lookahead; /* about its next partition */
	ByteBuf upcoming;
	bool in_partition;
	bool waiting; /* not yet sought in this slice */
	int consumed; /* to advance by, once the caller is done with the fragment */
};

/* The first position that a run could have, in the schema's order. */
static Bound
run_start(const Schema *schema, const RunHeader *run)
{
	return schema->reversed ? run->clustering.end : run->clustering.start;
}

static bool
starts_sooner(const Schema *schema, const Source *a, const Source *b)
{
	if (!a->run || !b->run)
		return b->run != NULL;
	return clustering_compare(schema, run_start(schema, a->run), run_start(schema, b->run)) < 0;
}

/* The inputs that a read needs first come first, and so are asked first for partitions. */
static int
place_among(const Merge *merge, int count, const Source *source)
{
	int low = 0;

	for (int high = count; low < high;)
	{
		int middle = low + (high - low) / 2;

		if (starts_sooner(merge->schema, source, merge->inputs[middle].source))
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

Merge *
merge_create(const Schema *schema, Source *const *sources, int count, Arena *arena)
{
	Merge *merge = ARENA_NEW(arena, Merge);

	merge->schema = schema;
	merge->head = row_create(schema, arena);
	merge->arena = arena;
	merge->found = merge->partition = merge->marker_key = buf_make(arena);
	merge->inputs = ARENA_ARRAY(arena, MergeInput, count);
	merge->active = ARENA_ARRAY(arena, MergeInput *, count);
	merge->input_count = count;

	for (int i = 0; i < count; i++)
	{
		int place = place_among(merge, i, sources[i]);

		memmove(&merge->inputs[place + 1], &merge->inputs[place],
				sizeof(MergeInput) * (size_t) (i - place));
		merge->inputs[place] = (MergeInput){.source = sources[i], .upcoming = buf_make(arena)};
	}
	return merge;
}

void
merge_list_partitions(Merge *merge, Slice range, bool backward)
{
	merge->range = range;
	merge->backward = backward;
	merge->found_is_current = false;
	for (int i = 0; i < merge->input_count; i++)
		merge->inputs[i].lookahead = LOOKAHEAD_UNKNOWN;
}

/* Is "high" one more than "low", as a number?  Then no key lies between them. */
static bool
keys_adjoin(Bytes low, Bytes high)
{
	size_t size = low.size;

	if (size != high.size)
		return false;
	while (size > 0 && low.data[size - 1] == 0xFF && high.data[size - 1] == 0x00)
		size--;
	return size > 0 && low.data[size - 1] + 1 == high.data[size - 1] &&
		   memcmp(low.data, high.data, size - 1) == 0;
}

static bool
is_still_ahead(const Merge *merge, const MergeInput *input)
{
	return bound_compare_going(merge->backward, merge->range.start,
							   bound_at(buf_bytes(&input->upcoming))) < 0;
}

static void
look_ahead(Merge *merge, MergeInput *input)
{
	Source *source = input->source;

	input->lookahead = LOOKAHEAD_NONE;
	if (!source->methods->find_partition(source, merge->range, merge->backward, &input->upcoming))
		return;
	if (!is_still_ahead(merge, input))
		host_corrupt(&merge->schema->place, "partitions are out of order");
	input->lookahead = LOOKAHEAD_FOUND;
}

bool
merge_find_partition(Merge *merge)
{
	bool backward = merge->backward;
	Bytes last = buf_bytes(&merge->found);
	Bound best = merge->range.end;
	bool certain = false;

	host_poll();
	for (int i = 0; i < merge->input_count; i++)
	{
		MergeInput *input = &merge->inputs[i];
		Bytes key;

		if (input->lookahead == LOOKAHEAD_FOUND && !is_still_ahead(merge, input))
			input->lookahead = LOOKAHEAD_UNKNOWN;
		if (input->lookahead == LOOKAHEAD_UNKNOWN && !certain)
			look_ahead(merge, input);
		key = buf_bytes(&input->upcoming);
		if (input->lookahead != LOOKAHEAD_FOUND ||
			bound_compare_going(backward, bound_at(key), best) >= 0)
			continue;

		/* Among dense keys, one source can tell the next without the others being read. */
		best = bound_at(key);
		certain =
			merge->found_is_current && (backward ? keys_adjoin(key, last) : keys_adjoin(last, key));
	}

	merge->found_is_current = best.side == SIDE_AT;
	if (merge->found_is_current)
	{
		buf_set(&merge->found, best.prefix);
		merge->range.start = bound_leaving(backward, buf_bytes(&merge->found));
	}
	return merge->found_is_current;
}

static bool
may_hold_partition(const MergeInput *input, Bytes partition, bool was_found)
{
	if (was_found && input->lookahead != LOOKAHEAD_UNKNOWN)
		return input->lookahead == LOOKAHEAD_FOUND &&
			   bytes_equal(buf_bytes(&input->upcoming), partition);
	return !input->source->run || run_may_hold_partition(input->source->run, partition);
}

void
merge_enter(Merge *merge, Bytes partition)
{
	const Schema *schema = merge->schema;
	bool was_found = merge->found_is_current && bytes_equal(buf_bytes(&merge->found), partition);
	bool has_head = false;

	buf_set(&merge->partition, partition);
	row_clear(schema, merge->head);
	merge->active_count = 0;
	for (int i = 0; i < merge->input_count; i++)
	{
		MergeInput *input = &merge->inputs[i];
		const Row *head;

		input->in_partition = may_hold_partition(input, partition, was_found);
		head = input->in_partition ? input->source->methods->head(input->source, partition) : NULL;
		if (!head)
			continue;
		if (!has_head)
			arena_renew(&merge->head_arena, merge->arena);
		row_merge(schema, merge->head, head, merge->head_arena);
		row_keep(schema, merge->head, merge->head_arena);
		has_head = true;
	}
	if (has_head)
		row_shadow(schema, merge->head, NO_TOMBSTONE, merge->head_arena);
	merge->tombstones += tombstone_exists(merge->head->deletion);
}

void
merge_seek(Merge *merge, Slice slice)
{
	const Schema *schema = merge->schema;
	Slice stored = schema->reversed ? slice_reverse(slice) : slice;

	merge->slice = slice;
	merge->open = NO_TOMBSTONE;
	merge->position = slice.start;
	merge->active_count = 0;
	for (int i = 0; i < merge->input_count; i++)
	{
		MergeInput *input = &merge->inputs[i];
		Source *source = input->source;
		const RunHeader *run = source->run;

		if (!input->in_partition || (run && (!run_may_hold_slice(run, stored) ||
											 run->stats.newest <= merge->head->deletion.time)))
			continue;
		merge->active[merge->active_count++] = input;
		input->consumed = 0;
		input->waiting = run && clustering_compare(schema, slice.start, run_start(schema, run)) < 0;
		if (input->waiting)
			*source = (Source){source->methods, run, FRAGMENT_MARKER, run_start(schema, run),
							   NO_TOMBSTONE};
		else
			source->methods->seek(source, buf_bytes(&merge->partition), slice);
	}
}

/* The inputs at the least position, and what lies around it. */
typedef struct Front
{
	MergeInput *first; /* a waiting one if there is any; NULL at the slice's end */
	int count;
	Bound next;          /* the least position of all the others */
	MergeInput *deleter; /* has the newest open tombstone, if any */
} Front;

/* Advances the inputs that the last fragment came from, and finds the new front. */
static inline Front
survey(Merge *merge)
{
	Front front = {.next = merge->slice.end};
	Tombstone newest = NO_TOMBSTONE;

	for (int i = 0; i < merge->active_count; i++)
	{
		MergeInput *input = merge->active[i];
		Source *source = input->source;
		int order = -1;

		if (input->consumed > 0)
			source->methods->advance(source, input->consumed);
		input->consumed = 0;
		if (tombstone_exists(source->open) &&
			!tombstone_equal(tombstone_newer(source->open, newest), newest))
		{
			newest = source->open;
			front.deleter = input;
		}
		if (source->kind == FRAGMENT_END)
		{
			if (!tombstone_exists(source->open))
				merge->active[i--] = merge->active[--merge->active_count];
			continue;
		}

		if (front.first)
			order =
				clustering_compare(merge->schema, source->position, front.first->source->position);
		if (order < 0)
		{
			if (front.first)
				front.next = front.first->source->position;
			front.first = input;
			front.count = 1;
		}
		else if (order == 0)
		{
			front.count++;
			if (input->waiting)
				front.first = input;
		}
		else if (clustering_compare(merge->schema, source->position, front.next) < 0)
			front.next = source->position;
	}
	return front;
}

static bool
is_at(const MergeInput *input, Bound position)
{
	return input->source->kind != FRAGMENT_END &&
		   bound_compare(input->source->position, position) == 0;
}

/* The tombstone over the front: the partition's, or a newer range's. */
static Tombstone
cover_of(const Merge *merge)
{
	return tombstone_newer(merge->open, merge->head->deletion);
}

/*
 * Takes a run that is older than the open tombstone to where the tombstone may
 * end, which is no sooner than its own source's next fragment.
 */
static void
leap(Merge *merge, MergeInput *input, const Source *deleter)
{
	Source *source = input->source;
	Slice rest = {deleter->position, merge->slice.end};

	input->waiting = false;
	if (deleter->kind == FRAGMENT_END)
	{
		source->kind = FRAGMENT_END;
		source->open = NO_TOMBSTONE;
		return;
	}
	if (rest.start.side == SIDE_AT)
		rest.start = bound_leaving(merge->schema->reversed, rest.start.prefix);
	source->methods->seek(source, buf_bytes(&merge->partition), rest);
	if (source->kind != FRAGMENT_END &&
		clustering_compare(merge->schema, source->position, rest.start) < 0)
		host_corrupt(&source->methods->block(source)->place, "keys are out of order");
}

static bool
can_leap(const Merge *merge, const Front *front)
{
	const RunHeader *run = front->first->source->run;

	return run && front->deleter && front->count == 1 && front->deleter != front->first &&
		   run->stats.newest < merge->open.time;
}

/* Passes the markers at the front, keeping their position for the caller. */
static void
pass_markers(Merge *merge, Bound position)
{
	buf_set(&merge->marker_key, position.prefix);
	merge->position = (Bound){buf_bytes(&merge->marker_key), position.side};
	for (int i = 0; i < merge->active_count; i++)
		merge->active[i]->consumed = is_at(merge->active[i], merge->position);
}

/* Merges the rows at the front; false if nothing of them is left. */
static bool
merge_rows(Merge *merge, const Front *front)
{
	const Schema *schema = merge->schema;
	Source *first = front->first->source;
	Tombstone cover = cover_of(merge);

	merge->position = first->position;
	merge->row = first->methods->row(first, merge->wanted);
	front->first->consumed = 1;
	if (front->count == 1 && !tombstone_exists(cover) && !tombstone_exists(merge->row->deletion))
		return true;

	arena_renew(&merge->row_arena, merge->arena);
	for (int i = 0; i < merge->active_count && front->count > 1; i++)
	{
		MergeInput *input = merge->active[i];
		Source *other = input->source;

		if (input == front->first || !is_at(input, merge->position))
			continue;
		row_merge(schema, merge->row, other->methods->row(other, merge->wanted), merge->row_arena);
		input->consumed = 1;
	}
	merge->tombstones += tombstone_exists(merge->row->deletion);
	row_shadow(schema, merge->row, cover, merge->row_arena);
	return !row_is_empty(schema, merge->row);
}

/* Returns FRAGMENT_END if the rows at the front came to nothing. */
static FragmentKind
take_rows(Merge *merge, const Front *front)
{
	Source *source = front->first->source;
	int64_t cover = cover_of(merge).time;

	if (front->count == 1 && source->run)
	{
		BlockReader *block = source->methods->block(source);
		bool is_covered = block->newest <= cover;
		int most = is_covered ? block->row_count : 0;

		if (block->oldest > cover && !is_covered && merge->appetite)
			most = merge->appetite(merge->taker, block);
		if (most > 0)
		{
			merge->stretch = source->methods->stretch(source, front->next, most);
			front->first->consumed = merge->stretch.rows.count;
			return is_covered ? FRAGMENT_END : FRAGMENT_STRETCH;
		}
	}
	return merge_rows(merge, front) ? FRAGMENT_ROW : FRAGMENT_END;
}

static bool
change_open(Merge *merge, Tombstone open)
{
	open = tombstone_beyond(open, merge->head->deletion);
	if (tombstone_equal(open, merge->open))
		return false;
	merge->open = open;
	merge->tombstones += tombstone_exists(open);
	return true;
}

FragmentKind
merge_next(Merge *merge)
{
	for (;; host_poll())
	{
		Front front = survey(merge);
		Source *source;
		FragmentKind kind;

		/* The inputs' tombstones change only at the slice's start and at markers. */
		if (change_open(merge, front.deleter ? front.deleter->source->open : NO_TOMBSTONE))
			return FRAGMENT_MARKER;
		if (!front.first)
			break;

		source = front.first->source;
		if (can_leap(merge, &front))
			leap(merge, front.first, front.deleter->source);
		else if (front.first->waiting)
		{
			front.first->waiting = false;
			source->methods->seek(source, buf_bytes(&merge->partition), merge->slice);
		}
		else if (source->kind == FRAGMENT_MARKER)
			pass_markers(merge, source->position);
		else if ((kind = take_rows(merge, &front)) != FRAGMENT_END)
			return kind;
	}

	merge->active_count = 0;
	merge->position = merge->slice.end;
	return change_open(merge, NO_TOMBSTONE) ? FRAGMENT_MARKER : FRAGMENT_END;
}

void
merge_count_work(const Merge *merge, ReadStats *stats)
{
	stats->tombstones += merge->tombstones;
	for (int i = 0; i < merge->input_count; i++)
	{
		const Source *source = merge->inputs[i].source;

		if (source->run)
			source->methods->count_work(source, stats);
	}
}
