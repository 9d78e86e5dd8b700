/*
 * entry.c
 *	  The bytes of an entry.
 *
 *	  row		flags, [deletion], [marker's stamp], cell...
 *	  cell		column id, stamp, [signed varint or string]
 *	  stamp		flags, [time], [expiry]
 *	  range		flags, start bound, end bound, tombstone
 *
 * A stamp omits the time or expiry that the previous one had.  Before the
 * first, they are PENDING_TIME and NEVER.
 */
#include "engine/row/entry.h"

/* Stored: the numbers are frozen. */
#define ENTRY_RANGE 0x01
#define ENTRY_DELETION 0x02
#define ENTRY_MARKER 0x04

#define STAMP_DELETED 0x01
#define STAMP_TIME 0x02
#define STAMP_EXPIRY 0x04
#define STAMP_BYTES 0x08

static void
write_stamp(ByteBuf *out, const Cell *cell, uint8_t flags, Cell *previous)
{
	flags |= cell->state == CELL_DELETED ? STAMP_DELETED : 0;
	flags |= cell->time != previous->time ? STAMP_TIME : 0;
	flags |= cell->expiry != previous->expiry ? STAMP_EXPIRY : 0;
	buf_put_byte(out, flags);
	if (flags & STAMP_TIME)
		buf_put_signed(out, previous->time = cell->time);
	if (flags & STAMP_EXPIRY)
		buf_put_signed(out, previous->expiry = cell->expiry);
}

void
entry_write_row(ByteBuf *out, const Schema *schema, const Row *row)
{
	Cell previous = {.time = PENDING_TIME, .expiry = NEVER};
	bool has_deletion = tombstone_exists(row->deletion);
	bool has_marker = row->marker.state == CELL_WRITTEN;

	buf_put_byte(out, (has_deletion ? ENTRY_DELETION : 0) | (has_marker ? ENTRY_MARKER : 0));
	if (has_deletion)
		tombstone_write(out, row->deletion);
	if (has_marker)
		write_stamp(out, &row->marker, 0, &previous);

	for (int i = 0; i < schema->column_count; i++)
	{
		const Cell *cell = &row->cells[i];
		bool is_bytes = schema->columns[i].type.kind == VALUE_BYTES;

		if (cell->state == CELL_ABSENT)
			continue;
		buf_put_varint(out, (uint64_t) schema->columns[i].id);
		write_stamp(out, cell, is_bytes ? STAMP_BYTES : 0, &previous);
		if (cell->state == CELL_DELETED)
			continue;
		if (is_bytes)
			buf_put_string(out, value_bytes(cell->value));
		else
			buf_put_signed(out, cell->value.word);
	}
}

void
entry_write_range(ByteBuf *out, const RangeTombstone *range)
{
	buf_put_byte(out, ENTRY_RANGE);
	bound_write(out, range->slice.start);
	bound_write(out, range->slice.end);
	tombstone_write(out, range->tombstone);
}

bool
entry_is_range(Bytes data)
{
	return data.size > 0 && (data.data[0] & ENTRY_RANGE) != 0;
}

/* Updates "cell", which holds the previous stamp, and returns the flags. */
static uint8_t
parse_stamp(Parser *in, int64_t tick, Cell *cell)
{
	uint8_t flags = parse_byte(in);

	cell->state = (flags & STAMP_DELETED) ? CELL_DELETED : CELL_WRITTEN;
	cell->value = (Value){0};
	if (flags & STAMP_TIME)
	{
		cell->time = parse_signed(in);
		if (cell->time == PENDING_TIME)
			cell->time = tick;
	}
	if (flags & STAMP_EXPIRY)
		cell->expiry = parse_signed(in);
	return flags;
}

static bool
fits_column(const Column *column, const Cell *cell, bool is_bytes)
{
	if (is_bytes != (column->type.kind == VALUE_BYTES))
		return false;
	if (cell->state == CELL_DELETED)
		return column->role == COLUMN_PLAIN;
	return !is_bytes || column->type.width == 0 || cell->value.word == column->type.width;
}

void
entry_parse_row(Parser in, int64_t tick, const Schema *schema, Row *row)
{
	Cell cell = {.time = tick, .expiry = NEVER};
	uint8_t flags = parse_byte(&in);
	int index = 0;

	parser_require(&in, (flags & ~(ENTRY_DELETION | ENTRY_MARKER)) == 0, "entry is not a row");
	row_clear(schema, row);
	if (flags & ENTRY_DELETION)
		row->deletion = tombstone_parse(&in);
	if (flags & ENTRY_MARKER)
	{
		parse_stamp(&in, tick, &cell);
		parser_require(&in, cell.state == CELL_WRITTEN, "row marker is invalid");
		row->marker = cell;
	}

	while (in.left > 0)
	{
		int id = parse_count(&in, MAX_COLUMNS);
		bool is_bytes = (parse_stamp(&in, tick, &cell) & STAMP_BYTES) != 0;

		if (cell.state == CELL_WRITTEN)
			cell.value =
				is_bytes ? value_of_bytes(parse_string(&in)) : (Value){parse_signed(&in), NULL};

		while (index < schema->column_count && schema->columns[index].id < id)
			index++;
		if (index == schema->column_count || schema->columns[index].id != id)
			continue;
		parser_require(&in, fits_column(&schema->columns[index], &cell, is_bytes),
					   "cell does not fit its column");
		row->cells[index] = cell;
	}
}

RangeTombstone
entry_parse_range(Parser in)
{
	RangeTombstone range;

	parse_byte(&in);
	range.slice.start = bound_parse(&in);
	range.slice.end = bound_parse(&in);
	range.tombstone = tombstone_parse(&in);
	parser_require(&in,
				   range.slice.start.side != SIDE_AT && range.slice.end.side != SIDE_AT &&
					   bound_compare(range.slice.start, range.slice.end) < 0,
				   "range tombstone is invalid");
	return range;
}

void
entry_measure(const Entry *entry, const Schema *schema, Row *scratch, TimeStats *stats)
{
	Parser in = parser_make(entry->data, &schema->place);

	if (entry_is_range(entry->data))
		stats_add_tombstone(stats, entry_parse_range(in).tombstone);
	else
	{
		entry_parse_row(in, entry->tick, schema, scratch);
		stats_add_row(stats, schema, scratch);
	}
}
