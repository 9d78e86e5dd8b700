/*
 * check_rows.c
 *	  Random queries through the reader, against the model.
 */
#include "engine/read/reader.h"
#include "harness/test.h"
#include "model/model.h"

#define MAX_PREDICATES 2

typedef struct Query
{
	const Model *model;
	const Shape *shape;
	Schema schema;
	Arena *arena;
	bool wanted[SHAPE_FIELDS];
	Predicate predicates[MAX_PREDICATES];
	ReadCommand command;
	const Condition *condition; /* may be NULL */
	ReadLimits limits;          /* counted down by the model */

	/* Where the engine has got to. */
	Reader *reader;
	const Batch *batch;
	int used;
	ByteBuf key;

	/* Where the model has. */
	int partition;
	int64_t partition_left;
	ModelRow head;
	int row;
	ModelRow cells;
} Query;

static const Column *
column_of(const Query *query, int field)
{
	return field < query->schema.key_count
			   ? NULL
			   : &query->schema.columns[field - query->schema.key_count];
}

static const ModelColumn *
expected_column(const Query *query, int field)
{
	const ModelRow *row = column_of(query, field)->is_static ? &query->head : &query->cells;

	return &row->columns[field - query->schema.key_count];
}

/* Returns NULL for a NULL. */
static const Value *
expected_value(const Query *query, int field)
{
	const Shape *shape = query->shape;
	const ModelColumn *column;

	if (field < query->schema.key_count)
	{
		if (query->row == NO_ROW && field >= query->schema.partition_key_count)
			return NULL;
		return &shape->domains[field]
					.values[shape_digit(shape, field, query->partition, query->row)];
	}
	column = expected_column(query, field);
	return model_column_is_live(column, query->command.now) ? &column->cells[0].value : NULL;
}

static bool
passes_predicates(const Query *query)
{
	static const int outcomes[] = {PASS_LESS, PASS_EQUAL, PASS_GREATER};

	for (int i = 0; i < query->command.predicate_count; i++)
	{
		const Predicate *predicate = &query->predicates[i];
		ValueKind kind = schema_field_type(&query->schema, predicate->field).kind;
		const Value *value = expected_value(query, predicate->field);
		int outcome =
			value ? outcomes[compare_values(kind, *value, predicate->operand) + 1] : PASS_NULL;

		if (!(predicate->passes & outcome))
			return false;
	}
	return true;
}

static bool
is_shown(const Query *query)
{
	for (int field = query->schema.key_count; field < schema_field_count(&query->schema); field++)
	{
		if (column_of(query, field)->required && !expected_value(query, field))
			return false;
	}
	return model_row_is_live(&query->schema, &query->cells, query->command.now);
}

/* A collection's own time does not reach a vector, so only its live values are compared. */
static void
check_collection(const Query *query, int field, Value actual)
{
	const ModelColumn *expected = expected_column(query, field);
	ModelColumn found;

	model_collection_import(&(Cell){CELL_WRITTEN, 0, NEVER, actual}, &found);
	for (int path = 0; path < PATH_COUNT; path++)
	{
		bool live = cell_is_live(&expected->cells[path], query->command.now);

		CHECK(cell_is_live(&found.cells[path], query->command.now) == live);
		CHECK(!live ||
			  same_value(VALUE_BYTES, found.cells[path].value, expected->cells[path].value));
	}
}

static void
check_field(const Query *query, int field)
{
	const Vector *vector = &query->batch->vectors[field];
	const Column *column = column_of(query, field);
	const Value *expected = expected_value(query, field);
	ValueKind kind = schema_field_type(&query->schema, field).kind;

	CHECK_INT(vector_is_null(vector, query->used), ==, !expected);
	if (!expected)
		return;
	if (!column)
		CHECK(compare_values(kind, vector_value(vector, query->used), *expected) == 0);
	else if (column->role == COLUMN_COLLECTION)
		check_collection(query, field, vector_value(vector, query->used));
	else
		CHECK(same_value(kind, vector_value(vector, query->used), *expected));
}

static void
check_key(Query *query)
{
	const Batch *batch = query->batch;
	bool known = true;

	CHECK(bytes_equal(batch->partition, query->shape->partitions[query->partition]));
	CHECK_INT(batch->bare, ==, query->row == NO_ROW);
	for (int field = query->schema.partition_key_count; field < query->schema.key_count; field++)
		known &= query->wanted[field];
	if (batch->bare || (!known && !batch->row))
		return;
	batch_clustering(&query->schema, batch, query->used, &query->key);
	CHECK(bytes_equal(buf_bytes(&query->key), query->shape->rows[query->row]));
}

/* The model's current row must be the engine's next. */
static void
check_next_row(Query *query)
{
	if (!query->batch || query->used == query->batch->count)
	{
		CHECK(query->reader && (query->batch = reader_next(query->reader)));
		CHECK_INT(query->batch->count, >, 0);
		query->used = 0;
	}
	check_key(query);
	CHECK(query->batch->row ||
		  model_row_newest(&query->cells, query->command.now) <= query->command.singly_after);
	for (int field = 0; field < schema_field_count(&query->schema); field++)
	{
		if (query->wanted[field])
			check_field(query, field);
	}
	query->used++;
}

/* Puts a live row through the conditions and the limits. */
static void
offer_row(Query *query)
{
	if ((query->condition &&
		 !condition_holds(query->shape, query->condition, query->partition, query->row)) ||
		!passes_predicates(query) || query->partition_left == 0 || query->limits.rows == 0)
		return;
	query->partition_left--;
	if (query->limits.offset > 0)
		query->limits.offset--;
	else
	{
		query->limits.rows--;
		check_next_row(query);
	}
}

