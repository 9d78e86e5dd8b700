/*
 * keyset.c
 *	  Intersecting and uniting sets of keys, and covering them with slices.
 */
#include "engine/key/keyset.h"

#include "engine/key/key.h"

/*
 * Expanding a product of lists stops at this many slices.  What is left is
 * covered by wider slices, whose keys are tested one by one.
 */
#define MAX_EXPANSION 16384

/* One level of an intersection or a union. */
typedef struct Combination
{
	bool intersect;
	Arena *arena;

	/* The subtrees combined last: a product repeats them, and shares the result. */
	const KeySet *last_a;
	const KeySet *last_b;
	const KeySet *last_result;
} Combination;

typedef struct Expansion
{
	int end_column;
	Arena *arena;
	KeyRanges ranges;
} Expansion;

const KeySet keyset_empty = {0};

static const KeySet *combine(const KeySet *a, const KeySet *b, bool intersect, Arena *arena);

KeySet *
level_create(int capacity, Arena *arena)
{
	KeySet *set = arena_alloc(arena, sizeof(KeySet) + sizeof(KeyInterval) * (size_t) capacity);

	set->count = 0;
	return set;
}

void
level_join(KeySet *level)
{
	KeyInterval *intervals = level->intervals;
	int count = 0;

	for (int i = 0; i < level->count; i++)
	{
		Slice next = intervals[i].values;

		if (count == 0 || bound_compare(next.start, intervals[count - 1].values.end) > 0)
			intervals[count++].values = next;
		else if (bound_compare(next.end, intervals[count - 1].values.end) > 0)
			intervals[count - 1].values.end = next.end;
	}
	level->count = count;
}

void
level_complement(KeySet *level)
{
	Bound from = BOUND_LOWEST;
	int count = 0;

	for (int i = 0; i < level->count; i++)
	{
		Slice taken = level->intervals[i].values;

		if (bound_compare(from, taken.start) < 0)
			level->intervals[count++].values = (Slice){from, taken.start};
		from = taken.end;
	}
	if (bound_compare(from, BOUND_HIGHEST) < 0)
		level->intervals[count++] = (KeyInterval){{from, BOUND_HIGHEST}, NULL};
	level->count = count;
}

static const KeySet *
level_of(Slice values, const KeySet *rest, Arena *arena)
{
	KeySet *level = level_create(1, arena);

	level->intervals[level->count++] = (KeyInterval){values, rest};
	return level;
}

const KeySet *
keyset_of_level(int column, const KeySet *level, Arena *arena)
{
	if (level->count == 0)
		return &keyset_empty;
	for (; column > 0; column--)
		level = level_of(SLICE_ALL, level, arena);
	return level;
}

const KeySet *
keyset_of(int column, Slice values, Arena *arena)
{
	if (bound_compare(values.start, values.end) >= 0)
		return &keyset_empty;
	return keyset_of_level(column, level_of(values, NULL, arena), arena);
}

static const KeySet *
combine_subtrees(Combination *work, const KeySet *a, const KeySet *b)
{
	/* The gaps in a list cost nothing, and must not displace what its items share. */
	if (keyset_is_empty(a) || keyset_is_empty(b))
		return combine(a, b, work->intersect, work->arena);
	if (a != work->last_a || b != work->last_b)
	{
		work->last_a = a;
		work->last_b = b;
		work->last_result = combine(a, b, work->intersect, work->arena);
	}
	return work->last_result;
}

static void
add_interval(KeySet *set, Slice values, const KeySet *rest)
{
	if (keyset_is_empty(rest))
		return;
	if (set->count > 0)
	{
		KeyInterval *last = &set->intervals[set->count - 1];

		if (last->rest == rest && bound_compare(last->values.end, values.start) == 0)
		{
			last->values.end = values.end;
			return;
		}
	}
	set->intervals[set->count++] = (KeyInterval){values, rest};
}

