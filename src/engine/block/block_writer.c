/*
 * block_writer.c
 *	  Turning rows into columns, and columns into sections.
 */
#include "engine/block/block_writer.h"

#include "engine/block/block.h"
#include "engine/block/lists.h"
#include "engine/block/ranks.h"
#include "engine/key/key.h"
#include "engine/row/entry.h"

/*
 * A compressed section must be inflated whole before any of it is read, so it
 * has to save at least this many bytes, and this share of its size.
 */
#define LEAST_SAVING 96
#define LEAST_SAVING_SHARE 5

/* Packed words seldom compress.  If a block's do not, so many more of the column go untried. */
#define UNTRIED_BLOCKS 3

#define STRING_CHUNK_SIZE 8192

/* The cells of one column. */
typedef struct CellList
{
	StepList presence;
	bool any_apart; /* the next two mean nothing without it */
	StepList times;
	StepList expiries;
	ValueList values;
} CellList;

/* What a row's cells share. */
typedef struct RowStamp
{
	int64_t time;
	int64_t expiry;
	int64_t made;
} RowStamp;

struct BlockWriter
{
	const Schema *schema;
	Arena *scratch; /* reset with each block */
	ByteBuf chunk;  /* in scratch: room for small strings */
	BlockContents contents;
	int partition_count;
	int row_count;
	int partition_start; /* the current partition's first row */
	bool all_marked;

	ValueList *keys;
	ValueList ends;
	ValueList heads;
	ValueList markers;
	ByteBuf head; /* these two are the current partition's */
	ByteBuf partition_markers;

	StepList times; /* these three are the rows' stamps */
	StepList expiries;
	StepList mades;
	CellList deletions;
	CellList row_markers;
	CellList *columns;

	int *untried; /* for each field: how many more blocks leave its values uncompressed */
	ByteBuf section;
	ByteBuf out;
};

static CellList
cells_make(ValueKind kind, Arena *arena)
{
	return (CellList){steps_make(arena), false, steps_make(arena), steps_make(arena),
					  list_make(kind, arena)};
}

static void
begin_block(BlockWriter *writer)
{
	arena_reset(writer->scratch);
	writer->chunk = buf_make(writer->scratch);
	writer->contents = (BlockContents){.stats = NO_TIME_STATS};
	writer->partition_count = writer->row_count = 0;
	writer->all_marked = true;
}

BlockWriter *
block_writer_create(const Schema *schema, Arena *arena)
{
	BlockWriter *writer = ARENA_NEW(arena, BlockWriter);

	writer->schema = schema;
	writer->scratch = arena_create(arena);
	writer->keys = ARENA_ARRAY(arena, ValueList, schema->key_count);
	for (int i = 0; i < schema->key_count; i++)
		writer->keys[i] = list_make(schema->keys[i].type.kind, arena);
	writer->columns = ARENA_ARRAY(arena, CellList, schema->column_count);
	for (int i = 0; i < schema->column_count; i++)
		writer->columns[i] = cells_make(schema->columns[i].type.kind, arena);
	writer->deletions = writer->row_markers = cells_make(VALUE_INT, arena);
	writer->ends = list_make(VALUE_INT, arena);
	writer->heads = writer->markers = list_make(VALUE_BYTES, arena);
	writer->times = writer->expiries = writer->mades = steps_make(arena);
	writer->expiries.word = NEVER;
	writer->head = writer->partition_markers = buf_make(arena);
	writer->section = writer->out = buf_make(arena);
	writer->untried = ARENA_ZEROS(arena, int, schema_field_count(schema));
	begin_block(writer);
	return writer;
}

const BlockContents *
block_writer_contents(const BlockWriter *writer)
{
	return &writer->contents;
}

static const uint8_t *
keep_string(BlockWriter *writer, Bytes string)
{
	ByteBuf *chunk = &writer->chunk;

	if (string.size >= STRING_CHUNK_SIZE / 4)
		return bytes_copy(string, writer->scratch).data;
	if (chunk->capacity - chunk->size <= string.size)
	{
		*chunk = buf_make(writer->scratch);
		buf_reserve(chunk, STRING_CHUNK_SIZE - 1);
	}
	buf_put(chunk, string);
	return chunk->data + chunk->size - string.size;
}

