/*
 * block_writer.c
 *	  Turning rows into columns, and columns into sections.
 */
#include "engine/block/block_writer.h"

#include "engine/block/block.h"
#include "engine/block/values.h"
#include "engine/key/key.h"
#include "engine/row/entry.h"

/*
 * A compressed section must be inflated whole before any of it is read, so it
 * has to save at least this many bytes, and this share of its size.
 */
#define LEAST_SAVING 96
#define LEAST_SAVING_SHARE 5

#define STRING_CHUNK_SIZE 8192

/* A column under construction.  Its memory is kept from block to block. */
typedef struct ValueList
{
	ByteBuf words;
	ByteBuf bytes; /* pointers, for VALUE_BYTES */
} ValueList;

/* The cells of one column.  The lists stay empty while no cell needs them. */
typedef struct CellList
{
	ValueList presence;
	ValueList times;
	ValueList expiries;
	ValueList values;
} CellList;

/* What a row's cells share. */
typedef struct Stamp
{
	int64_t time;
	int64_t expiry;
	int64_t made;
} Stamp;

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

	Stamp stamp; /* the last row's */
	ValueList times;
	ValueList expiries;
	ValueList mades;
	CellList deletions;
	CellList row_markers;
	CellList *columns;
	ByteBuf first_key;
	ByteBuf last_key;

	ByteBuf section;
	ByteBuf out;
};

static ValueList
list_make(Arena *arena)
{
	return (ValueList){buf_make(arena), buf_make(arena)};
}

static CellList
cells_make(Arena *arena)
{
	return (CellList){list_make(arena), list_make(arena), list_make(arena), list_make(arena)};
}

static int
list_count(const ValueList *list)
{
	return (int) (list->words.size / sizeof(int64_t));
}

static Values
list_values(const ValueList *list)
{
	return (Values){list_count(list), (int64_t *) list->words.data,
					list->bytes.size > 0 ? (const uint8_t **) list->bytes.data : NULL};
}

static inline void
list_add_word(ValueList *list, int64_t word)
{
	buf_put(&list->words, (Bytes){(const uint8_t *) &word, sizeof(word)});
}

