/*
 * reader.c
 *	  From fragments to batches: liveness, the column filter and limits.
 *
 * A stretch of a block in which nothing is dead is decoded straight into
 * vectors.  Every other row is judged alone and makes a batch of one.
 */
#include "engine/read/reader.h"

#include "engine/key/key.h"
#include "engine/read/leapfrog.h"

struct Reader
{
	Merge *merge;
	const Schema *schema;
	const ReadCommand *command;
	int *row_fields; /* the wanted fields that vary within a partition */
	int row_field_count;
	bool wants_clustering;
	bool has_required;
	bool rows_come_singly; /* a collection must be looked into */
	Arena *arena;
	Arena *start_arena; /* each reset with what it is named for */
	Arena *partition_arena;
	Arena *row_arena; /* NULL until needed */

	const KeySet *keys;
	ReadLimits limits; /* "offset" and "rows" count down */
	KeyRanges partitions;
	int next_range;
	bool listing; /* the merge is listing the partitions of a range */

	const KeySet *clustering; /* the partition's keys, which "slices" cover */
	KeyRanges slices;
	Arena *slice_arena;
	const Slice *window;
	int next_slice;
	bool in_slice;
	bool exact; /* the slice's keys need no testing */
	bool may_be_bare;
	int64_t partition_left;

	Stretch stretch; /* what is left of it */
	Batch batch;
};

/* Is every row of the block alive and complete, so that none needs judging? */
static bool
is_all_alive(const Reader *reader, BlockReader *block)
{
	const Schema *schema = reader->schema;

	if (!(block->flags & BLOCK_MARKED) || block->first_expiry <= reader->command->now ||
		block->newest > reader->command->singly_after || reader->rows_come_singly || !reader->exact)
		return false;
	for (int i = 0; reader->has_required && i < schema->column_count; i++)
	{
		const Column *column = &schema->columns[i];

		if (column->required && !column->is_static && !block_column_is_full(block, i))
			return false;
	}
	return true;
}

/* To find where a stretch ends costs more than a few rows do, so none is asked for past a limit. */
static int
appetite(void *taker, BlockReader *block)
{
	const Reader *reader = taker;
	int64_t most = block->row_count;

	if (!is_all_alive(reader, block))
		return 0;
	if (reader->command->predicate_count == 0)
		most = LESSER(LESSER(most, reader->partition_left),
					  LESSER(most, reader->limits.offset) + LESSER(most, reader->limits.rows));
	return (int) most;
}

static Vector
vector_create(ValueKind kind, bool shared, Arena *arena)
{
	int size = shared ? 1 : VECTOR_SIZE;

	return (Vector){
		.words = ARENA_ARRAY(arena, int64_t, size),
		.bytes = kind == VALUE_BYTES ? ARENA_ARRAY(arena, const uint8_t *, size) : NULL,
		.nulls = ARENA_ARRAY(arena, bool, size),
		.shared = shared,
	};
}

static void
add_field(Reader *reader, int field, Arena *arena)
{
	const Schema *schema = reader->schema;
	const Column *column =
		field < schema->key_count ? NULL : &schema->columns[field - schema->key_count];
	bool wanted = reader->command->wanted[field];
	bool shared = schema_field_is_shared(schema, field);

	if (column && column->required)
		reader->has_required = true;
	if (column && column->role == COLUMN_COLLECTION && !shared && (wanted || column->required))
		reader->rows_come_singly = true;
	if (!wanted)
		return;
	reader->batch.vectors[field] =
		vector_create(schema_field_type(schema, field).kind, shared, arena);
	if (shared)
		return;
	reader->row_fields[reader->row_field_count++] = field;
	reader->wants_clustering |= !column;
}

