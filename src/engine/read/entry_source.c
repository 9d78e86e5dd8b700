/*
 * entry_source.c
 *	  Staging, or a memtable, as a source.
 *
 * Rows are streamed, and entries that share a key are merged on the way.  A
 * partition's head and range tombstones are read first, whatever the slice,
 * since any of them could cover it.  A read of whole partitions, in their
 * order, opens the cursor just once.
 */
#include "engine/read/source.h"

#include "engine/key/key.h"

/*
 * The entries of one key merge as a binary counter carries.  To merge each into
 * all before it would copy a collection once for every addition to it.
 */
typedef struct Fold
{
	Row *row;
	Arena *arena;
	uint64_t count;
	int depth; /* "row" and then so many spare rows, less one, hold what is not merged yet */
} Fold;

/* Where the entry lies that the cursor gave last. */
typedef enum Ahead
{
	AHEAD_NOTHING,
	AHEAD_WITHIN,  /* the loaded partition */
	AHEAD_FOLLOWS, /* it is the first of the partition after that one */
	AHEAD_FOUND,   /* it is the first of some partition */
} Ahead;

typedef struct EntrySource
{
	Source base;
	const Schema *schema;
	EntryCursor *cursor;
	Arena *arena;
	Entry ahead; /* not used yet */
	Ahead where;
	bool at_first_row; /* the cursor goes forward and has given no row of the partition */
	ByteBuf low;
	ByteBuf high;

	ByteBuf partition; /* empty before the first */
	bool has_head;
	bool has_rows;
	Markers markers;

	int marker_gap;
	Bound slice_end;
	bool has_row;
	ByteBuf clustering;

	/* Most reads find nothing here, so these are made on meeting an entry. */
	Arena *partition_arena;
	Arena *row_arena;
	Row *head;
	Row *row;
	Row **spares;
} EntrySource;

static inline bool
has_ahead(const EntrySource *source)
{
	return source->where == AHEAD_WITHIN;
}

static bool
ahead_is_within(const EntrySource *source)
{
	Bytes key = source->ahead.key;

	return key.size >= source->partition.size &&
		   bytes_compare_common(key, buf_bytes(&source->partition)) == 0;
}

static void
read_ahead(EntrySource *source)
{
	if (!source->cursor->next(source->cursor, &source->ahead))
		source->where = AHEAD_NOTHING;
	else
		source->where = ahead_is_within(source) ? AHEAD_WITHIN : AHEAD_FOLLOWS;
}

/* Starts on the keys in "slice", which is in the order of the read. */
static void
open_cursor(EntrySource *source, Bytes partition, Slice slice, bool backward)
{
	Slice stored = backward ? slice_reverse(slice) : slice;
	bool bounded = seek_target(&source->high, partition, stored.end);
	Bytes high = buf_bytes(&source->high);

	source->where = AHEAD_NOTHING;
	source->at_first_row = false;
	if (!seek_target(&source->low, partition, stored.start))
		return;
	source->cursor->open(source->cursor, buf_bytes(&source->low), bounded ? &high : NULL, backward);
	read_ahead(source);
}

static Bytes
ahead_partition(const EntrySource *source)
{
	return key_partition(source->schema, source->ahead.key);
}

/* Has the cursor come to the first partition beyond "start" already? */
static bool
has_reached(const EntrySource *source, Bound start)
{
	return source->where == AHEAD_FOLLOWS &&
		   bound_compare(bound_at(buf_bytes(&source->partition)), start) < 0 &&
		   bound_compare(start, bound_at(ahead_partition(source))) < 0;
}

static bool
entries_find_partition(Source *base, Slice range, bool backward, ByteBuf *key)
{
	EntrySource *source = (EntrySource *) base;

	if (backward || !has_reached(source, range.start))
		open_cursor(source, (Bytes){0}, range, backward);
	if (source->where == AHEAD_NOTHING)
		return false;
	buf_set(key, ahead_partition(source));
	source->where = backward ? AHEAD_NOTHING : AHEAD_FOUND;
	return true;
}

static Parser
ahead_data(EntrySource *source, Arena *arena)
{
	Bytes data = source->ahead.data;

	return parser_make(source->cursor->stable ? data : bytes_copy(data, arena),
					   &source->schema->place);
}

static Row *
fold_top(const EntrySource *source, const Fold *fold)
{
	return fold->depth == 1 ? fold->row : source->spares[fold->depth - 2];
}

static void
fold_carry(EntrySource *source, Fold *fold)
{
	const Row *top = fold_top(source, fold);

	fold->depth--;
	row_merge(source->schema, fold_top(source, fold), top, fold->arena);
	host_poll();
}

static void
fold_ahead(EntrySource *source, Fold *fold)
{
	if (++fold->depth > 1 && !source->spares)
		source->spares = ARENA_ZEROS(source->arena, Row *, 8 * sizeof(fold->count));
	if (!fold_top(source, fold))
		source->spares[fold->depth - 2] = row_create(source->schema, source->arena);
	entry_parse_row(ahead_data(source, fold->arena), source->ahead.tick, source->schema,
					fold_top(source, fold));
	for (uint64_t bits = fold->count++; bits & 1; bits >>= 1)
		fold_carry(source, fold);
}

