/*
 * model.c
 *	  The rules of the data model, spelt out.
 */
#include "model/model.h"

#include "engine/row/collection.h"
#include "harness/test.h"

static const Bytes paths[PATH_COUNT] = {
	{NULL, 0}, {(const uint8_t *) "a", 1}, {(const uint8_t *) "ab", 2}};

Model *
model_create(const Shape *shape, Arena *arena)
{
	Model *model = ARENA_NEW(arena, Model);

	*model = (Model){shape, ARENA_ZEROS(arena, ModelPartition, shape->partition_count),
					 NO_PURGE.rule, arena};
	for (int i = 0; i < shape->partition_count; i++)
	{
		ModelPartition *partition = &model->partitions[i];

		partition->rows = ARENA_ZEROS(arena, ModelRow *, shape->row_count);
		partition->ranges = ARENA_ARRAY(arena, Tombstone, shape->position_count);
		for (int position = 0; position < shape->position_count; position++)
			partition->ranges[position] = NO_TOMBSTONE;
	}
	return model;
}

void
model_row_clear(ModelRow *row)
{
	*row = (ModelRow){.deletion = NO_TOMBSTONE};
	for (int i = 0; i < SHAPE_COLUMNS; i++)
		row->columns[i].deletion = NO_TOMBSTONE;
}

static void
write_tombstone(Tombstone *place, Tombstone tombstone)
{
	if (tombstone.time != place->time ? tombstone.time > place->time : tombstone.made > place->made)
		*place = tombstone;
}

/* On a tie: a deletion, then an expiring cell, then one that lasts. */
static int
precedence(const Cell *cell)
{
	return cell->state == CELL_DELETED ? 2 : cell->expiry != NEVER;
}

static bool
beats(const Cell *a, const Cell *b, ValueKind kind)
{
	if (a->time != b->time)
		return a->time > b->time;
	if (precedence(a) != precedence(b))
		return precedence(a) > precedence(b);
	if (a->expiry != b->expiry)
		return a->expiry > b->expiry;
	if (kind == VALUE_BYTES)
		return compare_values(kind, a->value, b->value) > 0;
	return (uint64_t) a->value.word > (uint64_t) b->value.word;
}

static void
write_cell(Cell *place, const Cell *cell, ValueKind kind)
{
	if (cell->state != CELL_ABSENT && (place->state == CELL_ABSENT || beats(cell, place, kind)))
		*place = *cell;
}

void
model_write(Model *model, int partition, int row, const ModelRow *write)
{
	const Schema *schema = &model->shape->schema;
	ModelRow **place = row == NO_ROW ? &model->partitions[partition].head
									 : &model->partitions[partition].rows[row];

	if (!*place)
		model_row_clear(*place = ARENA_NEW(model->arena, ModelRow));
	write_tombstone(&(*place)->deletion, write->deletion);
	write_cell(&(*place)->marker, &write->marker, VALUE_INT);
	for (int i = 0; i < schema->column_count; i++)
	{
		ModelColumn *column = &(*place)->columns[i];

		write_tombstone(&column->deletion, write->columns[i].deletion);
		for (int path = 0; path < PATH_COUNT; path++)
			write_cell(&column->cells[path], &write->columns[i].cells[path],
					   schema->columns[i].type.kind);
	}
}

void
model_delete_range(Model *model, int partition, Span span, Tombstone tombstone)
{
	for (int position = span.low; position < span.high; position++)
		write_tombstone(&model->partitions[partition].ranges[position], tombstone);
}

/* Drops the tombstone if it is covered.  Returns the time up to which the two cover. */
static int64_t
cover_tombstone(Tombstone *tombstone, int64_t cover)
{
	if (tombstone->time <= cover)
		*tombstone = NO_TOMBSTONE;
	return GREATER(cover, tombstone->time);
}

static void
cover_cell(Cell *cell, int64_t cover)
{
	if (cell->time <= cover)
		cell->state = CELL_ABSENT;
}

static int64_t
partition_cover(const ModelPartition *partition)
{
	return partition->head ? partition->head->deletion.time : NO_TIME;
}

Tombstone
model_range(const Model *model, int partition, int position)
{
	Tombstone range = model->partitions[partition].ranges[position];

	cover_tombstone(&range, partition_cover(&model->partitions[partition]));
	return range;
}

void
model_read(const Model *model, int partition, int position, ModelRow *row)
{
	const ModelPartition *written = &model->partitions[partition];
	const ModelRow *stored = written->head;
	int64_t cover = NO_TIME;

	if (position != NO_ROW)
	{
		stored = written->rows[model->shape->positions[position].row];
		cover = GREATER(partition_cover(written), written->ranges[position].time);
	}
	if (!stored)
	{
		model_row_clear(row);
		return;
	}

	*row = *stored;
	cover = cover_tombstone(&row->deletion, cover);
	cover_cell(&row->marker, cover);
	for (int i = 0; i < model->shape->schema.column_count; i++)
	{
		int64_t column_cover = cover_tombstone(&row->columns[i].deletion, cover);

		for (int path = 0; path < PATH_COUNT; path++)
			cover_cell(&row->columns[i].cells[path], column_cover);
	}
}

static bool
is_live(const Cell *cell, int64_t now)
{
	return cell->state == CELL_WRITTEN && now < cell->expiry;
}

bool
model_column_is_live(const ModelColumn *column, int64_t now)
{
	for (int path = 0; path < PATH_COUNT; path++)
	{
		if (is_live(&column->cells[path], now))
			return true;
	}
	return false;
}

