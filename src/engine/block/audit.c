/*
 * audit.c
 *	  The checks behind clustore.verify().
 *
 * Summaries need only cover what is found, since a dropped column's cells
 * counted when they were written.
 */
#include "engine/block/audit.h"

#include "engine/block/block_reader.h"
#include "engine/key/key.h"
#include "engine/row/collection.h"

struct RunAudit
{
	const Schema *schema;
	const RunHeader *run;
	RowInspector *inspector; /* or NULL */
	Arena *scratch;          /* reset with each partition */
	BlockReader *block;
	Row *row;
	ByteBuf key;
	ByteBuf target;
	TimeStats stats; /* of the open block */
	RunHeader found; /* the counts of the sound blocks */

	/* Where the last block ended, if it was sound and is the next one's neighbour. */
	int64_t next_number;
	bool continues;
	Tombstone open;
	ByteBuf partition;
	HeldBound last;
};

RunAudit *
audit_create(const Schema *schema, const RunHeader *run, Arena *arena)
{
	RunAudit *audit = ARENA_NEW(arena, RunAudit);

	audit->schema = schema;
	audit->run = run;
	audit->scratch = arena_create(arena);
	audit->row = row_create(schema, arena);
	audit->key = audit->target = audit->partition = audit->last.prefix = buf_make(arena);
	audit->block = block_reader_create(schema, run, NULL, arena);
	return audit;
}

void
audit_set_inspector(RunAudit *audit, RowInspector *inspector)
{
	audit->inspector = inspector;
}

static void
inspect(const RunAudit *audit, Bytes clustering)
{
	if (audit->inspector)
		audit->inspector->inspect(audit->inspector, buf_bytes(&audit->partition), clustering,
								  audit->row, &audit->block->place);
}

static void
require(const Place *place, bool condition, const char *fault)
{
	if (!condition)
		host_corrupt(place, fault);
}

static void
audit_collection(const Cell *cell, const Place *place)
{
	CollectionReader reader = collection_open(cell, place);
	Bytes last = {0};

	for (bool first = true; collection_next(&reader); first = false)
	{
		require(place, first || bytes_compare(last, reader.element.path) < 0,
				"collection's elements are out of order");
		last = reader.element.path;
	}
}

static void
audit_cells(const Schema *schema, const Row *row, bool is_head, const Place *place)
{
	for (int i = 0; i < schema->column_count; i++)
	{
		const Column *column = &schema->columns[i];
		const Cell *cell = &row->cells[i];

		require(place,
				cell->state == CELL_ABSENT || column->is_static == is_head ||
					column->role == COLUMN_SPELLING,
				"cell does not fit its column");
		if (cell->state == CELL_WRITTEN && column->role == COLUMN_COLLECTION)
			audit_collection(cell, place);
	}
}

Row *
audit_entry(const Schema *schema, const Entry *entry, Arena *arena)
{
	Parser in = parser_make(entry->data, &schema->place);
	Value values[MAX_KEY_COLUMNS];
	int count = key_decode(schema, 0, schema->key_count, entry->key, values, arena);
	bool is_row = count == schema->key_count;
	Row *row = row_create(schema, arena);

	parser_require(&in,
				   is_row ? !entry_is_range(entry->data) : count == schema->partition_key_count,
				   "key does not fit its entry");
	if (entry_is_range(entry->data))
	{
		entry_parse_range(in);
		return NULL;
	}
	entry_parse_row(in, entry->tick, schema, row);
	audit_cells(schema, row, !is_row, &schema->place);
	return row;
}

/* Compares a separator with the place that a seek to the last position would go to. */
static int
compare_separator(RunAudit *audit, Bytes separator)
{
	if (!seek_target(&audit->target, buf_bytes(&audit->partition), held(&audit->last)))
		return -1;
	return bytes_compare(separator, buf_bytes(&audit->target));
}

