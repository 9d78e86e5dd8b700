/*
 * statement.c
 *	  One buffer's worth of random writes.
 */
#include "model/statement.h"

#include "harness/random.h"

typedef struct Write
{
	int partition;
	int row;
	ModelRow cells;
} Write;

typedef struct Statement
{
	Writer *writer;
	const Habits *habits;
	const Shape *shape;
	int64_t now;
	int64_t tick;
	bool clocked; /* its cells are at PENDING_TIME */
	Memtable *memtable;
	const Row *pattern; /* of the rows that went in as just their values */
	Write *writes;
	int count;
	Arena *arena;
} Statement;

Habits
habits_random(void)
{
	Habits habits;

	habits.updates = RANDOM_OF(0, 0, 10, 50);
	habits.nulls = RANDOM_OF(0, 5, 30);
	habits.omissions = RANDOM_OF(0, 5, 50);
	habits.row_deletions = RANDOM_OF(0, 3, 15);
	habits.range_deletions = RANDOM_OF(0, 3, 10, 30);
	habits.partition_deletions = RANDOM_OF(0, 1, 5);
	habits.expiries = RANDOM_OF(0, 0, 10, 50, 100);
	habits.explicit_times = RANDOM_OF(0, 30, 100);
	habits.loads = RANDOM_OF(2, 10, 30);
	return habits;
}

/* Close to the clock, where it ties with others, or as far back as is allowed. */
static int64_t
explicit_time(const Statement *statement)
{
	int64_t horizon = statement->writer->horizon;
	int64_t time = statement->tick + random_between(-6, 2);

	return random_percent(15) ? horizon : GREATER(time, horizon);
}

static Tombstone
tombstone_random(const Statement *statement)
{
	return (Tombstone){statement->clocked ? statement->tick : explicit_time(statement),
					   statement->now};
}

static Cell
stamp_random(const Statement *statement)
{
	Cell stamp = {CELL_WRITTEN, PENDING_TIME, NEVER, {0}};

	if (!statement->clocked)
		stamp.time = explicit_time(statement);
	if (random_percent(statement->habits->expiries))
		stamp.expiry = statement->now + random_between(1, RANDOM_OF(3, 30));
	return stamp;
}

static Cell
cell_random(const Statement *statement, ValueType type, Cell stamp)
{
	if (random_percent(statement->habits->nulls))
		return (Cell){CELL_DELETED, stamp.time, statement->now, {0}};
	stamp.value = random_value(type, statement->writer->model->arena);
	return stamp;
}

/* Replaces the collection, or changes some of its elements. */
static void
collection_random(const Statement *statement, ModelColumn *column, Cell stamp)
{
	if (stamp.time > statement->writer->horizon && random_percent(50))
		column->deletion = (Tombstone){stamp.time - 1, statement->now};
	for (int path = 0, sure = random_below(PATH_COUNT); path < PATH_COUNT; path++)
	{
		if (path == sure || random_percent(40))
			column->cells[path] = cell_random(statement, (ValueType){VALUE_BYTES, 0}, stamp);
	}
}

/* A head gets statics; a row gets the rest, and a marker unless it is updated. */
static void
cells_random(const Statement *statement, bool is_head, ModelRow *row)
{
	const Schema *schema = &statement->shape->schema;
	Cell stamp = stamp_random(statement);
	bool written = !is_head && !random_percent(statement->habits->updates);

	if (written)
		row->marker = stamp;
	for (int i = 0; i < schema->column_count; i++)
	{
		const Column *column = &schema->columns[i];

		if (column->role == COLUMN_SPELLING && written)
			row->columns[i].cells[0] =
				(Cell){CELL_WRITTEN, stamp.time, NEVER,
					   random_value(column->type, statement->writer->model->arena)};
		if (column->role == COLUMN_SPELLING || column->is_static != is_head ||
			random_percent(statement->habits->omissions))
			continue;
		if (column->role == COLUMN_COLLECTION)
			collection_random(statement, &row->columns[i], stamp);
		else
			row->columns[i].cells[0] = cell_random(statement, column->type, stamp);
		written = true;
	}
}

static bool
is_alike(const Cell *a, const Cell *b)
{
	return a->state == b->state &&
		   (a->state == CELL_ABSENT || (a->time == b->time && a->expiry == b->expiry));
}

/* The first row that may be a pattern becomes the statement's. */
static bool
add_as_values(Statement *statement, Bytes key, const Row *row)
{
	const Schema *schema = &statement->shape->schema;
	Value *values = ARENA_ARRAY(statement->arena, Value, schema->column_count);
	RowValues added = {statement->pattern ? statement->pattern : row, values, 0,
					   row_string_size(schema, row)};

	if (tombstone_exists(row->deletion) || !is_alike(&row->marker, &added.pattern->marker))
		return false;
	for (int i = 0; i < schema->column_count; i++)
	{
		const Cell *cell = &row->cells[i];

		if (!is_alike(cell, &added.pattern->cells[i]) ||
			(cell->state != CELL_ABSENT && schema->columns[i].role == COLUMN_COLLECTION))
			return false;
		if (cell->state == CELL_WRITTEN)
			values[added.count++] = cell->value;
	}
	statement->pattern = added.pattern;
	memtable_add_values(statement->memtable, key, &added);
	return true;
}

