/*
 * run_writer.c
 *	  Deciding where blocks end, and summing them up in the run's header.
 */
#include "engine/block/run_writer.h"

#include "engine/block/block.h"
#include "engine/block/block_writer.h"
#include "engine/key/key.h"

/* Bounds what a read of one row may have to inflate. */
#define MAX_BLOCK_WEIGHT ((size_t) 64 << 10)

/* A block's size is predicted from an earlier one's, so it aims a little low. */
#define AIM 0.95

/* What the first block is guessed to shrink to. */
#define FIRST_RATIO 0.25

/* Small blocks shrink less, so each power of two of room has its own prediction. */
#define ROOM_CLASSES 64

#define FEW_FRAGMENTS 6

struct RunWriter
{
	const Schema *schema;
	Arena *arena;
	BlockSink *sink;
	BlockWriter *block;
	const BlockContents *contents;
	RunHeader header;

	ByteBuf separator; /* these four describe the open block */
	uint8_t flags;
	int room_class;
	size_t weight_limit;
	double ratios[ROOM_CLASSES]; /* of stored bytes to weight, in each class's last block; or 0 */

	ByteBuf partition;
	bool partition_stored; /* it has had a fragment */
	Tombstone open;

	ByteBuf last_partition; /* these two locate the last fragment */
	HeldBound last;

	HeldBound lowest;
	HeldBound highest;
	ByteBuf last_target;
	ByteBuf target;
};

/* "ratio" serves if no block has had this much room. */
static void
plan_block(RunWriter *writer, double ratio)
{
	size_t room = writer->sink->room(writer->sink);

	writer->room_class = __builtin_clzll(room | 1);
	if (writer->ratios[writer->room_class] > 0)
		ratio = writer->ratios[writer->room_class];
	writer->weight_limit = (size_t) LESSER(AIM * (double) room / ratio, (double) MAX_BLOCK_WEIGHT);
}

RunWriter *
run_writer_create(const Schema *schema, int64_t id, BlockSink *sink, Arena *arena)
{
	RunWriter *writer = ARENA_NEW(arena, RunWriter);

	writer->schema = schema;
	writer->arena = arena;
	writer->sink = sink;
	writer->block = block_writer_create(schema, arena);
	writer->contents = block_writer_contents(writer->block);
	writer->header = (RunHeader){.id = id, .stats = NO_TIME_STATS};
	writer->separator = writer->partition = writer->last_partition = buf_make(arena);
	writer->last_target = writer->target = buf_make(arena);
	writer->last = writer->lowest = (HeldBound){buf_make(arena), SIDE_AFTER};
	writer->highest = (HeldBound){buf_make(arena), SIDE_BEFORE};
	plan_block(writer, FIRST_RATIO);
	return writer;
}

static void
end_block(RunWriter *writer, bool continues)
{
	RunHeader *header = &writer->header;
	StoredBlock block = {(int32_t) header->blocks++, buf_bytes(&writer->separator), {0}};
	size_t weight = GREATER(writer->contents->weight, 1);

	stats_add(&header->stats, &writer->contents->stats);
	block.data = block_finish(writer->block, writer->flags | (continues ? BLOCK_CONTINUES : 0),
							  block_checksum_seed(header->id, block.number));
	writer->sink->put(writer->sink, &block);
	header->raw_bytes += (int64_t) weight;
	header->stored_bytes += (int64_t) block.data.size;

	writer->flags = continues ? BLOCK_CONTINUED : 0;
	writer->ratios[writer->room_class] = (double) block.data.size / (double) weight;
	plan_block(writer, writer->ratios[writer->room_class]);
}

/*
 * A block ends when one more fragment like the others would outgrow its room.
 * With very large ones that would waste much of it, so they may overflow.
 */
static inline bool
is_full(const RunWriter *writer)
{
	int count = writer->contents->fragments;
	size_t weight = writer->contents->weight;
	size_t limit = writer->weight_limit;

	return count >= writer->schema->block_rows || weight >= limit ||
		   (count >= FEW_FRAGMENTS && weight * (size_t) (count + 1) > limit * (size_t) count);
}

/*
 * Ends a full block before "position", if a separator can tell the two sides
 * apart.  A few neighbouring markers may have none between them.
 */