/*
 * Returns the set's subtree just above "position", and lowers *end to where
 * that changes.  *index follows a position that only rises.
 */
static const KeySet *
subtree_above(const KeySet *set, int *index, Bound position, Bound *end)
{
	const KeyInterval *interval;
	bool inside;
	Bound change;

	while (*index < set->count && bound_compare(set->intervals[*index].values.end, position) <= 0)
		(*index)++;
	if (*index == set->count)
		return &keyset_empty;

	interval = &set->intervals[*index];
	inside = bound_compare(interval->values.start, position) <= 0;
	change = inside ? interval->values.end : interval->values.start;
	if (bound_compare(change, *end) < 0)
		*end = change;
	return inside ? interval->rest : &keyset_empty;
}

static const KeySet *
combine(const KeySet *a, const KeySet *b, bool intersect, Arena *arena)
{
	Combination work = {.intersect = intersect, .arena = arena};
	Bound position = BOUND_LOWEST;
	int index_a = 0;
	int index_b = 0;
	KeySet *result;

	if (a == b || !a || keyset_is_empty(b))
		return intersect ? b : a;
	if (!b || keyset_is_empty(a))
		return intersect ? a : b;

	host_poll();
	host_weigh_keys(arena);
	result = level_create(2 * (a->count + b->count), arena);
	while (bound_compare(position, BOUND_HIGHEST) < 0)
	{
		Bound end = BOUND_HIGHEST;
		const KeySet *under_a = subtree_above(a, &index_a, position, &end);
		const KeySet *under_b = subtree_above(b, &index_b, position, &end);

		/* An intersection takes a gap in either set at one stride. */
		if (intersect && (keyset_is_empty(under_a) || keyset_is_empty(under_b)))
		{
			end = BOUND_HIGHEST;
			subtree_above(keyset_is_empty(under_a) ? a : b,
						  keyset_is_empty(under_a) ? &index_a : &index_b, position, &end);
		}
		add_interval(result, (Slice){position, end}, combine_subtrees(&work, under_a, under_b));
		position = end;
	}
	return arena_resize(arena, result,
						sizeof(KeySet) + sizeof(KeyInterval) * (size_t) result->count);
}

const KeySet *
keyset_and(const KeySet *a, const KeySet *b, Arena *arena)
{
	return combine(a, b, true, arena);
}

const KeySet *
keyset_or(const KeySet *a, const KeySet *b, Arena *arena)
{
	return combine(a, b, false, arena);
}

/* Frees the top level of a partial union, unless it is one of the caller's sets. */
static void
discard_partial(const KeySet *partial, const KeySet *const *sets, int count, Arena *arena)
{
	for (int i = 0; i < count; i++)
	{
		if (sets[i] == partial)
			return;
	}
	arena_free(arena, (void *) partial);
}

const KeySet *
keyset_or_all(const KeySet *const *sets, int count, Arena *arena)
{
	int half = count / 2;
	const KeySet *a;
	const KeySet *b;
	const KeySet *result;

	if (count <= 1)
		return count == 1 ? sets[0] : &keyset_empty;
	a = keyset_or_all(sets, half, arena);
	b = keyset_or_all(sets + half, count - half, arena);
	result = keyset_or(a, b, arena);

	/* Keeping every round of a long list would take many times its memory. */
	if (result != a && result != b)
	{
		discard_partial(a, sets, half, arena);
		discard_partial(b, sets + half, count - half, arena);
	}
	return result;
}

static const KeySet *
subtree_at(const KeySet *set, Bound value)
{
	int low = 0;
	int high = set->count;

	while (low < high)
	{
		int middle = low + (high - low) / 2;
		const KeyInterval *interval = &set->intervals[middle];

		if (bound_compare(value, interval->values.start) < 0)
			high = middle;
		else if (bound_compare(value, interval->values.end) > 0)
			low = middle + 1;
		else
			return interval->rest;
	}
	return &keyset_empty;
}

