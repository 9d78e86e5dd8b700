/*
 * row.c
 *	  Merging, shadowing and purging rows.
 */
#include "engine/row/row.h"

#include "engine/row/collection.h"

/* An absent tombstone is a single zero byte. */
uint8_t *
put_tombstone(uint8_t *at, Tombstone tombstone)
{
	*at++ = tombstone_exists(tombstone);
	if (!tombstone_exists(tombstone))
		return at;
	return put_signed(put_signed(at, tombstone.time), wrapping_sub(tombstone.made, tombstone.time));
}

void
tombstone_write(ByteBuf *out, Tombstone tombstone)
{
	buf_extend_to(out, put_tombstone(buf_reserve(out, MAX_TOMBSTONE_SIZE), tombstone));
}

Tombstone
tombstone_parse(Parser *in)
{
	int64_t time;

	if (parse_count(in, 1) == 0)
		return NO_TOMBSTONE;
	time = parse_signed(in);
	parser_require(in, time != NO_TIME, "tombstone has no time");
	return (Tombstone){time, wrapping_add(time, parse_signed(in))};
}

/* Words compare as their big-endian bytes would. */
static bool
value_is_greater(Value a, Value b, ValueKind kind)
{
	if (kind == VALUE_BYTES)
		return bytes_compare(value_bytes(a), value_bytes(b)) > 0;
	return (uint64_t) a.word > (uint64_t) b.word;
}

bool
cell_supersedes(const Cell *a, const Cell *b, ValueKind kind)
{
	if (a->state == CELL_ABSENT || b->state == CELL_ABSENT)
		return b->state == CELL_ABSENT;
	if (a->time != b->time)
		return a->time > b->time;
	if (a->state != b->state)
		return a->state == CELL_DELETED;
	if (a->expiry != b->expiry)
		return b->expiry == NEVER || (a->expiry != NEVER && a->expiry > b->expiry);
	return a->state == CELL_WRITTEN && value_is_greater(a->value, b->value, kind);
}

static bool
holds_collection(const Column *column, const Cell *cell)
{
	return column->role == COLUMN_COLLECTION && cell->state == CELL_WRITTEN;
}

bool
column_is_live(const Column *column, const Cell *cell, int64_t now, const Place *place)
{
	if (holds_collection(column, cell))
		return collection_is_live(cell, now, place);
	return cell_is_live(cell, now);
}

Row *
row_create(const Schema *schema, Arena *arena)
{
	Row *row = arena_zalloc(arena, sizeof(Row) + sizeof(Cell) * (size_t) schema->column_count);

	row->deletion = NO_TOMBSTONE;
	row->cells = (Cell *) (row + 1);
	return row;
}

void
row_assign(const Schema *schema, Row *row, const Row *from)
{
	row->deletion = from->deletion;
	row->marker = from->marker;
	memcpy(row->cells, from->cells, sizeof(Cell) * (size_t) schema->column_count);
}

void
row_keep(const Schema *schema, Row *row, Arena *arena)
{
	for (int i = 0; i < schema->column_count; i++)
	{
		Cell *cell = &row->cells[i];

		if (cell->state == CELL_WRITTEN && schema->columns[i].type.kind == VALUE_BYTES)
			cell->value = value_of_bytes(bytes_copy(value_bytes(cell->value), arena));
	}
}

void
row_merge(const Schema *schema, Row *row, const Row *other, Arena *arena)
{
	row->deletion = tombstone_newer(row->deletion, other->deletion);
	if (cell_supersedes(&other->marker, &row->marker, VALUE_INT))
		row->marker = other->marker;

	for (int i = 0; i < schema->column_count; i++)
	{
		const Column *column = &schema->columns[i];
		const Cell *theirs = &other->cells[i];
		Cell *ours = &row->cells[i];

		if (holds_collection(column, ours) && holds_collection(column, theirs))
			*ours = collection_merge(ours, theirs, &schema->place, arena);
		else if (cell_supersedes(theirs, ours, column->type.kind))
			*ours = *theirs;
	}
}

