/*
 * block_reader.c
 *	  Opening a block's sections on demand, and reading rows and vectors.
 */
#include "engine/block/block_reader.h"

#include "engine/key/key.h"

/* A few markers may follow the last row that block_rows allows. */
#define MAX_PARTITIONS (2 * MAX_BLOCK_ROWS)

/* zstd turns no fewer than three bytes into one block of output. */
#define MAX_INFLATION (ZSTD_BLOCKSIZE_MAX / 3)

typedef enum StampPart
{
	STAMP_TIME,
	STAMP_EXPIRY,
	STAMP_MADE,
} StampPart;

typedef struct PresenceReader
{
	WordReader *codes;
	WordReader *times; /* these two are NULL if no cell has a stamp of its own */
	WordReader *expiries;
	int *ranks; /* for each row and the end: how many values come before; NULL until needed */
} PresenceReader;

struct Section
{
	Bytes stored;
	bool compressed;
	bool opened;
	union
	{
		ValueReader values;
		PresenceReader presence;
	};
};

BlockReader *
block_reader_create(const Schema *schema, const RunHeader *run, Cache *cache, Arena *arena)
{
	BlockReader *reader = arena_alloc(arena, sizeof(BlockReader));

	*reader = (BlockReader){
		.place = {schema->place.table, run->id, NO_BLOCK},
		.schema = schema,
		.layout = run_layout_parse(run, schema, arena),
		.cache = cache,
		.arena = arena_create(arena),
		.probe = buf_make(arena),
	};
	reader->section_count = schema->key_count + SECTION_COLUMNS + 2 * reader->layout.column_count;
	reader->sections = ARENA_ARRAY(arena, Section, reader->section_count);
	return reader;
}

void
block_open(BlockReader *reader, const StoredBlock *block)
{
	Parser in;

	arena_reset(reader->arena);
	reader->place.block = block->number;
	in = parser_make_checked(block->data, block_checksum_seed(reader->place.run, block->number),
							 &reader->place);
	memcpy(&reader->checksum, in.at + in.left, CHECKSUM_SIZE);
	parser_require(&in, parse_byte(&in) == FORMAT_VERSION, "format version is unknown");

	reader->flags = parse_byte(&in);
	reader->partition_count = parse_count(&in, MAX_PARTITIONS);
	parser_require(&in, reader->partition_count > 0, "block is empty");
	reader->row_count = parse_count(&in, MAX_PARTITIONS);
	reader->oldest = parse_signed(&in);
	reader->newest = wrapping_add(reader->oldest, (int64_t) parse_varint(&in));
	reader->first_expiry = (reader->flags & BLOCK_EXPIRES) ? parse_signed(&in) : NEVER;
	reader->first_key = parse_string(&in);
	reader->last_key = parse_string(&in);

	for (int i = 0; i < reader->section_count; i++)
	{
		uint64_t size = parse_varint(&in);

		reader->sections[i].stored = parse_bytes(&in, size / 2);
		reader->sections[i].compressed = size % 2 == 1;
		reader->sections[i].opened = false;
	}
	parser_require(&in, in.left == 0, "block has too many sections");
	reader->rows_decoded = false;
	reader->stamps[STAMP_TIME] = NULL;
	reader->extremes = NULL;
}

static Bytes
inflate(BlockReader *reader, Bytes frame)
{
	unsigned long long size = ZSTD_getFrameContentSize(frame.data, frame.size);
	uint8_t *raw;

	if (size == 0 || size > MAX_SECTION_SIZE || size / MAX_INFLATION > frame.size)
		host_corrupt(&reader->place, "compressed section has an invalid size");
	raw = arena_alloc(reader->arena, (size_t) size);
	if (ZSTD_decompressDCtx(host_decompressor(), raw, (size_t) size, frame.data, frame.size) !=
		size)
		host_corrupt(&reader->place, "section does not decompress");
	return (Bytes){raw, (size_t) size};
}

static Parser
open_section(BlockReader *reader, Section *section)
{
	CacheKey key = {reader->place.run, reader->place.block, (int32_t) (section - reader->sections),
					reader->checksum};
	Bytes raw = {0};

	section->opened = true;
	if (!section->compressed)
		return parser_make(section->stored, &reader->place);

	/* A copy, since another reader may evict the item while this block is open. */
	if (reader->cache)
		raw = bytes_copy(cache_find(reader->cache, key), reader->arena);
	if (!raw.data)
	{
		raw = inflate(reader, section->stored);
		if (reader->cache)
			cache_add(reader->cache, key, raw);
	}
	return parser_make(raw, &reader->place);
}

