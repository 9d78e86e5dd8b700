/*
 * run_source.c
 *	  A run as a source.
 *
 * The source stands in a "segment", the part of one partition that lies in one
 * block.  Its place there is a gap between rows and a gap between markers, so
 * the two directions differ only in which neighbour of a gap comes next.
 */
#include "engine/read/source.h"

#define NO_SEGMENT (-1)

typedef struct RunSource
{
	Source base;
	const Schema *schema;
	BlockCursor *cursor;
	Cache *cache;
	Arena *arena;
	Row *row; /* these two are NULL until the run is first needed */
	BlockReader *block;
	bool has_block;
	ReadStats work; /* not counting the open block */

	int segment; /* the partition's index in the block */
	ByteBuf partition;
	int begin; /* the segment's rows */
	int end;
	Markers markers;

	int row_gap;
	int marker_gap;
	Bound slice_end;
	ByteBuf key; /* of the current row */
	ByteBuf scratch;
} RunSource;

static void
count_block(const RunSource *source, ReadStats *stats)
{
	stats->blocks_read += source->has_block && source->block->rows_decoded;
	stats->blocks_skipped += source->has_block && !source->block->rows_decoded;
}

static void
leave_block(RunSource *source)
{
	host_poll();
	count_block(source, &source->work);
	source->has_block = false;
	source->segment = NO_SEGMENT;
}

static bool
seek_block(RunSource *source, Bytes partition, Bound bound, bool backward)
{
	bool finite = seek_target(&source->scratch, partition, bound);
	Bytes target = buf_bytes(&source->scratch);
	StoredBlock block;

	if (!source->row)
	{
		source->block =
			block_reader_create(source->schema, source->base.run, source->cache, source->arena);
		source->row = row_create(source->schema, source->arena);
	}
	leave_block(source);
	if (!source->cursor->seek(source->cursor, finite ? &target : NULL, backward, &block))
	{
		/* The first block's separator is the first partition's key. */
		int order = finite ? bytes_compare(target, source->base.run->first_partition) : 1;

		if (order > 0 || (order == 0 && !backward))
			host_corrupt(&(Place){source->schema->place.table, source->base.run->id, 0},
						 "block is missing");
		return false;
	}
	block_open(source->block, &block);
	return source->has_block = true;
}

/* The caller knows that the run goes on. */
static void
step_block(RunSource *source, bool backward)
{
	Place expected = source->block->place;
	StoredBlock block;

	expected.block = (int32_t) ((int64_t) expected.block + (backward ? -1 : 1));
	leave_block(source);
	if (!source->cursor->step(source->cursor, backward, &block) || block.number != expected.block)
		host_corrupt(&expected, "block is missing");
	block_open(source->block, &block);
	source->has_block = true;
}

/*
 * A seek that lands past all of a block may have been meant for a next one that
 * is lost.  Nothing else would notice, since the read is not going that way.
 */
static void
require_next_block(RunSource *source)
{
	if (source->block->place.block + INT64_C(1) >= source->base.run->blocks)
		return;
	step_block(source, false);
	step_block(source, true);
}

static void
enter_segment(RunSource *source, int segment)
{
	source->segment = segment;
	block_partition_key(source->block, segment, &source->partition);
	block_partition_rows(source->block, segment, &source->begin, &source->end);
	block_partition_markers(source->block, segment, &source->markers, source->arena);
}

static bool
is_in_partition(const RunSource *source, Bytes partition)
{
	return source->segment != NO_SEGMENT && bytes_equal(buf_bytes(&source->partition), partition);
}

/* Enters the partition's segment of the open block, if it has one. */
static bool
enter_partition(RunSource *source, Bytes partition)
{
	int segment;

	if (!source->has_block || is_in_partition(source, partition))
		return source->has_block;
	segment = block_search_partitions(source->block, (Bound){partition, SIDE_BEFORE});
	if (segment < source->block->partition_count)
		enter_segment(source, segment);
	return is_in_partition(source, partition);
}

/* Does the partition go on in the neighbouring block? */
static bool
segment_goes_on(const RunSource *source, bool backward)
{
	if (backward)
		return source->segment == 0 && (source->block->flags & BLOCK_CONTINUED);
	return source->segment == source->block->partition_count - 1 &&
		   (source->block->flags & BLOCK_CONTINUES);
}

