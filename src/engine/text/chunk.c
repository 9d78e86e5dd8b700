/*
 * chunk.c
 *	  The bytes of a chunk.
 *
 *	  chunk		compressed (1 byte), body or a zstd frame of it, checksum
 *	  body		clock, layout, record...
 *	  layout	encoding, partition key columns, key columns, (name, order)...,
 *				columns, (name, collection, static, required)...
 *	  record	kind, value..., then an entry or two bounds and a tombstone
 *	  bound		side, partial, count, value...
 *
 * An entry's column ids are places in the layout.
 */
#include "engine/text/chunk.h"

#include "engine/row/collection.h"
#include "engine/row/entry.h"

#define COMPRESSION_LEVEL 1

/* No layout takes a megabyte. */
#define MAX_BODY_SIZE (MAX_RECORDS_SIZE + ((size_t) 1 << 20))

/* zstd turns no fewer than three bytes into one block of output. */
#define MOST_INFLATION (ZSTD_BLOCKSIZE_MAX / 3)

Schema
chunk_schema(const ChunkLayout *layout, const Place *place, Arena *arena)
{
	Column *columns = ARENA_ARRAY(arena, Column, layout->column_count + 1);

	for (int i = 0; i < layout->column_count; i++)
		columns[i] = (Column){
			.id = i,
			.type = {VALUE_BYTES, 0},
			.role = layout->columns[i].collection.size > 0 ? COLUMN_COLLECTION : COLUMN_PLAIN,
			.is_static = layout->columns[i].is_static,
		};
	return (Schema){.place = *place, .column_count = layout->column_count, .columns = columns};
}

ChunkWriter
chunk_writer_make(const ChunkLayout *layout, const Place *place, Arena *arena)
{
	return (ChunkWriter){layout, chunk_schema(layout, place, arena), buf_make(arena),
						 buf_make(arena)};
}

static void
write_values(ByteBuf *out, const TextKey *key)
{
	for (int i = 0; i < key->count; i++)
		buf_put_string(out, key->values[i]);
}

static void
write_bound(ByteBuf *out, const TextBound *bound)
{
	buf_put_byte(out, bound->side == SIDE_AFTER);
	buf_put_byte(out, bound->partial);
	buf_put_varint(out, (uint64_t) bound->prefix.count);
	write_values(out, &bound->prefix);
}

void
chunk_add(ChunkWriter *writer, const ChunkRecord *record)
{
	ByteBuf *out = &writer->records;

	buf_put_byte(out, record->kind);
	write_values(out, &record->key);
	if (record->kind == RECORD_RANGE)
	{
		write_bound(out, &record->start);
		write_bound(out, &record->end);
		tombstone_write(out, record->tombstone);
		return;
	}
	writer->entry.size = 0;
	entry_write_row(&writer->entry, &writer->schema, record->row);
	buf_put_string(out, buf_bytes(&writer->entry));
}

static void
write_chunk_layout(ByteBuf *out, const ChunkLayout *layout)
{
	buf_put_string(out, layout->encoding);
	buf_put_varint(out, (uint64_t) layout->partition_key_count);
	buf_put_varint(out, (uint64_t) layout->key_count);
	for (int i = 0; i < layout->key_count; i++)
	{
		buf_put_string(out, layout->keys[i].name);
		buf_put_string(out, layout->keys[i].order);
	}
	buf_put_varint(out, (uint64_t) layout->column_count);
	for (int i = 0; i < layout->column_count; i++)
	{
		buf_put_string(out, layout->columns[i].name);
		buf_put_string(out, layout->columns[i].collection);
		buf_put_byte(out, layout->columns[i].is_static);
		buf_put_byte(out, layout->columns[i].required);
	}
}

Bytes
chunk_finish(ChunkWriter *writer, int64_t clock, Arena *arena)
{
	ByteBuf body = buf_make(arena);
	ByteBuf out = buf_make(arena);
	size_t size;

	buf_put_signed(&body, clock);
	write_chunk_layout(&body, writer->layout);
	buf_put(&body, buf_bytes(&writer->records));
	writer->records.size = 0;

	buf_put_byte(&out, true);
	size = ZSTD_compressCCtx(host_compressor(), buf_reserve(&out, body.size), body.size, body.data,
							 body.size, COMPRESSION_LEVEL);
	if (ZSTD_isError(size))
	{
		out.data[0] = false;
		buf_put(&out, buf_bytes(&body));
	}
	else
		out.size += size;
	buf_put_checksum(&out, 0);
	return buf_bytes(&out);
}

static bool
parse_flag(Parser *in)
{
	return parse_count(in, 1) == 1;
}

static Parser
open_body(Bytes chunk, const Place *place, Arena *arena)
{
	Parser in = parser_make_checked(chunk, 0, place);
	unsigned long long size;
	uint8_t *body;

	if (!parse_flag(&in))
		return in;
	size = ZSTD_getFrameContentSize(in.at, in.left);
	parser_require(&in, size > 0 && size <= MAX_BODY_SIZE && size / MOST_INFLATION <= in.left,
				   "compressed data has an invalid size");
	body = arena_alloc(arena, (size_t) size);
	parser_require(
		&in, ZSTD_decompressDCtx(host_decompressor(), body, (size_t) size, in.at, in.left) == size,
		"data does not decompress");
	return parser_make((Bytes){body, (size_t) size}, place);
}