/* "separator" is given for a block's first partition, whose fragments must not lie below it. */
static void
pass(RunAudit *audit, Bound position, const Bytes *separator)
{
	const Place *place = &audit->block->place;

	require(place, bound_compare(held(&audit->last), position) < (position.side != SIDE_AT),
			"keys are out of order");
	require(place, run_may_hold_slice(audit->run, (Slice){position, position}),
			"key lies outside the run's bounds");
	hold(&audit->last, position);
	require(place, !separator || compare_separator(audit, *separator) <= 0,
			"separator lies above the block's first key");
}

/* Builds the key from its columns, even where the block's header has a copy. */
static Bytes
decode_key(RunAudit *audit, int row)
{
	const Schema *schema = audit->schema;
	BlockReader *block = audit->block;
	Bytes key;

	audit->key.size = 0;
	for (int field = schema->partition_key_count; field < schema->key_count; field++)
	{
		Value value = {0};
		bool null;
		Vector vector = {.words = &value.word, .bytes = &value.bytes, .nulls = &null};

		block_vector(block, field, (RowSpan){row, 1, false}, &vector);
		key_append(&audit->key, &schema->keys[field], value);
	}
	key = buf_bytes(&audit->key);
	require(&block->place,
			(row > 0 || bytes_equal(key, block->first_key)) &&
				(row < block->row_count - 1 || bytes_equal(key, block->last_key)),
			"block's header disagrees with its keys");
	return key;
}

static void
audit_extremes(RunAudit *audit, int column)
{
	ValueKind kind = audit->schema->columns[column].type.kind;
	const Cell *cell = &audit->row->cells[column];
	int64_t least;
	int64_t most;

	if (kind != VALUE_BYTES && cell->state == CELL_WRITTEN)
		require(&audit->block->place,
				block_column_extremes(audit->block, column, &least, &most) &&
					word_rank(kind, cell->value.word) >= least &&
					word_rank(kind, cell->value.word) <= most,
				"value lies outside the block's extremes");
}

static void
audit_row(RunAudit *audit, int index)
{
	BlockReader *block = audit->block;

	host_poll();
	block_row(block, index, NULL, audit->row);
	require(&block->place,
			!(block->flags & BLOCK_MARKED) || audit->row->marker.state == CELL_WRITTEN,
			"row lacks its marker");
	audit_cells(audit->schema, audit->row, false, &block->place);
	for (int i = 0; i < audit->schema->column_count; i++)
		audit_extremes(audit, i);
	inspect(audit, held(&audit->last).prefix);
	stats_add_row(&audit->stats, audit->schema, audit->row);
}

static void
begin_partition(RunAudit *audit, int index, const Bytes *separator)
{
	BlockReader *block = audit->block;
	bool continued = index == 0 && (block->flags & BLOCK_CONTINUED);
	int order;

	block_partition_key(block, index, &audit->key);
	order = bytes_compare(buf_bytes(&audit->partition), buf_bytes(&audit->key));
	require(&block->place, audit->partition.size == 0 || (continued ? order == 0 : order < 0),
			"partitions are out of order");
	require(&block->place, run_may_hold_partition(audit->run, buf_bytes(&audit->key)),
			"key lies outside the run's bounds");
	require(&block->place,
			block->place.block > 0 || index > 0 ||
				bytes_equal(buf_bytes(&audit->key), audit->run->first_partition),
			"run begins with another partition");
	if (order != 0)
		hold(&audit->last, BOUND_LOWEST);
	buf_set(&audit->partition, buf_bytes(&audit->key));
	require(&block->place, continued || !separator || compare_separator(audit, *separator) <= 0,
			"separator lies above the block's first key");
	audit->found.partitions += !continued;

	if (block_partition_head(block, index, audit->row))
	{
		audit_cells(audit->schema, audit->row, true, &block->place);
		inspect(audit, (Bytes){0});
		stats_add_row(&audit->stats, audit->schema, audit->row);
		audit->found.heads++;
		audit->found.ranges += tombstone_exists(audit->row->deletion);
	}
}