Reader *
reader_create(Merge *merge, const ReadCommand *command, Arena *arena)
{
	Reader *reader = ARENA_NEW(arena, Reader);
	int field_count = schema_field_count(merge->schema);

	reader->merge = merge;
	reader->schema = merge->schema;
	reader->command = command;
	reader->start_arena = arena_create(arena);
	reader->partition_arena = arena_create(arena);
	reader->arena = arena;
	reader->row_fields = ARENA_ARRAY(arena, int, field_count);
	reader->batch.vectors = ARENA_ARRAY(arena, Vector, field_count);
	reader->batch.head = merge->head;
	for (int field = 0; field < field_count; field++)
		add_field(reader, field, arena);

	merge->wanted = command->wanted;
	merge->appetite = appetite;
	merge->taker = reader;
	return reader;
}

void
reader_start(Reader *reader, const KeySet *keys, ReadLimits limits)
{
	arena_reset(reader->start_arena);
	reader->keys = keys;
	reader->limits = limits;
	reader->partitions = keyset_partitions(
		reader->schema, keys, reader->command->partitions_backward, reader->start_arena);
	reader->next_range = 0;
	reader->listing = false;
	reader->clustering = &keyset_empty;
	reader->slices = (KeyRanges){0};
	reader->slice_arena = NULL;
	reader->partition_left = 0;
}

bool
reader_find_partition(Reader *reader, Bytes *partition)
{
	while (reader->limits.rows > 0)
	{
		const KeyRange *range;

		while (reader->listing && merge_find_partition(reader->merge))
		{
			*partition = buf_bytes(&reader->merge->found);
			if (!keyset_is_empty(keyset_of_partition(reader->schema, reader->keys, *partition)))
				return true;
		}
		reader->listing = false;
		if (reader->next_range == reader->partitions.count)
			break;

		range = &reader->partitions.items[reader->next_range++];
		if (range->whole)
		{
			*partition = range->slice.start.prefix;
			return true;
		}
		merge_list_partitions(reader->merge, range->slice, reader->command->partitions_backward);
		reader->listing = true;
	}
	return false;
}

static void
choose_slices(Reader *reader, Bytes partition)
{
	const KeySet *clustering = keyset_of_partition(reader->schema, reader->keys, partition);

	if (clustering == reader->clustering)
		return;

	/* Most reads have one set of slices, and need no arena to recycle. */
	if (reader->slice_arena || reader->slices.items)
		arena_renew(&reader->slice_arena, reader->start_arena);
	reader->clustering = clustering;
	reader->slices = keyset_slices(reader->schema, clustering,
								   reader->slice_arena ? reader->slice_arena : reader->start_arena);
}

/* Has the row a live value in each required column of its kind? */
static bool
is_complete(const Reader *reader, const Row *row, bool is_head)
{
	const Schema *schema = reader->schema;

	for (int i = 0; reader->has_required && i < schema->column_count; i++)
	{
		const Column *column = &schema->columns[i];

		if (column->required && column->is_static == is_head &&
			!column_is_live(column, &row->cells[i], reader->command->now, &schema->place))
			return false;
	}
	return true;
}

static inline void
show_cell(Reader *reader, const Row *row, int field)
{
	const Schema *schema = reader->schema;
	int column = field - schema->key_count;
	const Cell *cell = &row->cells[column];
	bool live =
		column_is_live(&schema->columns[column], cell, reader->command->now, &schema->place);

	vector_set_single(&reader->batch.vectors[field], live ? &cell->value : NULL);
}

static void
show_key(Reader *reader, Bytes key, int field, int end_field, Arena *arena)
{
	Parser in = parser_make(key, &reader->schema->place);

	for (; field < end_field; field++)
	{
		Value value = key_parse(&in, &reader->schema->keys[field], arena);

		if (reader->command->wanted[field])
			vector_set_single(&reader->batch.vectors[field], &value);
	}
}