static inline void
add_value(BlockWriter *writer, ValueList *list, Value value)
{
	bool is_string = list->kind == VALUE_BYTES;

	if (is_string)
		value.bytes = keep_string(writer, value_bytes(value));
	writer->contents.weight += is_string ? (size_t) value.word : sizeof(int64_t);
	list_add(list, value);
}

static inline void
add_key(BlockWriter *writer, Bytes key, int column, int end_column)
{
	const Schema *schema = writer->schema;
	Parser in = parser_make(key, &schema->place);

	for (; column < end_column; column++)
		add_value(writer, &writer->keys[column],
				  key_parse(&in, &schema->keys[column], writer->scratch));
	parser_require(&in, in.left == 0, "key has too many columns");
}

static void
end_partition(BlockWriter *writer)
{
	/* No open tombstone and no marker: the common case takes no bytes. */
	if (writer->partition_markers.size == 1)
		writer->partition_markers.size = 0;
	list_add(&writer->ends, (Value){writer->row_count, NULL});
	add_value(writer, &writer->heads, value_of_bytes(buf_bytes(&writer->head)));
	add_value(writer, &writer->markers, value_of_bytes(buf_bytes(&writer->partition_markers)));
}

void
block_add_partition(BlockWriter *writer, Bytes key, Tombstone open)
{
	if (writer->partition_count++ > 0)
		end_partition(writer);
	add_key(writer, key, 0, writer->schema->partition_key_count);
	writer->partition_start = writer->row_count;
	writer->head.size = writer->partition_markers.size = 0;
	tombstone_write(&writer->partition_markers, open);
}

void
block_add_head(BlockWriter *writer, const Row *head)
{
	entry_write_row(&writer->head, writer->schema, head);
	stats_add_row(&writer->contents.stats, writer->schema, head);
	writer->contents.fragments++;
}

void
block_add_marker(BlockWriter *writer, Bound position, Tombstone above)
{
	buf_put_varint(&writer->partition_markers,
				   (uint64_t) (writer->row_count - writer->partition_start));
	bound_write(&writer->partition_markers, position);
	tombstone_write(&writer->partition_markers, above);
	stats_add_tombstone(&writer->contents.stats, above);
	writer->contents.fragments++;
}

static Cell
deletion_as_cell(Tombstone deletion)
{
	return (Cell){
		tombstone_exists(deletion) ? CELL_DELETED : CELL_ABSENT, deletion.time, deletion.made, {0}};
}

/* Takes from the cell what it has; the rest of the stamp repeats, and so costs nothing. */
static inline void
adopt_stamp(RowStamp *stamp, const Cell *cell)
{
	if (cell->state == CELL_ABSENT)
		return;
	stamp->time = cell->time;
	if (cell->state == CELL_DELETED)
		stamp->made = cell->expiry;
	else
		stamp->expiry = cell->expiry;
}

static void
add_stamp(BlockWriter *writer, const Row *row, const Cell *deletion)
{
	RowStamp stamp = {writer->times.word, writer->expiries.word, writer->mades.word};

	adopt_stamp(&stamp, deletion);
	for (int i = writer->schema->column_count - 1; i >= 0; i--)
		adopt_stamp(&stamp, &row->cells[i]);
	adopt_stamp(&stamp, &row->marker);
	steps_set(&writer->times, writer->row_count, stamp.time);
	steps_set(&writer->expiries, writer->row_count, stamp.expiry);
	steps_set(&writer->mades, writer->row_count, stamp.made);
}

/* The other rows repeat a neighbour's, which costs least. */
static void
add_own_stamp(BlockWriter *writer, CellList *list, const Cell *cell)
{
	int row = list->any_apart ? writer->row_count : 0;

	steps_set(&list->times, row, cell->time);
	steps_set(&list->expiries, row, cell->expiry);
	list->any_apart = true;
}

static void
add_presence(BlockWriter *writer, CellList *list, const Cell *cell)
{
	bool written = cell->state == CELL_WRITTEN;
	Presence presence = written ? PRESENCE_WRITTEN : PRESENCE_DELETED;

	if (cell->state == CELL_ABSENT)
		presence = PRESENCE_ABSENT;
	else if (cell->time != writer->times.word ||
			 cell->expiry != (written ? writer->expiries.word : writer->mades.word))
	{
		presence = written ? PRESENCE_WRITTEN_APART : PRESENCE_DELETED_APART;
		add_own_stamp(writer, list, cell);
	}
	steps_set(&list->presence, writer->row_count, presence);
}

