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

/* Enough for a cell's id, its stamp, and its word or the size of its string. */
#define MAX_CELL_HEADER (4 * MAX_VARINT_SIZE + 1)

typedef struct Stamp
{
	int64_t time;
	int64_t expiry;
} Stamp;

static inline uint8_t *
put_stamp(uint8_t *at, const Cell *cell, uint8_t flags, Stamp *previous)
{
	if (cell->state == CELL_WRITTEN && cell->time == previous->time &&
		cell->expiry == previous->expiry)
	{
		*at = flags;
		return at + 1;
	}
	flags |= cell->state == CELL_DELETED ? STAMP_DELETED : 0;
	flags |= cell->time != previous->time ? STAMP_TIME : 0;
	flags |= cell->expiry != previous->expiry ? STAMP_EXPIRY : 0;
	*at++ = flags;
	if (flags & STAMP_TIME)
		at = put_signed(at, previous->time = cell->time);
	if (flags & STAMP_EXPIRY)
		at = put_signed(at, previous->expiry = cell->expiry);
	return at;
}

static inline uint8_t *
put_cell(uint8_t *at, const Column *column, const Cell *cell, Stamp *previous)
{
	bool is_bytes = column->type.kind == VALUE_BYTES;
	bool has_value = cell->state == CELL_WRITTEN;
	Value value = cell->value;

	at = put_varint(at, (uint32_t) column->id);
	at = put_stamp(at, cell, is_bytes ? STAMP_BYTES : 0, previous);
	if (!has_value)
		return at;
	if (!is_bytes)
		return put_signed(at, value.word);
	return put_bytes(put_varint(at, (uint64_t) value.word), value_bytes(value));
}

size_t
entry_row_room(const Schema *schema, const Row *row)
{
	return 1 + MAX_TOMBSTONE_SIZE + MAX_CELL_HEADER * (size_t) (1 + schema->column_count) +
		   row_string_size(schema, row);
}

uint8_t *
entry_put_row(uint8_t *at, const Schema *schema, const Row *row)
{
	Stamp previous = {PENDING_TIME, NEVER};
	bool has_deletion = tombstone_exists(row->deletion);
	bool has_marker = row->marker.state == CELL_WRITTEN;
	const Column *column = schema->columns;

	*at++ = (has_deletion ? ENTRY_DELETION : 0) | (has_marker ? ENTRY_MARKER : 0);
	if (has_deletion)
		at = put_tombstone(at, row->deletion);
	if (has_marker)
		at = put_stamp(at, &row->marker, 0, &previous);
	for (const Cell *cell = row->cells, *end = cell + schema->column_count; cell < end;
		 cell++, column++)
	{
		if (cell->state != CELL_ABSENT)
			at = put_cell(at, column, cell, &previous);
	}
	return at;
}

void
entry_write_row(ByteBuf *out, const Schema *schema, const Row *row)
{
	buf_extend_to(out, entry_put_row(buf_reserve(out, entry_row_room(schema, row)), schema, row));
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

/* Updates the previous stamp, and returns the flags. */
static inline uint8_t
parse_stamp(Parser *in, int64_t tick, Stamp *stamp)
{
	uint8_t flags = parse_byte(in);

	if (!(flags & (STAMP_TIME | STAMP_EXPIRY)))
		return flags;
	if (flags & STAMP_TIME)
	{
		stamp->time = parse_signed(in);
		if (stamp->time == PENDING_TIME)
			stamp->time = tick;
	}
	if (flags & STAMP_EXPIRY)
		stamp->expiry = parse_signed(in);
	return flags;
}

static inline Value
parse_value(Parser *in, uint8_t flags)
{
	if (flags & STAMP_DELETED)
		return (Value){0};
	return (flags & STAMP_BYTES) ? value_of_bytes(parse_string(in))
								 : (Value){parse_signed(in), NULL};
}

static inline bool
fits_column(const Column *column, uint8_t flags, Value value)
{
	bool is_bytes = (flags & STAMP_BYTES) != 0;

	if (is_bytes != (column->type.kind == VALUE_BYTES))
		return false;
	if (flags & STAMP_DELETED)
		return column->role == COLUMN_PLAIN;
	return !is_bytes || column->type.width == 0 || value.word == column->type.width;
}

/* Works on a copy, so that the caller's parser can stay in registers. */
static inline Parser
parse_deletion(Parser in, Row *row)
{
	row->deletion = tombstone_parse(&in);
	return in;
}

void
entry_parse_row(Parser in, int64_t tick, const Schema *schema, Row *row)
{
	Stamp stamp = {tick, NEVER};
	uint8_t parts = parse_byte(&in);
	const Column *column = schema->columns;
	Cell *cell = row->cells;
	const Cell *end = cell + schema->column_count;

	parser_require(&in, (parts & ~(ENTRY_DELETION | ENTRY_MARKER)) == 0, "entry is not a row");
	row->deletion = NO_TOMBSTONE;
	row->marker.state = CELL_ABSENT;
	if (parts & ENTRY_DELETION)
		in = parse_deletion(in, row);
	if (parts & ENTRY_MARKER)
	{
		parser_require(&in, !(parse_stamp(&in, tick, &stamp) & STAMP_DELETED),
					   "row marker is invalid");
		row->marker = (Cell){CELL_WRITTEN, stamp.time, stamp.expiry, {0}};
	}

	while (in.left > 0)
	{
		int id = parse_count(&in, MAX_COLUMNS);
		uint8_t flags = parse_stamp(&in, tick, &stamp);
		Value value = parse_value(&in, flags);

		for (; cell < end && column->id < id; column++)
			(cell++)->state = CELL_ABSENT;
		if (cell == end || column->id != id)
			continue;
		parser_require(&in, fits_column(column++, flags, value), "cell does not fit its column");
		*cell++ = (Cell){(flags & STAMP_DELETED) ? CELL_DELETED : CELL_WRITTEN, stamp.time,
						 stamp.expiry, value};
	}
	while (cell < end)
		(cell++)->state = CELL_ABSENT;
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