void
row_shadow(const Schema *schema, Row *row, Tombstone cover, Arena *arena)
{
	row->deletion = tombstone_beyond(row->deletion, cover);
	cover = tombstone_newer(cover, row->deletion);
	if (!tombstone_exists(cover))
		return;

	if (row->marker.time <= cover.time)
		row->marker.state = CELL_ABSENT;
	for (int i = 0; i < schema->column_count; i++)
	{
		Cell *cell = &row->cells[i];

		if (cell->time <= cover.time)
			cell->state = CELL_ABSENT;
		else if (holds_collection(&schema->columns[i], cell))
			*cell = collection_shadow(cell, cover, &schema->place, arena);
	}
}

void
row_purge(const Schema *schema, Row *row, PurgeRule rule, Arena *arena)
{
	row->deletion = tombstone_purge(row->deletion, rule);
	if (cell_is_purgeable(&row->marker, rule))
		row->marker.state = CELL_ABSENT;
	for (int i = 0; i < schema->column_count; i++)
	{
		Cell *cell = &row->cells[i];

		if (holds_collection(&schema->columns[i], cell))
			*cell = collection_purge(cell, rule, &schema->place, arena);
		else if (cell_is_purgeable(cell, rule))
			cell->state = CELL_ABSENT;
	}
}

bool
row_is_empty(const Schema *schema, const Row *row)
{
	if (row->marker.state != CELL_ABSENT || tombstone_exists(row->deletion))
		return false;
	for (int i = 0; i < schema->column_count; i++)
	{
		if (row->cells[i].state != CELL_ABSENT && schema->columns[i].role != COLUMN_SPELLING)
			return false;
	}
	return true;
}

bool
row_is_live(const Schema *schema, const Row *row, int64_t now)
{
	if (cell_is_live(&row->marker, now))
		return true;
	for (int i = 0; i < schema->column_count; i++)
	{
		const Column *column = &schema->columns[i];

		if (column->role != COLUMN_SPELLING &&
			column_is_live(column, &row->cells[i], now, &schema->place))
			return true;
	}
	return false;
}

static void
stats_add_time(TimeStats *stats, int64_t time)
{
	stats->oldest = LESSER(stats->oldest, time);
	stats->newest = GREATER(stats->newest, time);
}

void
stats_add_tombstone(TimeStats *stats, Tombstone tombstone)
{
	if (!tombstone_exists(tombstone))
		return;
	stats_add_time(stats, tombstone.time);
	stats->last_made = GREATER(stats->last_made, tombstone.made);
	stats->tombstones++;
}

void
stats_add_cell(TimeStats *stats, const Cell *cell)
{
	if (cell->state == CELL_WRITTEN)
	{
		stats_add_time(stats, cell->time);
		stats->first_expiry = LESSER(stats->first_expiry, cell->expiry);
		stats->last_expiry = GREATER(stats->last_expiry, cell->expiry);
	}
	else if (cell->state == CELL_DELETED)
		stats_add_tombstone(stats, (Tombstone){cell->time, cell->expiry});
}

void
stats_add_row(TimeStats *stats, const Schema *schema, const Row *row)
{
	stats_add_tombstone(stats, row->deletion);
	stats_add_cell(stats, &row->marker);
	for (int i = 0; i < schema->column_count; i++)
	{
		const Cell *cell = &row->cells[i];

		if (schema->columns[i].role == COLUMN_PLAIN)
			stats_add_cell(stats, cell);
		else if (holds_collection(&schema->columns[i], cell))
			collection_measure(cell, stats, &schema->place);
		else if (cell->state != CELL_ABSENT)
			stats_add_time(stats, cell->time);
	}
}

void
stats_add(TimeStats *stats, const TimeStats *more)
{
	stats->oldest = LESSER(stats->oldest, more->oldest);
	stats->newest = GREATER(stats->newest, more->newest);
	stats->first_expiry = LESSER(stats->first_expiry, more->first_expiry);
	stats->last_expiry = GREATER(stats->last_expiry, more->last_expiry);
	stats->last_made = GREATER(stats->last_made, more->last_made);
	stats->tombstones += more->tombstones;
}

TimeStats
row_stats(const Schema *schema, const Row *row)
{
	TimeStats stats = NO_TIME_STATS;

	stats_add_row(&stats, schema, row);
	return stats;
}