static void
parse_chunk_layout(Parser *in, ChunkLayout *layout, Arena *arena)
{
	layout->encoding = parse_string(in);
	layout->partition_key_count = parse_count(in, MAX_KEY_COLUMNS);
	layout->key_count = parse_count(in, MAX_KEY_COLUMNS);
	parser_require(
		in, layout->partition_key_count > 0 && layout->partition_key_count <= layout->key_count,
		"key is invalid");
	for (int i = 0; i < layout->key_count; i++)
	{
		layout->keys[i].name = parse_string(in);
		layout->keys[i].order = parse_string(in);
	}

	layout->column_count = parse_count(in, MAX_COLUMNS);
	layout->columns = ARENA_ARRAY(arena, ChunkColumn, layout->column_count + 1);
	for (int i = 0; i < layout->column_count; i++)
	{
		ChunkColumn *column = &layout->columns[i];

		column->name = parse_string(in);
		column->collection = parse_string(in);
		column->is_static = parse_flag(in);
		column->required = parse_flag(in);
		parser_require(in, i == 0 || bytes_compare(column[-1].name, column->name) < 0,
					   "columns are out of order");
	}
}

static void
parse_values(Parser *in, TextKey *key, int count)
{
	key->count = count;
	for (int i = 0; i < count; i++)
		key->values[i] = parse_string(in);
}

static void
parse_bound(Parser *in, TextBound *bound, int most)
{
	bound->side = parse_flag(in) ? SIDE_AFTER : SIDE_BEFORE;
	bound->partial = parse_flag(in);
	parse_values(in, &bound->prefix, parse_count(in, most));
	parser_require(in, !bound->partial || bound->prefix.count > 0, "bound is invalid");
}

bool
chunk_next(ChunkReader *reader)
{
	const ChunkLayout *layout = &reader->layout;
	int clustering_count = layout->key_count - layout->partition_key_count;
	ChunkRecord *record = &reader->record;
	Parser *in = &reader->in;

	if (in->left == 0)
		return false;
	host_poll();
	record->kind = (RecordKind) parse_count(in, clustering_count > 0 ? RECORD_RANGE : RECORD_ROW);
	parse_values(in, &record->key,
				 record->kind == RECORD_ROW ? layout->key_count : layout->partition_key_count);
	if (record->kind == RECORD_RANGE)
	{
		parse_bound(in, &record->start, clustering_count);
		parse_bound(in, &record->end, clustering_count);
		record->tombstone = tombstone_parse(in);
	}
	else
		entry_parse_row(parser_make(parse_string(in), in->place), NO_TIME, &reader->schema,
						record->row);
	return true;
}

/* A collection's tombstone may lie one below the least write time. */
static void
check_time(const Parser *in, int64_t time)
{
	parser_require(in, time >= -MAX_WRITE_TIME - 1 && time <= MAX_WRITE_TIME,
				   "time is out of range");
}

static void
check_tombstone(const Parser *in, Tombstone tombstone)
{
	if (!tombstone_exists(tombstone))
		return;
	check_time(in, tombstone.time);
	check_time(in, tombstone.made);
}

static void
check_cell(const Parser *in, const Cell *cell)
{
	if (cell->state == CELL_ABSENT)
		return;
	check_time(in, cell->time);
	if (cell->state == CELL_DELETED || cell->expiry != NEVER)
		check_time(in, cell->expiry);
}

static void
check_collection(const Parser *in, const Cell *cell)
{
	CollectionReader collection = collection_open(cell, in->place);

	check_tombstone(in, collection.deletion);
	while (collection_next(&collection))
		check_cell(in, &collection.element.cell);
}

static void
check_row(const ChunkReader *reader, const Row *row, bool is_head)
{
	const Parser *in = &reader->in;

	parser_require(in, !is_head || row->marker.state == CELL_ABSENT, "head has a row marker");
	check_tombstone(in, row->deletion);
	check_cell(in, &row->marker);
	for (int i = 0; i < reader->schema.column_count; i++)
	{
		const Column *column = &reader->schema.columns[i];

		if (row->cells[i].state == CELL_ABSENT)
			continue;
		parser_require(in, column->is_static == is_head, "cell does not fit its column");
		check_cell(in, &row->cells[i]);
		if (column->role == COLUMN_COLLECTION)
			check_collection(in, &row->cells[i]);
	}
}

static void
check_record(const ChunkReader *reader, const ChunkRecord *record)
{
	if (record->kind == RECORD_RANGE)
	{
		parser_require(&reader->in, tombstone_exists(record->tombstone), "tombstone has no time");
		check_tombstone(&reader->in, record->tombstone);
	}
	else
		check_row(reader, record->row, record->kind == RECORD_HEAD);
}

ChunkReader *
chunk_open(Bytes chunk, const Place *place, Arena *arena)
{
	ChunkReader *reader = ARENA_NEW(arena, ChunkReader);
	Parser records;

	reader->in = open_body(chunk, place, arena);
	reader->clock = parse_signed(&reader->in);

	/* Room for the ticks that follow it. */
	parser_require(&reader->in, reader->clock >= 0 && reader->clock <= MAX_WRITE_TIME / 2,
				   "clock is out of range");
	parse_chunk_layout(&reader->in, &reader->layout, arena);
	reader->schema = chunk_schema(&reader->layout, place, arena);
	reader->record.row = row_create(&reader->schema, arena);

	records = reader->in;
	while (chunk_next(reader))
		check_record(reader, &reader->record);
	reader->in = records;
	return reader;
}