static void
show_shared_fields(Reader *reader)
{
	const Schema *schema = reader->schema;

	arena_reset(reader->partition_arena);
	show_key(reader, reader->batch.partition, 0, schema->partition_key_count,
			 reader->partition_arena);
	for (int i = 0; i < schema->column_count; i++)
	{
		if (schema->columns[i].is_static && reader->command->wanted[schema->key_count + i])
			show_cell(reader, reader->merge->head, schema->key_count + i);
	}
}

void
reader_enter(Reader *reader, Bytes partition, const Slice *window)
{
	Merge *merge = reader->merge;

	choose_slices(reader, partition);
	merge_enter(merge, partition);
	reader->batch.partition = buf_bytes(&merge->partition);
	show_shared_fields(reader);

	reader->window = window;
	reader->next_slice = 0;
	reader->in_slice = false;
	reader->stretch.rows.count = 0;
	reader->may_be_bare = reader->command->bare_statics && !reader->clustering && !window;
	reader->partition_left =
		is_complete(reader, merge->head, true) ? reader->limits.per_partition : 0;
}

static bool
begin_slice(Reader *reader)
{
	const Schema *schema = reader->schema;
	const Slice *window = reader->window;

	reader->next_slice = leapfrog(reader->merge, &reader->slices, reader->next_slice, window);
	while (reader->next_slice < reader->slices.count)
	{
		const KeyRange *range = &reader->slices.items[reader->next_slice++];
		Slice slice = range->slice;

		if (window && clustering_compare(schema, slice.start, window->start) < 0)
			slice.start = window->start;
		if (window && clustering_compare(schema, window->end, slice.end) < 0)
			slice.end = window->end;
		if (window && clustering_compare(schema, slice.start, slice.end) >= 0)
			continue;
		reader->exact = range->exact;
		merge_seek(reader->merge, slice);
		return reader->in_slice = true;
	}
	return false;
}

/* Leaves in the batch the rows that pass the predicates, less the first "skip" of them. */
static void
apply_filter(Reader *reader, int64_t skip)
{
	const ReadCommand *command = reader->command;
	Batch *batch = &reader->batch;
	bool keep[VECTOR_SIZE];
	int passed = 0;

	memset(keep, true, (size_t) batch->count);
	for (int i = 0; i < command->predicate_count; i++)
	{
		int field = command->predicates[i].field;

		filter_vector(&command->predicates[i], schema_field_type(reader->schema, field).kind,
					  &batch->vectors[field], batch->count, keep);
	}
	for (int i = 0; i < batch->count; i++)
	{
		passed += keep[i];
		keep[i] &= passed > skip;
	}
	for (int i = 0; i < reader->row_field_count && (skip > 0 || passed < batch->count); i++)
		filter_gather(&batch->vectors[reader->row_fields[i]], batch->count, keep);
	batch->count = passed;
}

/* Counts rows against the limits, and returns how many of them are to be shown. */
static int
apply_limits(Reader *reader, int count)
{
	ReadLimits *limits = &reader->limits;
	int64_t admitted = LESSER(count, reader->partition_left);
	int64_t skipped = LESSER(admitted, limits->offset);
	int64_t shown = LESSER(admitted - skipped, limits->rows);

	reader->partition_left -= admitted;
	limits->offset -= skipped;
	limits->rows -= shown;
	return (int) shown;
}

static bool
finish_batch(Reader *reader, int count)
{
	Batch *batch = &reader->batch;

	batch->count = count;
	if (reader->command->predicate_count > 0)
		apply_filter(reader, reader->limits.offset);
	batch->count = apply_limits(reader, batch->count);
	return batch->count > 0;
}