static inline Section *
section_of(BlockReader *reader, int kind)
{
	return &reader->sections[reader->schema->key_count + kind];
}

static inline Section *
column_presence(BlockReader *reader, int stored)
{
	return section_of(reader, SECTION_COLUMNS + 2 * stored);
}

static inline const ValueReader *
values_of(BlockReader *reader, Section *section, int count, ValueType type)
{
	if (!section->opened)
	{
		Parser in = open_section(reader, section);

		values_open(&section->values, &in, count, type, reader->arena);
	}
	return &section->values;
}

static inline const ValueReader *
key_values(BlockReader *reader, int column)
{
	bool of_rows = column >= reader->schema->partition_key_count;

	reader->rows_decoded |= of_rows;
	return values_of(reader, &reader->sections[column],
					 of_rows ? reader->row_count : reader->partition_count,
					 reader->schema->keys[column].type);
}

/* Builds the key of a partition, or the clustering key of a row. */
static void
build_key(BlockReader *reader, bool of_row, int index, bool probing, ByteBuf *key)
{
	const Schema *schema = reader->schema;
	int end = of_row ? schema->key_count : schema->partition_key_count;

	key->size = 0;
	for (int column = of_row ? schema->partition_key_count : 0; column < end; column++)
	{
		const ValueReader *values = key_values(reader, column);

		key_append(key, &schema->keys[column],
				   probing ? values_probe(values, index) : values_get(values, index));
	}
}

void
block_partition_key(BlockReader *reader, int partition, ByteBuf *key)
{
	build_key(reader, false, partition, false, key);
}

void
block_row_key(BlockReader *reader, int row, ByteBuf *key)
{
	if (row == 0)
		buf_set(key, reader->first_key);
	else if (row == reader->row_count - 1)
		buf_set(key, reader->last_key);
	else
		build_key(reader, true, row, false, key);
}