static void
consider_cut(RunWriter *writer, Bound position)
{
	if (!writer->partition_stored)
		position = BOUND_LOWEST;
	if (!seek_target(&writer->last_target, buf_bytes(&writer->last_partition),
					 held(&writer->last)) ||
		!seek_target(&writer->target, buf_bytes(&writer->partition), position) ||
		bytes_compare(buf_bytes(&writer->last_target), buf_bytes(&writer->target)) >= 0)
		return;

	end_block(writer, writer->partition_stored);
	if (position.side == SIDE_AFTER)
	{
		/* The marker lies below its own target, so a backward seek to that must find it. */
		buf_set(&writer->separator, buf_bytes(&writer->last_target));
		buf_put_byte(&writer->separator, 0);
	}
	else
		buf_set(&writer->separator, buf_bytes(&writer->target));
}

static void
require_order(const RunWriter *writer, bool condition)
{
	if (!condition)
		host_corrupt(&writer->schema->place, "keys are out of order");
}

static void
begin_partition(RunWriter *writer)
{
	Bytes partition = buf_bytes(&writer->partition);

	require_order(writer, bytes_compare(buf_bytes(&writer->last_partition), partition) < 0);
	if (writer->header.partitions++ == 0)
	{
		writer->header.first_partition = bytes_copy(partition, writer->arena);
		buf_set(&writer->separator, partition);
	}
	buf_set(&writer->last_partition, partition);
	writer->partition_stored = true;
}

/* Prepares the open block for a fragment at "position". */
static inline void
arrive(RunWriter *writer, Bound position)
{
	if (writer->contents->fragments > 0 && is_full(writer))
		consider_cut(writer, position);
	if (!writer->partition_stored || writer->contents->fragments == 0)
		block_add_partition(writer->block, buf_bytes(&writer->partition), writer->open);

	if (writer->partition_stored)
		require_order(writer,
					  bound_compare(held(&writer->last), position) < (position.side != SIDE_AT));
	else
		begin_partition(writer);
	hold(&writer->last, position);
}

/* Widens the run's clustering bounds, which a partition's first and last positions decide. */
static void
widen(RunWriter *writer, Bound position)
{
	if (bound_compare(position, held(&writer->lowest)) < 0)
		hold(&writer->lowest, position);
	if (bound_compare(position, held(&writer->highest)) > 0)
		hold(&writer->highest, position);
}

static inline void
arrive_in_clustering(RunWriter *writer, Bound position)
{
	bool first = !writer->partition_stored || writer->last.side != SIDE_AT;

	arrive(writer, position);
	if (first)
		widen(writer, position);
}

static void
end_partition(RunWriter *writer)
{
	/* A head's position cannot raise the highest, and must not lower the lowest. */
	if (writer->partition_stored && bound_compare(held(&writer->last), held(&writer->highest)) > 0)
		hold(&writer->highest, held(&writer->last));
}

void
run_add_partition(RunWriter *writer, Bytes key)
{
	end_partition(writer);
	buf_set(&writer->partition, key);
	writer->partition_stored = false;
	writer->open = NO_TOMBSTONE;
}

void
run_add_head(RunWriter *writer, const Row *head)
{
	arrive(writer, BOUND_LOWEST);
	block_add_head(writer->block, head);
	writer->header.heads++;
	writer->header.ranges += tombstone_exists(head->deletion);
}

void
run_add_marker(RunWriter *writer, Bound position, Tombstone above)
{
	arrive_in_clustering(writer, position);
	block_add_marker(writer->block, position, above);
	writer->open = above;
	writer->header.ranges += tombstone_exists(above);
}

void
run_add_row(RunWriter *writer, Bytes clustering, const Row *row)
{
	arrive_in_clustering(writer, bound_at(clustering));
	block_add_row(writer->block, clustering, row);
	writer->header.rows++;
}

Bytes
run_finish(RunWriter *writer, int64_t now)
{
	RunHeader *header = &writer->header;
	ByteBuf out = buf_make(writer->arena);

	if (header->partitions == 0)
		return (Bytes){0};
	end_partition(writer);
	end_block(writer, false);
	header->created = now;
	header->last_partition = buf_bytes(&writer->last_partition);
	header->clustering = (Slice){held(&writer->lowest), held(&writer->highest)};
	run_header_write(&out, header, writer->schema);
	return buf_bytes(&out);
}