/* Is it certain that the bound lies in no block further that way? */
static bool
segment_reaches(const RunSource *source, Bound bound, bool backward)
{
	Bytes edge = backward ? source->block->first_key : source->block->last_key;

	return !segment_goes_on(source, backward) ||
		   (source->begin < source->end &&
			bound_compare_going(backward, bound, bound_at(edge)) < 0);
}

/* Enters the segment where a read from "bound" begins; false if it would find nothing. */
static bool
locate(RunSource *source, Bytes partition, Bound bound, bool backward)
{
	if (enter_partition(source, partition) && segment_reaches(source, bound, true) &&
		segment_reaches(source, bound, false))
		return true;
	if (!seek_block(source, partition, bound, backward))
		return false;
	if (enter_partition(source, partition) ? backward && !segment_reaches(source, bound, false)
										   : source->segment == NO_SEGMENT)
		require_next_block(source);
	return enter_partition(source, partition);
}

/* The index of the first partition beyond "from", which may be just outside the open block. */
static int
seek_partition(RunSource *source, Bound from, bool backward)
{
	bool leaving = from.side == (backward ? SIDE_BEFORE : SIDE_AFTER);
	int above;

	if (leaving && is_in_partition(source, from.prefix) && !segment_goes_on(source, backward))
		return source->segment + (backward ? -1 : 1);
	if (!seek_block(source, (Bytes){0}, from, backward))
		host_corrupt(&source->block->place, "run's bounds are wrong");
	above = block_search_partitions(source->block, from);
	if (backward && above == source->block->partition_count)
		require_next_block(source);
	return above - backward;
}

static bool
run_find_partition(Source *base, Slice range, bool backward, ByteBuf *key)
{
	RunSource *source = (RunSource *) base;
	Bytes nearest = backward ? base->run->last_partition : base->run->first_partition;
	Bytes farthest = backward ? base->run->first_partition : base->run->last_partition;
	int segment;

	if (bound_compare_going(backward, range.start, bound_at(farthest)) > 0)
		return false;
	if (bound_compare_going(backward, range.start, bound_at(nearest)) < 0)
	{
		buf_set(key, nearest);
		return true;
	}

	segment = seek_partition(source, range.start, backward);
	while (segment < 0 || segment >= source->block->partition_count)
	{
		step_block(source, backward);
		segment = block_search_partitions(source->block, range.start) - backward;
	}
	enter_segment(source, segment);
	buf_set(key, buf_bytes(&source->partition));
	return true;
}

static const Row *
run_head(Source *base, Bytes partition)
{
	RunSource *source = (RunSource *) base;

	if (base->run->heads > 0 && locate(source, partition, BOUND_LOWEST, false) &&
		block_partition_head(source->block, source->segment, source->row))
		return source->row;
	return NULL;
}

/* Follows the partition into the neighbouring block. */
static void
continue_partition(RunSource *source, bool backward)
{
	step_block(source, backward);
	buf_set(&source->scratch, buf_bytes(&source->partition));
	enter_segment(source, backward ? source->block->partition_count - 1 : 0);
	if (!is_in_partition(source, buf_bytes(&source->scratch)))
		host_corrupt(&source->block->place, "partition does not continue");
	source->row_gap = backward ? source->end : source->begin;
	source->marker_gap = backward ? source->markers.count : 0;
}

static inline int
current_row(const RunSource *source)
{
	return source->row_gap - source->schema->reversed;
}

/* How many rows lie ahead, up to the next marker or the segment's end. */
static inline int
rows_ahead(const RunSource *source)
{
	bool backward = source->schema->reversed;
	const Marker *marker = markers_ahead(&source->markers, source->marker_gap, backward);

	if (backward)
		return source->row_gap - (marker ? marker->row : source->begin);
	return (marker ? marker->row : source->end) - source->row_gap;
}

/* Finds the fragment that follows the gaps. */
static void
settle(RunSource *source)
{
	bool backward = source->schema->reversed;
	Source *base = &source->base;
	const Marker *marker;

	for (;; continue_partition(source, backward))
	{
		base->open = markers_open_in_gap(&source->markers, source->marker_gap);
		marker = markers_ahead(&source->markers, source->marker_gap, backward);
		if (marker || rows_ahead(source) > 0 || !segment_goes_on(source, backward))
			break;
	}

	if (rows_ahead(source) > 0)
	{
		block_row_key(source->block, current_row(source), &source->key);
		base->kind = FRAGMENT_ROW;
		base->position = bound_at(buf_bytes(&source->key));
	}
	else
	{
		base->kind = FRAGMENT_MARKER;
		base->position = marker ? marker->position : source->slice_end;
	}
	if (clustering_compare(source->schema, base->position, source->slice_end) >= 0)
		base->kind = FRAGMENT_END;
}