bool
model_row_is_live(const Schema *schema, const ModelRow *row, int64_t now)
{
	for (int i = 0; i < schema->column_count; i++)
	{
		if (schema->columns[i].role != COLUMN_SPELLING &&
			model_column_is_live(&row->columns[i], now))
			return true;
	}
	return is_live(&row->marker, now);
}

int64_t
model_row_newest(const ModelRow *row, int64_t now)
{
	int64_t newest = is_live(&row->marker, now) ? row->marker.time : NO_TIME;

	for (int i = 0; i < SHAPE_COLUMNS; i++)
	{
		for (int path = 0; path < PATH_COUNT; path++)
		{
			if (is_live(&row->columns[i].cells[path], now))
				newest = GREATER(newest, row->columns[i].cells[path].time);
		}
	}
	return newest;
}

static bool
may_forget(int64_t time, int64_t ended, PurgeRule rule)
{
	return time < rule.written_before && ended <= rule.made_by;
}

Tombstone
model_forget_tombstone(Tombstone tombstone, PurgeRule rule)
{
	return may_forget(tombstone.time, tombstone.made, rule) ? NO_TOMBSTONE : tombstone;
}

/* Returns whether anything is left. */
static bool
forget_cell(Cell *cell, PurgeRule rule)
{
	if (may_forget(cell->time, cell->expiry, rule))
		cell->state = CELL_ABSENT;
	return cell->state != CELL_ABSENT;
}

static bool
forget_column(ModelColumn *column, PurgeRule rule)
{
	bool left = false;

	column->deletion = model_forget_tombstone(column->deletion, rule);
	for (int path = 0; path < PATH_COUNT; path++)
		left |= forget_cell(&column->cells[path], rule);
	return left || column->deletion.time != NO_TIME;
}

void
model_forget(const Schema *schema, ModelRow *row, PurgeRule rule)
{
	bool left = forget_cell(&row->marker, rule);

	row->deletion = model_forget_tombstone(row->deletion, rule);
	for (int i = 0; i < schema->column_count; i++)
		left |= schema->columns[i].role != COLUMN_SPELLING && forget_column(&row->columns[i], rule);

	/* A spelling does not outlive the rest. */
	if (!left && row->deletion.time == NO_TIME)
		model_row_clear(row);
}

static Cell
export_collection(const ModelColumn *column, Arena *arena)
{
	Element elements[PATH_COUNT];
	int count = 0;

	for (int path = 0; path < PATH_COUNT; path++)
	{
		if (column->cells[path].state != CELL_ABSENT)
			elements[count++] = (Element){paths[path], column->cells[path]};
	}
	return collection_build(column->deletion, elements, count, arena);
}

Row *
model_row_export(const Schema *schema, const ModelRow *from, Arena *arena)
{
	Row *row = row_create(schema, arena);

	row->deletion = from->deletion;
	row->marker = from->marker;
	for (int i = 0; i < schema->column_count; i++)
		row->cells[i] = schema->columns[i].role == COLUMN_COLLECTION
							? export_collection(&from->columns[i], arena)
							: from->columns[i].cells[0];
	return row;
}

void
model_collection_import(const Cell *from, ModelColumn *column)
{
	static const Place place = {"collection", NO_RUN, NO_BLOCK};
	CollectionReader reader = collection_open(from, &place);

	CHECK(from->state == CELL_WRITTEN && from->expiry == NEVER);
	*column = (ModelColumn){.deletion = reader.deletion};
	for (int path = 0; collection_next(&reader); path++)
	{
		while (path < PATH_COUNT && !bytes_equal(paths[path], reader.element.path))
			path++;
		CHECK(path < PATH_COUNT);
		column->cells[path] = reader.element.cell;
	}
}

void
model_row_import(const Schema *schema, const Row *from, ModelRow *row)
{
	model_row_clear(row);
	row->deletion = from->deletion;
	row->marker = from->marker;
	for (int i = 0; i < schema->column_count; i++)
	{
		if (schema->columns[i].role != COLUMN_COLLECTION)
			row->columns[i].cells[0] = from->cells[i];
		else if (from->cells[i].state != CELL_ABSENT)
			model_collection_import(&from->cells[i], &row->columns[i]);
	}
}

static void
check_same_cell(const Cell *actual, const Cell *expected, ValueKind kind)
{
	CHECK_INT(actual->state, ==, expected->state);
	if (expected->state == CELL_ABSENT)
		return;
	CHECK_INT(actual->time, ==, expected->time);
	CHECK_INT(actual->expiry, ==, expected->expiry);
	CHECK(expected->state == CELL_DELETED || same_value(kind, actual->value, expected->value));
}

void
check_same_column(const Column *column, const ModelColumn *actual, const ModelColumn *expected)
{
	CHECK(tombstone_equal(actual->deletion, expected->deletion));
	for (int path = 0; path < PATH_COUNT; path++)
		check_same_cell(&actual->cells[path], &expected->cells[path], column->type.kind);
}

void
check_same_row(const Schema *schema, const ModelRow *actual, const ModelRow *expected)
{
	CHECK(tombstone_equal(actual->deletion, expected->deletion));
	check_same_cell(&actual->marker, &expected->marker, VALUE_INT);
	for (int i = 0; i < schema->column_count; i++)
		check_same_column(&schema->columns[i], &actual->columns[i], &expected->columns[i]);
}