static void
add_write(Statement *statement, int partition, int row, bool deletes)
{
	const Shape *shape = statement->shape;
	Write *write = &statement->writes[statement->count++];
	ByteBuf key = buf_make(statement->arena);
	const Row *exported;

	write->partition = partition;
	write->row = row;
	model_row_clear(&write->cells);
	if (deletes)
		write->cells.deletion = tombstone_random(statement);
	else
		cells_random(statement, row == NO_ROW, &write->cells);

	buf_put(&key, shape->partitions[partition]);
	if (row != NO_ROW)
		buf_put(&key, shape->rows[row]);
	exported = model_row_export(&shape->schema, &write->cells, statement->arena);
	if (!add_as_values(statement, buf_bytes(&key), exported))
		memtable_add_row(statement->memtable, buf_bytes(&key), exported);
}

static void
add_range(Statement *statement, int partition)
{
	Span span = span_random(statement->shape);
	RangeTombstone range = {span_slice(statement->shape, span, false), tombstone_random(statement)};

	memtable_add_range(statement->memtable, statement->shape->partitions[partition], &range);
	model_delete_range(statement->writer->model, partition, span, range.tombstone);
}

static void
add_anything(Statement *statement)
{
	const Habits *habits = statement->habits;
	bool clustered = schema_has_clustering(&statement->shape->schema);
	int partition = random_below(statement->shape->partition_count);
	int row = random_below(statement->shape->row_count);

	if (clustered && random_percent(habits->range_deletions))
		add_range(statement, partition);
	else if (clustered && random_percent(habits->partition_deletions))
		add_write(statement, partition, NO_ROW, true);
	else if (clustered && random_percent(15))
		add_write(statement, partition, NO_ROW, false);
	else
		add_write(statement, partition, row, random_percent(habits->row_deletions));
}

/* Rows with neighbouring keys, in key order or with the partitions interleaved. */
static void
add_load(Statement *statement, int count)
{
	int partitions = statement->shape->partition_count;
	int rows = statement->shape->row_count;
	int start = random_below(partitions * rows);
	int stride = RANDOM_OF(1, 1, 1, 2, partitions * rows - 1);
	bool interleaved = random_percent(50);

	for (int i = 0; i < count; i++)
	{
		int number = (start + i * stride) % (partitions * rows);

		add_write(statement, interleaved ? number % partitions : number / rows,
				  interleaved ? number / partitions : number % rows, false);
	}
}

static bool
is_written(const ModelColumn *column)
{
	for (int path = 0; path < PATH_COUNT; path++)
	{
		if (column->cells[path].state != CELL_ABSENT)
			return true;
	}
	return false;
}

/* Under the clock, a later write replaces an earlier one's cells, but single elements add. */
static void
override(const Schema *schema, ModelRow *earlier, const ModelRow *later)
{
	if (later->marker.state != CELL_ABSENT)
		earlier->marker.state = CELL_ABSENT;
	for (int i = 0; i < schema->column_count; i++)
	{
		if (schema->columns[i].role == COLUMN_COLLECTION
				? tombstone_exists(later->columns[i].deletion)
				: is_written(&later->columns[i]))
			earlier->columns[i] = (ModelColumn){.deletion = NO_TOMBSTONE};
	}
}

static void
give_time(ModelRow *row, int64_t tick)
{
	row->marker.time = tick;
	for (int i = 0; i < SHAPE_COLUMNS; i++)
	{
		if (tombstone_exists(row->columns[i].deletion))
			row->columns[i].deletion.time = tick - 1;
		for (int path = 0; path < PATH_COUNT; path++)
			row->columns[i].cells[path].time = tick;
	}
}

static void
apply_to_model(Statement *statement)
{
	Write *end = statement->writes + statement->count;

	for (Write *write = statement->writes; write < end; write++)
	{
		for (const Write *later = write + 1; statement->clocked && later < end; later++)
		{
			if (later->partition == write->partition && later->row == write->row)
				override(&statement->shape->schema, &write->cells, &later->cells);
		}
		if (statement->clocked)
			give_time(&write->cells, statement->tick);
		model_write(statement->writer->model, write->partition, write->row, &write->cells);
	}
}

Memtable *
statement_random(Writer *writer, int64_t now, Arena *arena)
{
	const Shape *shape = writer->model->shape;
	bool load = random_percent(writer->habits.loads);
	int count =
		random_between(1, load ? shape->partition_count * shape->row_count : RANDOM_OF(1, 8));
	Statement statement = {
		.writer = writer,
		.habits = &writer->habits,
		.shape = shape,
		.now = now,
		.tick = ++writer->clock,
		.clocked = !random_percent(writer->habits.explicit_times),
		.memtable = memtable_create(&shape->schema, arena),
		.writes = ARENA_ARRAY(arena, Write, count),
		.arena = arena,
	};

	if (load)
		add_load(&statement, count);
	for (int i = 0; i < count && !load; i++)
		add_anything(&statement);

	/* The real clock is too fine to tie with a time that was given in the same buffer. */
	memtable_seal(statement.memtable, statement.clocked ? statement.tick : MAX_WRITE_TIME);
	apply_to_model(&statement);
	return statement.memtable;
}
