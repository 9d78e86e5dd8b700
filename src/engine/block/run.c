/*
 * run.c
 *	  The bytes of a run's header.
 *
 *	  version, numbers, first and last partition key, lowest and highest
 *	  clustering position, layout, checksum
 *
 *	  layout	partition key columns, key columns, (kind, width, descending)...,
 *				columns, (id, kind, width, role)...
 *
 * Static columns are not listed: heads name their own columns.
 */
#include "engine/block/run.h"

#include "engine/block/block.h"

#define MAX_WIDTH 32767

/* The header's numbers, in their stored order, which is frozen. */
static const size_t number_offsets[] = {
	offsetof(RunHeader, created),
	offsetof(RunHeader, partitions),
	offsetof(RunHeader, rows),
	offsetof(RunHeader, heads),
	offsetof(RunHeader, ranges),
	offsetof(RunHeader, blocks),
	offsetof(RunHeader, raw_bytes),
	offsetof(RunHeader, stored_bytes),
	offsetof(RunHeader, stats.oldest),
	offsetof(RunHeader, stats.newest),
	offsetof(RunHeader, stats.first_expiry),
	offsetof(RunHeader, stats.last_expiry),
	offsetof(RunHeader, stats.last_made),
	offsetof(RunHeader, stats.tombstones),
};

#define NUMBER_COUNT (sizeof(number_offsets) / sizeof(number_offsets[0]))

/* No run is this large, and sums over runs that are smaller cannot overflow. */
#define MAX_COUNT (INT64_C(1) << 48)

static void
write_type(ByteBuf *out, ValueType type)
{
	buf_put_byte(out, type.kind);
	buf_put_varint(out, (uint64_t) type.width);
}

static void
write_layout(ByteBuf *out, const Schema *schema)
{
	int stored = 0;

	buf_put_varint(out, (uint64_t) schema->partition_key_count);
	buf_put_varint(out, (uint64_t) schema->key_count);
	for (int i = 0; i < schema->key_count; i++)
	{
		write_type(out, schema->keys[i].type);
		buf_put_byte(out, schema->keys[i].descending);
	}

	for (int i = 0; i < schema->column_count; i++)
		stored += !schema->columns[i].is_static;
	buf_put_varint(out, (uint64_t) stored);
	for (int i = 0; i < schema->column_count; i++)
	{
		if (schema->columns[i].is_static)
			continue;
		buf_put_varint(out, (uint64_t) schema->columns[i].id);
		write_type(out, schema->columns[i].type);
		buf_put_byte(out, schema->columns[i].role);
	}
}

void
run_header_write(ByteBuf *out, const RunHeader *header, const Schema *schema)
{
	out->size = 0;
	buf_put_byte(out, FORMAT_VERSION);
	for (size_t i = 0; i < NUMBER_COUNT; i++)
		buf_put_signed(out, *(const int64_t *) ((const char *) header + number_offsets[i]));
	buf_put_string(out, header->first_partition);
	buf_put_string(out, header->last_partition);
	bound_write(out, header->clustering.start);
	bound_write(out, header->clustering.end);
	write_layout(out, schema);
	buf_put_checksum(out, block_checksum_seed(header->id, NO_BLOCK));
}

static bool
counts_are_sane(const RunHeader *header)
{
	int64_t all = header->partitions | header->rows | header->heads | header->ranges |
				  header->blocks | header->raw_bytes | header->stored_bytes |
				  header->stats.tombstones;

	return all >= 0 && all < MAX_COUNT && header->blocks > 0 && header->partitions > 0;
}

void
run_header_parse(RunHeader *header, int64_t id, Bytes bytes, const Schema *schema)
{
	Place place = {schema->place.table, id, NO_BLOCK};
	Parser in = parser_make_checked(bytes, block_checksum_seed(id, NO_BLOCK), &place);

	parser_require(&in, parse_byte(&in) == FORMAT_VERSION, "format version is unknown");
	header->id = id;
	for (size_t i = 0; i < NUMBER_COUNT; i++)
		*(int64_t *) ((char *) header + number_offsets[i]) = parse_signed(&in);
	parser_require(&in, counts_are_sane(header), "count is out of range");
	header->first_partition = parse_string(&in);
	header->last_partition = parse_string(&in);
	header->clustering.start = bound_parse(&in);
	header->clustering.end = bound_parse(&in);
	header->layout = parse_bytes(&in, in.left);
}

static ValueType
parse_type(Parser *in)
{
	ValueKind kind = (ValueKind) parse_count(in, VALUE_BYTES);

	return (ValueType){kind, parse_count(in, MAX_WIDTH)};
}

static bool
same_type(ValueType a, ValueType b)
{
	return a.kind == b.kind && a.width == b.width;
}

static bool
key_matches(Parser *in, const Schema *schema)
{
	if (parse_count(in, MAX_KEY_COLUMNS) != schema->partition_key_count ||
		parse_count(in, MAX_KEY_COLUMNS) != schema->key_count)
		return false;
	for (int i = 0; i < schema->key_count; i++)
	{
		if (!same_type(parse_type(in), schema->keys[i].type) ||
			parse_byte(in) != schema->keys[i].descending)
			return false;
	}
	return true;
}

RunLayout
run_layout_parse(const RunHeader *header, const Schema *schema, Arena *arena)
{
	Place place = {schema->place.table, header->id, NO_BLOCK};
	Parser in = parser_make(header->layout, &place);
	RunLayout layout;
	int index = 0;

	parser_require(&in, key_matches(&in, schema), "run's key differs from the table's");
	layout.column_count = parse_count(&in, MAX_COLUMNS);
	layout.types = ARENA_ARRAY(arena, ValueType, layout.column_count);
	layout.stored_as = ARENA_ARRAY(arena, int, schema->column_count);
	for (int i = 0; i < schema->column_count; i++)
		layout.stored_as[i] = -1;

	for (int i = 0; i < layout.column_count; i++)
	{
		int id = parse_count(&in, MAX_COLUMNS);
		const Column *column;
		ColumnRole role;

		layout.types[i] = parse_type(&in);
		role = (ColumnRole) parse_count(&in, COLUMN_SPELLING);
		while (index < schema->column_count && schema->columns[index].id < id)
			index++;
		if (index == schema->column_count || schema->columns[index].id != id)
			continue;
		column = &schema->columns[index];
		parser_require(&in,
					   same_type(layout.types[i], column->type) && role == column->role &&
						   !column->is_static,
					   "run's column differs from the table's");
		layout.stored_as[index] = i;
	}
	return layout;
}