static bool
take_from_stretch(Reader *reader)
{
	RowSpan *rest = &reader->stretch.rows;
	RowSpan span = *rest;
	bool filtered = reader->command->predicate_count > 0;
	bool skipping = !filtered && reader->limits.offset > 0;
	bool decoding = filtered || (!skipping && !reader->command->undecoded);

	/* Without a filter, the limits tell in advance which rows need decoding. */
	if (!filtered)
		span.count = (int) LESSER(LESSER(span.count, reader->partition_left),
								  skipping ? reader->limits.offset : reader->limits.rows);
	if (filtered || (reader->row_field_count > 0 && decoding))
		span.count = LESSER(span.count, span_room_in_frame(span));
	for (int i = 0; i < reader->row_field_count && decoding; i++)
	{
		int field = reader->row_fields[i];

		block_vector(reader->stretch.block, field, span, &reader->batch.vectors[field]);
	}

	span_advance(rest, span.count);
	reader->batch.undecoded = (Stretch){decoding ? NULL : reader->stretch.block, span};
	reader->batch.row = NULL;
	reader->batch.bare = false;
	return finish_batch(reader, span.count);
}

static void
begin_stretch(Reader *reader)
{
	const ReadCommand *command = reader->command;

	reader->may_be_bare = false;
	reader->stretch = reader->merge->stretch;
	for (int i = 0; i < command->predicate_count; i++)
	{
		if (filter_excludes_block(&command->predicates[i], reader->schema, reader->stretch.block))
			reader->stretch.rows.count = 0;
	}
}

static bool
show_single(Reader *reader, const Row *row, Bytes clustering, bool bare)
{
	const Schema *schema = reader->schema;
	Batch *batch = &reader->batch;

	reader->may_be_bare = false;
	batch->undecoded.block = NULL;
	batch->row = row;
	batch->clustering = clustering;
	batch->bare = bare;
	if (reader->wants_clustering && !bare)
		show_key(reader, clustering, schema->partition_key_count, schema->key_count,
				 arena_renew(&reader->row_arena, reader->arena));
	for (int i = 0; i < reader->row_field_count; i++)
	{
		int field = reader->row_fields[i];

		if (field >= schema->key_count)
			show_cell(reader, row, field);
		else if (bare)
			vector_set_single(&batch->vectors[field], NULL);
	}
	return finish_batch(reader, 1);
}

static bool
take_row(Reader *reader)
{
	const Row *row = reader->merge->row;
	Bytes key = reader->merge->position.prefix;

	return (reader->exact || keyset_has_clustering(reader->schema, reader->clustering, key)) &&
		   row_is_live(reader->schema, row, reader->command->now) &&
		   is_complete(reader, row, false) && show_single(reader, row, key, false);
}

static bool
take_bare_statics(Reader *reader)
{
	const Row *head = reader->merge->head;

	return reader->may_be_bare && row_is_live(reader->schema, head, reader->command->now) &&
		   is_complete(reader, head, false) && show_single(reader, head, (Bytes){0}, true);
}

static bool
take_fragment(Reader *reader)
{
	switch (merge_next(reader->merge))
	{
		case FRAGMENT_ROW:
			return take_row(reader);
		case FRAGMENT_STRETCH:
			begin_stretch(reader);
			break;
		case FRAGMENT_END:
			reader->in_slice = false;
			break;
		case FRAGMENT_MARKER:
			break;
	}
	return false;
}

const Batch *
reader_next(Reader *reader)
{
	for (; reader->partition_left > 0 && reader->limits.rows > 0; host_poll())
	{
		bool ready;

		if (reader->stretch.rows.count > 0)
			ready = take_from_stretch(reader);
		else if (reader->in_slice || begin_slice(reader))
			ready = take_fragment(reader);
		else
			return take_bare_statics(reader) ? &reader->batch : NULL;
		if (ready)
			return &reader->batch;
	}
	return NULL;
}

void
batch_clustering(const Schema *schema, const Batch *batch, int row, ByteBuf *key)
{
	key->size = 0;
	if (batch->row)
		buf_put(key, batch->clustering);
	for (int field = schema->partition_key_count; !batch->row && field < schema->key_count; field++)
		key_append(key, &schema->keys[field], vector_value(&batch->vectors[field], row));
}
