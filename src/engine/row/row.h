/*
 * row.h
 *	  Cells, tombstones and rows, and the rules that merge them.
 *
 * All times are microseconds since 1970.  A partition's head is a row too: its
 * deletion is the partition's, and its cells are the statics.
 */
#ifndef CLUSTORE_ENGINE_ROW_H
#define CLUSTORE_ENGINE_ROW_H

#include "engine/schema.h"

/* Below every write time. */
#define NO_TIME INT64_MIN

/* The expiry of what does not expire. */
#define NEVER INT64_MAX

/* Stands for the clock's time until a memtable is sealed. */
#define PENDING_TIME INT64_MAX

/* Real write times lie within this distance of zero. */
#define MAX_WRITE_TIME (INT64_C(1) << 62)

typedef struct Tombstone
{
	int64_t time; /* covers writes up to and including this; NO_TIME: none */
	int64_t made; /* when, by the wall clock */
} Tombstone;

#define NO_TOMBSTONE ((Tombstone){NO_TIME, 0})

typedef enum CellState
{
	CELL_ABSENT,
	CELL_WRITTEN,
	CELL_DELETED,
} CellState;

typedef struct Cell
{
	CellState state;
	int64_t time;
	int64_t expiry; /* of a deleted cell: when the deletion was made */
	Value value;
} Cell;

typedef struct Row
{
	Tombstone deletion;
	Cell marker; /* has no value; keeps a row with no other cell alive */
	Cell *cells; /* one for each column of the schema */
} Row;

/* A summary of the times in some data. */
typedef struct TimeStats
{
	int64_t oldest; /* write times, tombstones' included */
	int64_t newest;
	int64_t first_expiry; /* of written cells */
	int64_t last_expiry;
	int64_t last_made; /* of tombstones, deleted cells included */
	int64_t tombstones;
} TimeStats;

#define NO_TIME_STATS ((TimeStats){INT64_MAX, NO_TIME, NEVER, NO_TIME, NO_TIME, 0})

/* What may be forgotten: tombstones and expired cells that pass both tests. */
typedef struct PurgeRule
{
	int64_t made_by;        /* made, or expired, at or before this */
	int64_t written_before; /* and with a write time below this */
} PurgeRule;

static inline bool
tombstone_exists(Tombstone tombstone)
{
	return tombstone.time != NO_TIME;
}

static inline bool
tombstone_equal(Tombstone a, Tombstone b)
{
	return a.time == b.time && a.made == b.made;
}

static inline Tombstone
tombstone_newer(Tombstone a, Tombstone b)
{
	return a.time > b.time || (a.time == b.time && a.made > b.made) ? a : b;
}

/* The tombstone, unless it adds nothing to "cover". */
static inline Tombstone
tombstone_beyond(Tombstone tombstone, Tombstone cover)
{
	return tombstone.time > cover.time ? tombstone : NO_TOMBSTONE;
}

static inline Tombstone
tombstone_purge(Tombstone tombstone, PurgeRule rule)
{
	return tombstone.made <= rule.made_by && tombstone.time < rule.written_before ? NO_TOMBSTONE
																				  : tombstone;
}

#define MAX_TOMBSTONE_SIZE (1 + 2 * MAX_VARINT_SIZE)

extern uint8_t *put_tombstone(uint8_t *at, Tombstone tombstone);
extern void tombstone_write(ByteBuf *out, Tombstone tombstone);
extern Tombstone tombstone_parse(Parser *in);

/* These three look at the cell alone, not into a collection. */
static inline bool
cell_is_live(const Cell *cell, int64_t now)
{
	return cell->state == CELL_WRITTEN && cell->expiry > now;
}

static inline bool
cell_is_purgeable(const Cell *cell, PurgeRule rule)
{
	return cell->expiry <= rule.made_by && cell->time < rule.written_before;
}

extern void stats_add_cell(TimeStats *stats, const Cell *cell);

/* The tie rule: does "a" replace "b"? */
extern bool cell_supersedes(const Cell *a, const Cell *b, ValueKind kind);

extern bool column_is_live(const Column *column, const Cell *cell, int64_t now, const Place *place);

extern Row *row_create(const Schema *schema, Arena *arena);

static inline void
row_clear(const Schema *schema, Row *row)
{
	row->deletion = NO_TOMBSTONE;
	row->marker.state = CELL_ABSENT;
	for (Cell *cell = row->cells, *end = cell + schema->column_count; cell < end; cell++)
		cell->state = CELL_ABSENT;
}

/* The size of all the byte strings in its cells. */
static inline size_t
row_string_size(const Schema *schema, const Row *row)
{
	size_t size = 0;

	for (int i = 0; i < schema->column_count; i++)
	{
		if (schema->columns[i].type.kind == VALUE_BYTES && row->cells[i].state == CELL_WRITTEN)
			size += (size_t) row->cells[i].value.word;
	}
	return size;
}

/* Copies the cells but not their bytes; row_keep() then moves those into an arena. */
extern void row_assign(const Schema *schema, Row *row, const Row *from);
extern void row_keep(const Schema *schema, Row *row, Arena *arena);

/*
 * These change "row" in place.  It may come to point at the bytes of "other",
 * and at collections built in "arena".  row_shadow() drops what the tombstone
 * or the row's own deletion covers.
 */
extern void row_merge(const Schema *schema, Row *row, const Row *other, Arena *arena);
extern void row_shadow(const Schema *schema, Row *row, Tombstone cover, Arena *arena);
extern void row_purge(const Schema *schema, Row *row, PurgeRule rule, Arena *arena);

/* Does it hold nothing worth storing, or anything to show? */
extern bool row_is_empty(const Schema *schema, const Row *row);
extern bool row_is_live(const Schema *schema, const Row *row, int64_t now);

extern void stats_add_tombstone(TimeStats *stats, Tombstone tombstone);
extern void stats_add_row(TimeStats *stats, const Schema *schema, const Row *row);
extern void stats_add(TimeStats *stats, const TimeStats *more);
extern TimeStats row_stats(const Schema *schema, const Row *row);

#endif