static void
run_seek(Source *base, Bytes partition, Slice slice)
{
	RunSource *source = (RunSource *) base;
	bool backward = source->schema->reversed;

	base->kind = FRAGMENT_END;
	base->open = NO_TOMBSTONE;
	if (!locate(source, partition, slice.start, backward))
		return;
	source->slice_end = slice.end;
	source->row_gap = block_search_rows(source->block, source->begin, source->end, slice.start);
	source->marker_gap = markers_seek(&source->markers, slice.start, backward);
	settle(source);
}

static void
run_advance(Source *base, int count)
{
	RunSource *source = (RunSource *) base;
	int *gap = base->kind == FRAGMENT_ROW ? &source->row_gap : &source->marker_gap;

	*gap += source->schema->reversed ? -count : count;
	settle(source);
}

static Row *
run_row(Source *base, const bool *wanted)
{
	RunSource *source = (RunSource *) base;

	block_row(source->block, current_row(source), wanted, source->row);
	return source->row;
}

static BlockReader *
run_block(Source *base)
{
	return ((RunSource *) base)->block;
}

static bool
precedes(RunSource *source, int row, Bound limit)
{
	block_row_key(source->block, row, &source->scratch);
	return clustering_compare(source->schema, bound_at(buf_bytes(&source->scratch)), limit) < 0;
}

/* How many of "rows" precede the limit, given that the first does.  Decodes little. */
static int
count_preceding(RunSource *source, RowSpan rows, Bound limit)
{
	int step = rows.backward ? -1 : 1;
	int last = rows.first + step * (rows.count - 1);
	int in_frame = span_room_in_frame(rows) - 1; /* after the first */
	bool at_edge = last == 0 || last == source->block->row_count - 1;

	if (rows.count == 1 || limit.prefix.size == 0 || (at_edge && precedes(source, last, limit)))
		return rows.count;
	if (!precedes(source, rows.first + step, limit))
		return 1;
	if (in_frame < rows.count - 1 && !precedes(source, rows.first + step * in_frame, limit))
		last = rows.first + step * in_frame;
	else if (!at_edge && precedes(source, last, limit))
		return rows.count;

	if (limit.side == SIDE_AT)
		limit = bound_entering(rows.backward, limit.prefix);
	if (rows.backward)
		return rows.first + 1 - block_search_rows(source->block, last, rows.first, limit);
	return block_search_rows(source->block, rows.first + 1, last + 1, limit) - rows.first;
}

static Stretch
run_stretch(Source *base, Bound limit, int most)
{
	RunSource *source = (RunSource *) base;
	RowSpan rows = {current_row(source), LESSER(rows_ahead(source), most),
					source->schema->reversed};

	rows.count = count_preceding(source, rows, limit);
	return (Stretch){source->block, rows};
}

static void
run_count_work(const Source *base, ReadStats *stats)
{
	const RunSource *source = (const RunSource *) base;

	stats->runs_read += source->row != NULL;
	stats->runs_skipped += source->row == NULL;
	stats->blocks_read += source->work.blocks_read;
	stats->blocks_skipped += source->work.blocks_skipped;
	count_block(source, stats);
}

static const SourceMethods run_methods = {
	.find_partition = run_find_partition,
	.head = run_head,
	.seek = run_seek,
	.advance = run_advance,
	.row = run_row,
	.block = run_block,
	.stretch = run_stretch,
	.count_work = run_count_work,
};

Source *
run_source_create(const Schema *schema, const RunHeader *run, BlockCursor *cursor, Cache *cache,
				  Arena *arena)
{
	RunSource *source = ARENA_NEW(arena, RunSource);

	source->base = (Source){.methods = &run_methods, .run = run};
	source->schema = schema;
	source->cursor = cursor;
	source->cache = cache;
	source->arena = arena;
	source->segment = NO_SEGMENT;
	source->partition = source->key = source->scratch = buf_make(arena);
	return &source->base;
}