/* Adds all of a row but its key and its values. */
static void
add_row_shape(BlockWriter *writer, const Row *row)
{
	const Schema *schema = writer->schema;
	Cell deletion = deletion_as_cell(row->deletion);

	add_stamp(writer, row, &deletion);
	add_presence(writer, &writer->deletions, &deletion);
	add_presence(writer, &writer->row_markers, &row->marker);
	for (int i = 0; i < schema->column_count; i++)
	{
		if (!schema->columns[i].is_static)
			add_presence(writer, &writer->columns[i], &row->cells[i]);
	}
	stats_add_row(&writer->contents.stats, schema, row);
	writer->all_marked = writer->all_marked && row->marker.state == CELL_WRITTEN;
}

/* Has the cell the presence and the stamp that the previous row's had, and no tombstone to count?
 */
static inline bool
cell_repeats(const BlockWriter *writer, const CellList *list, const Cell *cell)
{
	if (cell->state != CELL_WRITTEN)
		return cell->state == CELL_ABSENT && list->presence.word == PRESENCE_ABSENT;
	return list->presence.word == PRESENCE_WRITTEN && cell->time == writer->times.word &&
		   cell->expiry == writer->expiries.word;
}

void
block_add_row(BlockWriter *writer, Bytes clustering, const Row *row)
{
	const Schema *schema = writer->schema;
	const Column *column = schema->columns;
	CellList *list = writer->columns;
	bool repeats = writer->row_count > 0 && !tombstone_exists(row->deletion) &&
				   writer->deletions.presence.word == PRESENCE_ABSENT &&
				   cell_repeats(writer, &writer->row_markers, &row->marker);

	add_key(writer, clustering, schema->partition_key_count, schema->key_count);

	for (const Cell *cell = row->cells, *end = cell + schema->column_count; cell < end;
		 cell++, column++, list++)
	{
		if (column->is_static)
			continue;
		if (!cell_repeats(writer, list, cell) || column->role == COLUMN_COLLECTION)
			repeats = false;
		if (cell->state == CELL_WRITTEN)
			add_value(writer, &list->values, cell->value);
	}
	if (!repeats)
		add_row_shape(writer, row);
	writer->row_count++;
	writer->contents.fragments++;
}

/* Returns the bytes themselves if they do not shrink by "saving". */
static Bytes
deflate(BlockWriter *writer, Bytes raw, size_t saving)
{
	uint8_t *frame = arena_alloc(writer->scratch, raw.size);
	size_t size = ZSTD_compressCCtx(host_compressor(), frame, raw.size, raw.data, raw.size,
									writer->schema->compression_level);

	return !ZSTD_isError(size) && size <= raw.size - saving ? (Bytes){frame, size} : raw;
}

/* Moves writer->section into the block.  "untried" is given for the words of a field. */
static void
end_section(BlockWriter *writer, int *untried)
{
	Bytes raw = buf_bytes(&writer->section);
	size_t saving = GREATER(LEAST_SAVING, raw.size / LEAST_SAVING_SHARE);
	Bytes stored = raw;

	/* Merging can grow a collection past the size that a reader would inflate. */
	if (writer->schema->compression_level != 0 && raw.size > 2 * saving &&
		raw.size <= MAX_SECTION_SIZE && (!untried || (*untried)-- == 0))
	{
		stored = deflate(writer, raw, saving);
		if (untried)
			*untried = stored.data == raw.data ? UNTRIED_BLOCKS : 0;
	}
	buf_put_varint(&writer->out, stored.size * 2 + (stored.data != raw.data));
	buf_put(&writer->out, stored);
	writer->section.size = 0;
	host_poll();
}

static void
write_list_section(BlockWriter *writer, ValueList *list, int *untried)
{
	list_write(list, &writer->section, writer->scratch);
	end_section(writer, list->kind == VALUE_BYTES ? NULL : untried);
}