/* Repeats a word until the list has "count". */
static void
list_pad(ValueList *list, int count, int64_t word)
{
	while (list_count(list) < count)
		list_add_word(list, word);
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
list_add(BlockWriter *writer, ValueList *list, ValueKind kind, Value value)
{
	list_add_word(list, value.word);
	if (kind == VALUE_BYTES)
	{
		const uint8_t *kept = keep_string(writer, value_bytes(value));

		buf_put(&list->bytes, (Bytes){(const uint8_t *) &kept, sizeof(kept)});
		writer->contents.weight += (size_t) value.word;
	}
	else
		writer->contents.weight += sizeof(int64_t);
}

static void
begin_block(BlockWriter *writer)
{
	arena_reset(writer->scratch);
	writer->chunk = buf_make(writer->scratch);
	writer->contents = (BlockContents){.stats = NO_TIME_STATS};
	writer->partition_count = writer->row_count = 0;
	writer->first_key.size = writer->last_key.size = 0;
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
		writer->keys[i] = list_make(arena);
	writer->columns = ARENA_ARRAY(arena, CellList, schema->column_count);
	for (int i = 0; i < schema->column_count; i++)
		writer->columns[i] = cells_make(arena);
	writer->deletions = writer->row_markers = cells_make(arena);
	writer->ends = writer->heads = writer->markers = list_make(arena);
	writer->times = writer->expiries = writer->mades = list_make(arena);
	writer->head = writer->partition_markers = buf_make(arena);
	writer->first_key = writer->last_key = writer->section = writer->out = buf_make(arena);
	writer->stamp.expiry = NEVER;
	begin_block(writer);
	return writer;
}

const BlockContents *
block_writer_contents(const BlockWriter *writer)
{
	return &writer->contents;
}

static void
add_key(BlockWriter *writer, Bytes key, int column, int end_column)
{
	const Schema *schema = writer->schema;
	Parser in = parser_make(key, &schema->place);

	for (; column < end_column; column++)
		list_add(writer, &writer->keys[column], schema->keys[column].type.kind,
				 key_parse(&in, &schema->keys[column], writer->scratch));
	parser_require(&in, in.left == 0, "key has too many columns");
}

static void
end_partition(BlockWriter *writer)
{
	/* No open tombstone and no marker: the common case takes no bytes. */
	if (writer->partition_markers.size == 1)
		writer->partition_markers.size = 0;
	list_add_word(&writer->ends, writer->row_count);
	list_add(writer, &writer->heads, VALUE_BYTES, value_of_bytes(buf_bytes(&writer->head)));
	list_add(writer, &writer->markers, VALUE_BYTES,
			 value_of_bytes(buf_bytes(&writer->partition_markers)));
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
adopt_stamp(Stamp *stamp, const Cell *cell)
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
	Stamp *stamp = &writer->stamp;

	adopt_stamp(stamp, deletion);
	for (int i = writer->schema->column_count - 1; i >= 0; i--)
		adopt_stamp(stamp, &row->cells[i]);
	adopt_stamp(stamp, &row->marker);
	list_add_word(&writer->times, stamp->time);
	list_add_word(&writer->expiries, stamp->expiry);
	list_add_word(&writer->mades, stamp->made);
}

static void
add_own_stamp(ValueList *list, int row, int64_t word)
{
	int count = list_count(list);

	list_pad(list, row, count > 0 ? list_values(list).words[count - 1] : word);
	list_add_word(list, word);
}

static inline void
add_presence(BlockWriter *writer, CellList *list, const Cell *cell)
{
	const Stamp *stamp = &writer->stamp;
	bool written = cell->state == CELL_WRITTEN;
	Presence presence = written ? PRESENCE_WRITTEN : PRESENCE_DELETED;

	if (cell->state == CELL_ABSENT)
		presence = PRESENCE_ABSENT;
	else if (cell->time != stamp->time || cell->expiry != (written ? stamp->expiry : stamp->made))
	{
		presence = written ? PRESENCE_WRITTEN_APART : PRESENCE_DELETED_APART;
		add_own_stamp(&list->times, writer->row_count, cell->time);
		add_own_stamp(&list->expiries, writer->row_count, cell->expiry);
	}
	if (presence != PRESENCE_WRITTEN)
	{
		list_pad(&list->presence, writer->row_count, PRESENCE_WRITTEN);
		list_add_word(&list->presence, presence);
	}
}

void
block_add_row(BlockWriter *writer, Bytes clustering, const Row *row)
{
	const Schema *schema = writer->schema;
	Cell deletion = deletion_as_cell(row->deletion);

	add_key(writer, clustering, schema->partition_key_count, schema->key_count);
	if (writer->row_count == 0)
		buf_set(&writer->first_key, clustering);
	buf_set(&writer->last_key, clustering);

	add_stamp(writer, row, &deletion);
	add_presence(writer, &writer->deletions, &deletion);
	add_presence(writer, &writer->row_markers, &row->marker);
	for (int i = 0; i < schema->column_count; i++)
	{
		const Cell *cell = &row->cells[i];

		if (schema->columns[i].is_static)
			continue;
		add_presence(writer, &writer->columns[i], cell);
		if (cell->state == CELL_WRITTEN)
			list_add(writer, &writer->columns[i].values, schema->columns[i].type.kind, cell->value);
	}

	stats_add_row(&writer->contents.stats, schema, row);
	writer->all_marked = writer->all_marked && row->marker.state == CELL_WRITTEN;
	writer->row_count++;
	writer->contents.fragments++;
}

/* Moves writer->section into the block, compressed if that pays. */
static void
end_section(BlockWriter *writer)
{
	Bytes raw = buf_bytes(&writer->section);
	size_t saving = GREATER(LEAST_SAVING, raw.size / LEAST_SAVING_SHARE);
	Bytes stored = raw;

	/* Merging can grow a collection past the size that a reader would inflate. */
	if (writer->schema->compression_level != 0 && raw.size > 2 * saving &&
		raw.size <= MAX_SECTION_SIZE)
	{
		uint8_t *frame = arena_alloc(writer->scratch, raw.size);
		size_t size = ZSTD_compressCCtx(host_compressor(), frame, raw.size, raw.data, raw.size,
										writer->schema->compression_level);

		if (!ZSTD_isError(size) && size <= raw.size - saving)
			stored = (Bytes){frame, size};
	}
	buf_put_varint(&writer->out, stored.size * 2 + (stored.data != raw.data));
	buf_put(&writer->out, stored);
	writer->section.size = 0;
	host_poll();
}

/* Encodes a list, if it has anything, and empties it. */
static void
write_list(BlockWriter *writer, ValueList *list, ValueKind kind)
{
	if (list_count(list) > 0)
		values_write(&writer->section, list_values(list), kind, writer->scratch);
	list->words.size = list->bytes.size = 0;
}

static void
write_list_section(BlockWriter *writer, ValueList *list, ValueKind kind)
{
	write_list(writer, list, kind);
	end_section(writer);
}

/* Heads and markers are rare, so a block without any has an empty section. */
static void
write_rare_section(BlockWriter *writer, ValueList *list)
{
	Values values = list_values(list);
	int64_t total = 0;

	for (int i = 0; i < values.count; i++)
		total += values.words[i];
	if (total == 0)
		list->words.size = 0;
	write_list_section(writer, list, VALUE_BYTES);
}

static void
write_presence_section(BlockWriter *writer, CellList *list)
{
	ValueList *stamps[] = {&list->times, &list->expiries};

	if (list_count(&list->presence) > 0)
		list_pad(&list->presence, writer->row_count, PRESENCE_WRITTEN);
	write_list(writer, &list->presence, VALUE_INT);
	for (int i = 0; i < 2; i++)
	{
		Values values = list_values(stamps[i]);

		if (values.count > 0)
			list_pad(stamps[i], writer->row_count, values.words[values.count - 1]);
		write_list(writer, stamps[i], VALUE_INT);
	}
	end_section(writer);
}

/* The least rank among each word column's values, and the greatest's distance from it. */
static void
write_extremes_section(BlockWriter *writer)
{
	for (int i = 0; i < writer->schema->column_count; i++)
	{
		const Column *column = &writer->schema->columns[i];
		Values values = list_values(&writer->columns[i].values);
		int64_t least = values.count > 0 ? INT64_MAX : 0;
		int64_t most = values.count > 0 ? INT64_MIN : 0;

		if (column->is_static || column->type.kind == VALUE_BYTES)
			continue;
		for (int j = 0; j < values.count; j++)
		{
			int64_t rank = word_rank(column->type.kind, values.words[j]);

			least = LESSER(least, rank);
			most = GREATER(most, rank);
		}
		buf_put_signed(&writer->section, least);
		buf_put_varint(&writer->section, (uint64_t) wrapping_sub(most, least));
	}
	end_section(writer);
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
	buf_put_string(out, buf_bytes(&writer->first_key));
	buf_put_string(out, buf_bytes(&writer->last_key));
}

Bytes
block_finish(BlockWriter *writer, uint8_t flags, uint32_t checksum_seed)
{
	const Schema *schema = writer->schema;

	end_partition(writer);
	write_header(writer, flags);
	for (int i = 0; i < schema->key_count; i++)
		write_list_section(writer, &writer->keys[i], schema->keys[i].type.kind);
	write_list_section(writer, &writer->ends, VALUE_INT);
	write_rare_section(writer, &writer->heads);
	write_rare_section(writer, &writer->markers);
	write_list(writer, &writer->times, VALUE_INT);
	write_list(writer, &writer->expiries, VALUE_INT);
	write_list_section(writer, &writer->mades, VALUE_INT);
	write_presence_section(writer, &writer->deletions);
	write_presence_section(writer, &writer->row_markers);
	write_extremes_section(writer);
	for (int i = 0; i < schema->column_count; i++)
	{
		if (schema->columns[i].is_static)
			continue;
		write_presence_section(writer, &writer->columns[i]);
		write_list_section(writer, &writer->columns[i].values, schema->columns[i].type.kind);
	}
	buf_put_checksum(&writer->out, checksum_seed);

	begin_block(writer);
	return buf_bytes(&writer->out);
}