static const KeySet *
descend(const Schema *schema, const KeySet *set, int column, int end_column, Bytes key)
{
	Parser in = parser_make(key, &schema->place);

	for (; set && column < end_column; column++)
		set = subtree_at(set, bound_at(key_skip(&in, &schema->keys[column])));
	return set;
}

const KeySet *
keyset_of_partition(const Schema *schema, const KeySet *set, Bytes partition)
{
	return descend(schema, set, 0, schema->partition_key_count, partition);
}

bool
keyset_has_clustering(const Schema *schema, const KeySet *set, Bytes clustering)
{
	return !descend(schema, set, schema->partition_key_count, schema->key_count, clustering);
}

static Bound
extend(Bytes prefix, Bound bound, Arena *arena)
{
	ByteBuf joined = buf_make(arena);

	if (prefix.size == 0)
		return bound;
	buf_put(&joined, prefix);
	buf_put(&joined, bound.prefix);
	return (Bound){buf_bytes(&joined), bound.side};
}

static void
add_range(Expansion *work, KeyRange range)
{
	KeyRanges *ranges = &work->ranges;

	/* Keyset paging asks for slices that adjoin; one seek serves them all. */
	if (ranges->count > 0)
	{
		KeyRange *last = &ranges->items[ranges->count - 1];

		if (last->exact == range.exact && bound_compare(last->slice.end, range.slice.start) == 0)
		{
			last->slice.end = range.slice.end;
			last->whole = false;
			return;
		}
	}
	ARENA_GROW(work->arena, ranges->items, ranges->count, ranges->capacity);
	ranges->items[ranges->count++] = range;
}

/* A list is expanded under one prefix however long it is, and under many if it is short. */
static bool
worth_expanding(const KeySet *set, int64_t prefixes)
{
	return set && (prefixes == 1 || set->count == 1 || prefixes * set->count <= MAX_EXPANSION);
}

/* Covers the keys that go on in "set" after "prefix", which is one of so many "prefixes". */
static void
expand(Expansion *work, const KeySet *set, int column, Bytes prefix, int64_t prefixes)
{
	bool last_column = column + 1 == work->end_column;

	host_poll();
	prefixes *= set->count;
	for (int i = 0; i < set->count; i++)
	{
		const KeyInterval *interval = &set->intervals[i];
		bool point = slice_is_prefix(interval->values) && !slice_is_all(interval->values);
		Slice slice = {extend(prefix, interval->values.start, work->arena),
					   extend(prefix, interval->values.end, work->arena)};

		if (point && !last_column && worth_expanding(interval->rest, prefixes))
			expand(work, interval->rest, column + 1, slice.start.prefix, prefixes);
		else
			add_range(work, (KeyRange){slice, !interval->rest, point && last_column});
	}
}

static KeyRanges
cover(const KeySet *set, int column, int end_column, bool backward, Arena *arena)
{
	Expansion work = {.end_column = end_column, .arena = arena};
	KeyRange *items;

	if (set)
		expand(&work, set, column, (Bytes){0}, 1);
	else
		add_range(&work, (KeyRange){SLICE_ALL, true, false});

	items = work.ranges.items;
	for (int low = 0, high = work.ranges.count - 1; backward && low <= high; low++, high--)
	{
		KeyRange swapped = items[low];

		items[low] = items[high];
		items[low].slice = slice_reverse(items[low].slice);
		items[high] = swapped;
		items[high].slice = slice_reverse(swapped.slice);
	}
	return work.ranges;
}

KeyRanges
keyset_partitions(const Schema *schema, const KeySet *set, bool backward, Arena *arena)
{
	return cover(set, 0, schema->partition_key_count, backward, arena);
}

KeyRanges
keyset_slices(const Schema *schema, const KeySet *set, Arena *arena)
{
	return cover(set, schema->partition_key_count, schema->key_count, schema->reversed, arena);
}