/* Returns the end of the partition's rows. */
static int
audit_partition(RunAudit *audit, int index, const Bytes *separator)
{
	BlockReader *block = audit->block;
	bool knows_open = audit->partition.size > 0 || !(block->flags & BLOCK_CONTINUED);
	Markers markers = NO_MARKERS;
	int row;
	int end;

	arena_reset(audit->scratch);
	begin_partition(audit, index, separator);
	block_partition_rows(block, index, &row, &end);
	block_partition_markers(block, index, &markers, audit->scratch);
	require(&block->place, !knows_open || tombstone_equal(markers.below, audit->open),
			"range tombstone does not continue");

	audit->open = markers.below;
	for (int gap = 0; gap <= markers.count; gap++)
	{
		const Marker *marker = markers_ahead(&markers, gap, false);

		for (; row < (marker ? marker->row : end); row++)
		{
			pass(audit, bound_at(decode_key(audit, row)), separator);
			audit_row(audit, row);
		}
		if (!marker)
			break;
		pass(audit, marker->position, separator);
		stats_add_tombstone(&audit->stats, marker->above);
		audit->found.ranges += tombstone_exists(marker->above);
		audit->open = marker->above;
	}
	require(&block->place,
			!tombstone_exists(audit->open) ||
				(index == block->partition_count - 1 && (block->flags & BLOCK_CONTINUES)),
			"range tombstone does not end");
	return end;
}

static void
audit_joint(RunAudit *audit, const StoredBlock *stored, bool has_neighbour)
{
	const BlockReader *block = audit->block;
	bool continued = (block->flags & BLOCK_CONTINUED) != 0;

	require(&block->place, stored->number >= 0 && stored->number < audit->run->blocks,
			"block lies outside its run");
	require(&block->place, !has_neighbour || continued == audit->continues,
			"partition does not continue");
	if (has_neighbour && stored->number > 0)
		require(&block->place, compare_separator(audit, stored->separator) > 0,
				"separator lies within the previous block");
	else
	{
		audit->partition.size = 0;
		audit->open = NO_TOMBSTONE;
	}
}

static void
audit_times(const RunAudit *audit)
{
	const BlockReader *block = audit->block;
	const TimeStats *found = &audit->stats;
	const TimeStats *run = &audit->run->stats;

	require(&block->place,
			found->oldest >= block->oldest && found->newest <= block->newest &&
				found->first_expiry >= block->first_expiry,
			"block's header disagrees with its times");
	require(&block->place,
			found->oldest >= run->oldest && found->newest <= run->newest &&
				found->first_expiry >= run->first_expiry &&
				found->last_expiry <= run->last_expiry && found->last_made <= run->last_made,
			"run's header disagrees with the block's times");
}

void
audit_block(RunAudit *audit, const StoredBlock *stored)
{
	BlockReader *block = audit->block;
	bool has_neighbour = stored->number == audit->next_number;
	int rows = 0;

	audit->next_number = INT64_MIN;
	audit->stats = NO_TIME_STATS;
	block_open(block, stored);
	audit_joint(audit, stored, has_neighbour);
	for (int i = 0; i < block->partition_count; i++)
		rows = audit_partition(audit, i, i == 0 ? &stored->separator : NULL);
	require(&block->place, rows == block->row_count, "rows belong to no partition");
	audit_times(audit);

	audit->continues = (block->flags & BLOCK_CONTINUES) != 0;
	audit->next_number = (int64_t) stored->number + 1;
	audit->found.rows += rows;
	audit->found.stored_bytes += (int64_t) stored->data.size;
	audit->found.blocks++;
}

void
audit_finish(RunAudit *audit)
{
	const RunHeader *run = audit->run;
	const RunHeader *found = &audit->found;
	Place place = {audit->schema->place.table, run->id, NO_BLOCK};

	if (found->blocks != run->blocks || audit->next_number != run->blocks)
		return;
	require(&place,
			!audit->continues && bytes_equal(buf_bytes(&audit->partition), run->last_partition),
			"run does not end where its header says");
	require(&place,
			found->partitions == run->partitions && found->rows == run->rows &&
				found->heads == run->heads && found->ranges == run->ranges &&
				found->stored_bytes == run->stored_bytes,
			"run's header disagrees with its blocks");
}