/* Returns false if there was no entry. */
static bool
fold_end(EntrySource *source, Fold *fold)
{
	while (fold->depth > 1)
		fold_carry(source, fold);
	return fold->count > 0;
}

static bool
ahead_is_row(const EntrySource *source)
{
	return source->ahead.key.size > source->partition.size ||
		   !schema_has_clustering(source->schema);
}

static void
prepare_memory(EntrySource *source)
{
	arena_renew(&source->partition_arena, source->arena);
	if (source->row)
		return;
	source->head = row_create(source->schema, source->arena);
	source->row = row_create(source->schema, source->arena);
}

static void
load_partition(EntrySource *source, Bytes partition)
{
	RangeTombstone *ranges = NULL;
	int count = 0;
	int capacity = 0;
	Fold fold;

	if (bytes_equal(buf_bytes(&source->partition), partition))
		return;
	buf_set(&source->partition, partition);
	source->has_head = source->has_rows = source->at_first_row = false;
	source->markers = NO_MARKERS;
	if (source->where == AHEAD_FOUND && ahead_is_within(source))
		source->where = AHEAD_WITHIN;
	else
		open_cursor(source, partition, SLICE_ALL, false);
	if (!has_ahead(source))
		return;

	prepare_memory(source);
	fold = (Fold){.row = source->head, .arena = source->partition_arena};
	for (; has_ahead(source) && !ahead_is_row(source); read_ahead(source))
	{
		if (entry_is_range(source->ahead.data))
		{
			ARENA_GROW(source->partition_arena, ranges, count, capacity);
			ranges[count++] = entry_parse_range(ahead_data(source, source->partition_arena));
			continue;
		}
		fold_ahead(source, &fold);
	}
	source->has_head = fold_end(source, &fold);
	source->markers = markers_from_ranges(ranges, count, source->partition_arena);
	source->has_rows = source->at_first_row = has_ahead(source);
}

static const Row *
entries_head(Source *base, Bytes partition)
{
	EntrySource *source = (EntrySource *) base;

	load_partition(source, partition);
	return source->has_head ? source->head : NULL;
}

static Bytes
ahead_clustering(const EntrySource *source)
{
	return bytes_after(source->ahead.key, source->partition.size);
}

static void
read_row(EntrySource *source)
{
	Fold fold;

	source->at_first_row = false;
	source->has_row = has_ahead(source) && ahead_is_row(source);
	if (!source->has_row)
		return;

	fold = (Fold){.row = source->row, .arena = arena_renew(&source->row_arena, source->arena)};
	buf_set(&source->clustering, ahead_clustering(source));
	do
	{
		fold_ahead(source, &fold);
		read_ahead(source);
	} while (has_ahead(source) &&
			 bytes_equal(ahead_clustering(source), buf_bytes(&source->clustering)));
	fold_end(source, &fold);
}

static void
settle(EntrySource *source)
{
	const Schema *schema = source->schema;
	const Marker *marker = markers_ahead(&source->markers, source->marker_gap, schema->reversed);
	Bound row = bound_at(buf_bytes(&source->clustering));
	Source *base = &source->base;

	base->open = markers_open_in_gap(&source->markers, source->marker_gap);
	base->kind = FRAGMENT_MARKER;
	base->position = marker ? marker->position : source->slice_end;
	if (source->has_row && (!marker || clustering_compare(schema, row, marker->position) < 0))
	{
		base->kind = FRAGMENT_ROW;
		base->position = row;
	}
	if (clustering_compare(schema, base->position, source->slice_end) >= 0)
		base->kind = FRAGMENT_END;
}

static void
entries_seek(Source *base, Bytes partition, Slice slice)
{
	EntrySource *source = (EntrySource *) base;
	bool backward = source->schema->reversed;

	load_partition(source, partition);
	source->slice_end = slice.end;
	source->marker_gap = markers_seek(&source->markers, slice.start, backward);
	source->has_row = false;
	if (source->has_rows)
	{
		if (!source->at_first_row || backward || slice.start.prefix.size > 0)
			open_cursor(source, partition, slice, backward);
		while (has_ahead(source) && !ahead_is_row(source) && !backward)
			read_ahead(source);
		read_row(source);
	}
	settle(source);
}

static void
entries_advance(Source *base, int count)
{
	EntrySource *source = (EntrySource *) base;

	if (base->kind == FRAGMENT_ROW)
		read_row(source);
	else
		source->marker_gap += source->schema->reversed ? -count : count;
	settle(source);
}

static Row *
entries_row(Source *base, const bool *wanted)
{
	(void) wanted;
	return ((EntrySource *) base)->row;
}

static const SourceMethods entry_methods = {
	.find_partition = entries_find_partition,
	.head = entries_head,
	.seek = entries_seek,
	.advance = entries_advance,
	.row = entries_row,
};

Source *
entry_source_create(const Schema *schema, EntryCursor *cursor, Arena *arena)
{
	EntrySource *source = ARENA_NEW(arena, EntrySource);

	source->base.methods = &entry_methods;
	source->schema = schema;
	source->cursor = cursor;
	source->arena = arena;
	source->low = source->high = source->partition = source->clustering = buf_make(arena);
	return &source->base;
}