/* Heads and markers are rare, so a block without any has an empty section. */
static void
write_rare_section(BlockWriter *writer, ValueList *list)
{
	int64_t total = 0;

	for (int i = 0; i < list->values.count; i++)
		total += list->values.words[i];
	if (total == 0)
		list->values.count = 0;
	write_list_section(writer, list, NULL);
}

static void
write_steps(BlockWriter *writer, StepList *steps)
{
	steps_write(steps, writer->row_count, &writer->section, writer->scratch);
}

static void
write_stamps_section(BlockWriter *writer)
{
	write_steps(writer, &writer->times);
	write_steps(writer, &writer->expiries);
	write_steps(writer, &writer->mades);
	end_section(writer, NULL);
}

static void
write_presence_section(BlockWriter *writer, CellList *list)
{
	if (!steps_are_all(&list->presence, PRESENCE_WRITTEN))
		write_steps(writer, &list->presence);
	if (list->any_apart)
	{
		write_steps(writer, &list->times);
		write_steps(writer, &list->expiries);
	}
	list->any_apart = false;
	end_section(writer, NULL);
}

/* The least rank among each word column's values, and the greatest's distance from it. */
static void
write_extremes_section(BlockWriter *writer)
{
	for (int i = 0; i < writer->schema->column_count; i++)
	{
		const ValueList *list = &writer->columns[i].values;
		RankRange range = {0};

		if (writer->schema->columns[i].is_static || list->kind == VALUE_BYTES)
			continue;
		if (list->values.count > 0)
			range = rank_range(list->kind, list->values.words, list->values.count);
		buf_put_signed(&writer->section, range.least);
		buf_put_varint(&writer->section, (uint64_t) wrapping_sub(range.most, range.least));
	}
	end_section(writer, NULL);
}

/* Empty if the block has no row. */
static void
write_row_key(BlockWriter *writer, int row)
{
	const Schema *schema = writer->schema;
	ByteBuf key = buf_make(writer->scratch);

	for (int i = schema->partition_key_count; writer->row_count > 0 && i < schema->key_count; i++)
	{
		const Values *values = &writer->keys[i].values;

		key_append(&key, &schema->keys[i],
				   (Value){values->words[row], values->bytes ? values->bytes[row] : NULL});
	}
	buf_put_string(&writer->out, buf_bytes(&key));
}

static void
write_header(BlockWriter *writer, uint8_t flags)
{
	const TimeStats *stats = &writer->contents.stats;
	ByteBuf *out = &writer->out;

	flags |= writer->all_marked ? BLOCK_MARKED : 0;
	flags |= stats->first_expiry != NEVER ? BLOCK_EXPIRES : 0;
	out->size = 0;
	buf_put_byte(out, FORMAT_VERSION);
	buf_put_byte(out, flags);
	buf_put_varint(out, (uint64_t) writer->partition_count);
	buf_put_varint(out, (uint64_t) writer->row_count);
	buf_put_signed(out, stats->oldest);
	buf_put_varint(out, (uint64_t) wrapping_sub(stats->newest, stats->oldest));
	if (flags & BLOCK_EXPIRES)
		buf_put_signed(out, stats->first_expiry);
	write_row_key(writer, 0);
	write_row_key(writer, writer->row_count - 1);
}

Bytes
block_finish(BlockWriter *writer, uint8_t flags, uint32_t checksum_seed)
{
	const Schema *schema = writer->schema;

	end_partition(writer);
	write_header(writer, flags);
	for (int i = 0; i < schema->key_count; i++)
		write_list_section(writer, &writer->keys[i], &writer->untried[i]);
	write_list_section(writer, &writer->ends, NULL);
	write_rare_section(writer, &writer->heads);
	write_rare_section(writer, &writer->markers);
	write_stamps_section(writer);
	write_presence_section(writer, &writer->deletions);
	write_presence_section(writer, &writer->row_markers);
	write_extremes_section(writer);
	for (int i = 0; i < schema->column_count; i++)
	{
		if (schema->columns[i].is_static)
			continue;
		write_presence_section(writer, &writer->columns[i]);
		write_list_section(writer, &writer->columns[i].values,
						   &writer->untried[schema->key_count + i]);
	}
	buf_put_checksum(&writer->out, checksum_seed);

	begin_block(writer);
	return buf_bytes(&writer->out);
}