static void
offer_partition(Query *query, int partition, Span span, bool windowed)
{
	bool has_rows = false;

	query->partition = partition;
	query->partition_left = query->limits.per_partition;
	model_read(query->model, partition, NO_ROW, &query->head);
	for (int step = 0; step <= span.high - span.low; step++)
	{
		int position = query->schema.reversed ? span.high - step : span.low + step;

		query->row = query->shape->positions[position].row;
		if (query->shape->positions[position].bound.side != SIDE_AT ||
			!query->model->partitions[partition].rows[query->row])
			continue;
		model_read(query->model, partition, position, &query->cells);
		if (!is_shown(query))
			continue;
		has_rows = true;
		offer_row(query);
	}

	query->row = NO_ROW;
	query->cells = query->head;
	if (!has_rows && !windowed && query->command.bare_statics && is_shown(query))
		offer_row(query);
}

/* "reader" is NULL if the engine passed over the partition, which must then show nothing. */
static void
check_partition(Query *query, Reader *reader, int partition, Bytes key)
{
	bool windowed = reader && random_percent(15);
	Span span = windowed ? span_random(query->shape) : (Span){0, query->shape->position_count - 1};
	Slice window = span_slice(query->shape, span, query->schema.reversed);

	query->reader = reader;
	query->batch = NULL;
	if (reader)
		reader_enter(reader, key, windowed ? &window : NULL);
	offer_partition(query, partition, span, windowed);
	if (query->batch)
		CHECK_INT(query->used, ==, query->batch->count);
	CHECK(!reader || !reader_next(reader));
}

/* Now and then this strays to another partition, as a merge of several partitions does. */
static void
check_scan(Query *query, Reader *reader)
{
	const Shape *shape = query->shape;
	Bytes found;
	bool has_found = reader_find_partition(reader, &found);

	for (int step = 0; step < shape->partition_count; step++)
	{
		int partition =
			query->command.partitions_backward ? shape->partition_count - 1 - step : step;
		int other = random_below(shape->partition_count);

		if (!has_found || !bytes_equal(found, shape->partitions[partition]))
		{
			check_partition(query, NULL, partition, (Bytes){0});
			continue;
		}
		check_partition(query, reader, partition, found);
		if (random_percent(5))
			check_partition(query, reader, other, shape->partitions[other]);
		has_found = reader_find_partition(reader, &found);
	}
	CHECK(!has_found);
}

/* A scan that is given up midway must leave nothing behind for the next. */
static void
abandon_scan(Reader *reader)
{
	Bytes partition;

	reader_start(reader, NULL, NO_READ_LIMITS);
	while (random_percent(70) && reader_find_partition(reader, &partition))
	{
		reader_enter(reader, partition, NULL);
		while (random_percent(70) && reader_next(reader))
			;
	}
}

static void
choose_predicates(Query *query)
{
	query->command.predicate_count = 0;
	for (int tries = RANDOM_OF(0, 0, 0, 1, 2); tries > 0; tries--)
	{
		int field = random_below(schema_field_count(&query->schema));
		const Column *column = column_of(query, field);
		ValueType type = schema_field_type(&query->schema, field);

		if (query->wanted[field] && (!column || column->role == COLUMN_PLAIN))
			query->predicates[query->command.predicate_count++] =
				(Predicate){field, random_between(1, 15), random_value(type, query->arena)};
	}
}

static int64_t
random_limit(int percent, int64_t otherwise)
{
	return random_percent(percent) ? random_below(RANDOM_OF(3, 10, 300)) : otherwise;
}

static void
start_scan(Query *query, Reader *reader)
{
	choose_predicates(query);
	query->condition =
		random_percent(50) ? condition_random(query->shape, random_below(4), query->arena) : NULL;
	query->limits.per_partition = random_limit(20, NO_LIMIT);
	query->limits.offset = random_limit(20, 0);
	query->limits.rows = random_limit(25, NO_LIMIT);
	reader_start(reader, query->condition ? query->condition->keys : NULL, query->limits);
}

static void
choose_command(Query *query, int64_t now)
{
	ReadCommand *command = &query->command;
	int wanted_percent = RANDOM_OF(0, 50, 100, 100);

	for (int field = 0; field < SHAPE_FIELDS; field++)
		query->wanted[field] = random_percent(wanted_percent);
	*command = (ReadCommand){.now = now, .wanted = query->wanted, .predicates = query->predicates};
	command->partitions_backward = random_percent(50);
	command->bare_statics = random_percent(80);
	command->singly_after = random_percent(70) ? INT64_MAX : NO_TIME;
	if (random_percent(10))
		command->singly_after = query->model->forgotten.written_before + random_below(20);
}

void
check_rows(const Model *model, Store *store, Arena *arena)
{
	Query query = {.model = model, .shape = model->shape, .arena = arena, .key = buf_make(arena)};
	Reader *reader;

	query.schema = random_percent(50) ? schema_reverse(store->schema) : *store->schema;
	choose_command(&query, store->now + RANDOM_OF(0, 0, 0, 5));
	reader = reader_create(store_merge(store, &query.schema, arena), &query.command, arena);
	do
	{
		if (random_percent(15))
			abandon_scan(reader);
		start_scan(&query, reader);
		check_scan(&query, reader);
	} while (random_percent(50));
}