/* Probes the starts of frames first, so that just one frame is decoded. */
static int
search(BlockReader *reader, bool of_rows, int low, int high, Bound bound)
{
	while (low < high)
	{
		int middle = low + (high - low) / 2;
		int frame_start = middle - middle % FRAME_SIZE;

		if (frame_start >= low)
			middle = frame_start;
		else if (frame_start + FRAME_SIZE < high)
			middle = frame_start + FRAME_SIZE;

		build_key(reader, of_rows, middle, true, &reader->probe);
		if (bound_compare(bound_at(buf_bytes(&reader->probe)), bound) > 0)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

int
block_search_partitions(BlockReader *reader, Bound bound)
{
	return search(reader, false, 0, reader->partition_count, bound);
}

int
block_search_rows(BlockReader *reader, int low, int high, Bound bound)
{
	if (low == high || bound.prefix.size == 0)
		return bound.side == SIDE_BEFORE ? low : high;
	if (low == 0 && bound_compare(bound_at(reader->first_key), bound) > 0)
		return low;
	if (high == reader->row_count && bound_compare(bound_at(reader->last_key), bound) <= 0)
		return high;
	return search(reader, true, low, high, bound);
}

void
block_partition_rows(BlockReader *reader, int partition, int *begin, int *end)
{
	const ValueReader *ends = values_of(reader, section_of(reader, SECTION_ENDS),
										reader->partition_count, (ValueType){VALUE_INT, 4});
	int64_t low = partition == 0 ? 0 : values_get(ends, partition - 1).word;
	int64_t high = values_get(ends, partition).word;

	if (low < 0 || low > high || high > reader->row_count)
		host_corrupt(&reader->place, "partition's rows are out of range");
	*begin = (int) low;
	*end = (int) high;
}

/* A partition's head or markers, which most partitions and most blocks lack. */
static Parser
rare_item(BlockReader *reader, SectionKind kind, int partition)
{
	Section *section = section_of(reader, kind);
	Value item = {0};

	if (section->stored.size > 0)
		item = values_get(
			values_of(reader, section, reader->partition_count, (ValueType){VALUE_BYTES, 0}),
			partition);
	return parser_make(value_bytes(item), &reader->place);
}

void
block_partition_markers(BlockReader *reader, int partition, Markers *markers, Arena *arena)
{
	Parser in = rare_item(reader, SECTION_MARKERS, partition);
	int begin;
	int end;

	markers->count = 0;
	markers->below = NO_TOMBSTONE;
	if (in.left == 0)
		return;

	block_partition_rows(reader, partition, &begin, &end);
	markers->below = tombstone_parse(&in);
	while (in.left > 0)
	{
		const Marker *last = markers_ahead(markers, markers->count, true);
		Marker marker;

		marker.row = begin + parse_count(&in, end - begin);
		marker.position = bound_parse(&in);
		marker.above = tombstone_parse(&in);
		parser_require(&in,
					   marker.position.side != SIDE_AT &&
						   (!last || (last->row <= marker.row &&
									  bound_compare(last->position, marker.position) < 0)),
					   "markers are out of order");
		markers_append(markers, marker, arena);
	}
}

bool
block_partition_head(BlockReader *reader, int partition, Row *head)
{
	Parser in = rare_item(reader, SECTION_HEADS, partition);

	if (in.left == 0)
		return false;
	entry_parse_row(in, NO_TIME, reader->schema, head);
	return true;
}

/* Returns NULL if every cell is written with its row's stamp. */
static inline PresenceReader *
presence_of(BlockReader *reader, Section *section)
{
	PresenceReader *presence = &section->presence;

	if (section->stored.size == 0)
		return NULL;
	if (!section->opened)
	{
		Parser in = open_section(reader, section);

		*presence = (PresenceReader){.codes = words_open(&in, reader->row_count, reader->arena)};
		if (in.left > 0)
		{
			presence->times = words_open(&in, reader->row_count, reader->arena);
			presence->expiries = words_open(&in, reader->row_count, reader->arena);
		}
	}
	return presence;
}

/* How many rows before this one have a value. */
static inline int
rank_of(BlockReader *reader, PresenceReader *presence, int row)
{
	if (!presence)
		return row;
	if (!presence->ranks)
	{
		int *ranks = ARENA_ARRAY(reader->arena, int, reader->row_count + 1);

		ranks[0] = 0;
		for (int i = 0; i < reader->row_count; i++)
			ranks[i + 1] = ranks[i] + presence_has_value(words_get(presence->codes, i));
		presence->ranks = ranks;
	}
	return presence->ranks[row];
}

/* The caller has seen that the column has a value. */
static inline const ValueReader *
column_values(BlockReader *reader, int stored, PresenceReader *presence)
{
	return values_of(reader, column_presence(reader, stored) + 1,
					 rank_of(reader, presence, reader->row_count), reader->layout.types[stored]);
}

/* Sets all of a cell but its value. */
static inline void
read_cell(BlockReader *reader, PresenceReader *presence, int row, const int64_t *stamp, Cell *cell)
{
	int64_t code = presence ? words_get(presence->codes, row) : PRESENCE_WRITTEN;

	if (code == PRESENCE_WRITTEN)
		*cell = (Cell){CELL_WRITTEN, stamp[STAMP_TIME], stamp[STAMP_EXPIRY], {0}};
	else if (code == PRESENCE_ABSENT)
		cell->state = CELL_ABSENT;
	else if (code == PRESENCE_DELETED)
		*cell = (Cell){CELL_DELETED, stamp[STAMP_TIME], stamp[STAMP_MADE], {0}};
	else if ((code == PRESENCE_WRITTEN_APART || code == PRESENCE_DELETED_APART) && presence->times)
		*cell = (Cell){code == PRESENCE_WRITTEN_APART ? CELL_WRITTEN : CELL_DELETED,
					   words_get(presence->times, row),
					   words_get(presence->expiries, row),
					   {0}};
	else
		host_corrupt(&reader->place, "cell has an invalid presence");
}

static void
read_stamp(BlockReader *reader, int row, int64_t *stamp)
{
	if (!reader->stamps[STAMP_TIME])
	{
		Parser in = open_section(reader, section_of(reader, SECTION_STAMPS));

		for (int part = STAMP_TIME; part <= STAMP_MADE; part++)
			reader->stamps[part] = words_open(&in, reader->row_count, reader->arena);
	}
	for (int part = STAMP_TIME; part <= STAMP_MADE; part++)
		stamp[part] = words_get(reader->stamps[part], row);
}

void
block_row(BlockReader *reader, int index, const bool *wanted, Row *row)
{
	const Schema *schema = reader->schema;
	int64_t stamp[STAMP_MADE + 1];
	Cell deletion;

	reader->rows_decoded = true;
	read_stamp(reader, index, stamp);
	read_cell(reader, presence_of(reader, section_of(reader, SECTION_DELETIONS)), index, stamp,
			  &deletion);
	row->deletion =
		deletion.state == CELL_DELETED ? (Tombstone){deletion.time, deletion.expiry} : NO_TOMBSTONE;
	read_cell(reader, presence_of(reader, section_of(reader, SECTION_ROW_MARKERS)), index, stamp,
			  &row->marker);

	for (int i = 0; i < schema->column_count; i++)
	{
		int stored = reader->layout.stored_as[i];
		Cell *cell = &row->cells[i];
		PresenceReader *presence;

		cell->state = CELL_ABSENT;
		if (stored < 0)
			continue;
		presence = presence_of(reader, column_presence(reader, stored));
		read_cell(reader, presence, index, stamp, cell);

		/* Whether a collection is alive shows only in its bytes. */
		if (cell->state == CELL_WRITTEN && (!wanted || wanted[schema->key_count + i] ||
											schema->columns[i].role == COLUMN_COLLECTION))
			cell->value = values_get(column_values(reader, stored, presence),
									 rank_of(reader, presence, index));
	}
}

static void
read_dense(const ValueReader *values, RowSpan span, Vector *vector)
{
	int lowest = span.backward ? span.first - span.count + 1 : span.first;
	const int64_t *decoded = values->words ? words_range(values->words, lowest, span.count) : NULL;
	int64_t *words = vector->words;

	vector->has_nulls = false;
	if (!decoded || values->string_count > 0)
	{
		for (int i = 0; i < span.count; i++)
		{
			int index = span.backward ? span.count - 1 - i : i;

			vector_set(vector, i, values_string(values, decoded ? decoded[index] : lowest + index));
		}
	}
	else if (span.backward)
	{
		for (int i = 0; i < span.count; i++)
			words[i] = decoded[span.count - 1 - i];
	}
	else
		memcpy(words, decoded, sizeof(int64_t) * (size_t) span.count);
}

/* "presence" is NULL if the run lacks the column. */
static void
read_sparse(BlockReader *reader, int stored, PresenceReader *presence, RowSpan span, Vector *vector)
{
	vector->has_nulls = false;
	for (int i = 0; i < span.count; i++)
	{
		int row = span.backward ? span.first - i : span.first + i;
		bool null = !presence || rank_of(reader, presence, row) == presence->ranks[row + 1];

		vector->nulls[i] = null;
		vector->has_nulls |= null;
		vector_set(vector, i,
				   null
					   ? (Value){0}
					   : values_get(column_values(reader, stored, presence), presence->ranks[row]));
	}
}

void
block_vector(BlockReader *reader, int field, RowSpan span, Vector *vector)
{
	int stored;
	PresenceReader *presence;

	reader->rows_decoded = true;
	if (field < reader->schema->key_count)
	{
		read_dense(key_values(reader, field), span, vector);
		return;
	}
	stored = reader->layout.stored_as[field - reader->schema->key_count];
	presence = stored < 0 ? NULL : presence_of(reader, column_presence(reader, stored));
	if (stored >= 0 && !presence)
		read_dense(column_values(reader, stored, NULL), span, vector);
	else
		read_sparse(reader, stored, presence, span, vector);
}

bool
block_column_is_full(BlockReader *reader, int column)
{
	int stored = reader->layout.stored_as[column];

	return stored >= 0 && rank_of(reader, presence_of(reader, column_presence(reader, stored)),
								  reader->row_count) == reader->row_count;
}

static void
read_extremes(BlockReader *reader)
{
	Parser in = open_section(reader, section_of(reader, SECTION_EXTREMES));
	int64_t *pair = ARENA_ARRAY(reader->arena, int64_t, 2 * reader->layout.column_count);

	reader->extremes = pair;
	for (int i = 0; i < reader->layout.column_count; i++, pair += 2)
	{
		if (reader->layout.types[i].kind == VALUE_BYTES)
			continue;
		pair[0] = parse_signed(&in);
		pair[1] = wrapping_add(pair[0], (int64_t) parse_varint(&in));
	}
}

bool
block_column_extremes(BlockReader *reader, int column, int64_t *least, int64_t *most)
{
	ptrdiff_t stored = reader->layout.stored_as[column];

	if (stored < 0 || column_presence(reader, (int) stored)[1].stored.size == 0)
		return false;
	if (!reader->extremes)
		read_extremes(reader);
	*least = reader->extremes[2 * stored];
	*most = reader->extremes[2 * stored + 1];
	return true;
}
