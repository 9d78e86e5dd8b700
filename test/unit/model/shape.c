/*
 * shape.c
 *	  Choosing schemas, keys, spans and conditions.
 */
#include "model/shape.h"

#include "engine/key/key.h"
#include "harness/random.h"

/* Adds a value where it belongs, unless the domain has its equal. */
static void
domain_add(Domain *domain, const KeyColumn *column, Value value)
{
	int place = 0;

	for (; place < domain->count; place++)
	{
		int order = compare_values(column->type.kind, value, domain->values[place]);

		if (order == 0)
			return;
		if ((order < 0) != column->descending)
			break;
	}
	memmove(domain->values + place + 1, domain->values + place,
			sizeof(Value) * (size_t) (domain->count++ - place));
	domain->values[place] = value;
}

/* Neighbouring integers have keys with nothing between them, which the merge exploits. */
static Domain
domain_random(const KeyColumn *column, int most, Arena *arena)
{
	Domain domain = {0, ARENA_ARRAY(arena, Value, most)};
	bool dense = column->type.kind == VALUE_INT && column->type.width > 1 && random_percent(50);
	int first = random_between(-most, 1) + RANDOM_OF(0, 256);

	for (int i = 0; i < 4 * most && domain.count < most; i++)
	{
		if (!dense || random_percent(10))
			domain_add(&domain, column, random_value(column->type, arena));
		else
			domain_add(&domain, column, (Value){first + i, NULL});
	}
	return domain;
}

/* Adds so many key columns, with about "most" combinations of values.  Returns how many. */
static int
add_key_columns(Shape *shape, int count, int most, Arena *arena)
{
	int product = 1;

	for (; count > 0; count--)
	{
		int column = shape->schema.key_count++;
		int size = count == 1 ? most / product : random_between(1, 4);

		shape->keys[column] = (KeyColumn){random_type(), random_percent(40)};
		shape->domains[column] = domain_random(&shape->keys[column], GREATER(size, 2), arena);
		product *= shape->domains[column].count;
	}
	return product;
}

static void
add_columns(Shape *shape)
{
	Schema *schema = &shape->schema;
	int collections = RANDOM_OF(0, 0, 30);
	int statics = schema_has_clustering(schema) ? RANDOM_OF(0, 30) : 0;
	int required = RANDOM_OF(0, 0, 25);
	int id = 0;

	schema->column_count = random_below(SHAPE_COLUMNS + 1);
	for (int i = 0; i < schema->column_count; i++)
	{
		Column *column = &shape->columns[i];

		id += RANDOM_OF(1, 1, 200);
		*column = (Column){.id = id, .type = {VALUE_BYTES, 0}};
		if (i == schema->column_count - 1 && random_percent(20))
		{
			column->role = COLUMN_SPELLING;
			continue;
		}
		if (random_percent(collections))
			column->role = COLUMN_COLLECTION;
		else
			column->type = random_type();
		column->is_static = random_percent(statics);
		column->required = random_percent(required);
	}
}

int
shape_digit(const Shape *shape, int column, int partition, int row)
{
	bool of_row = column >= shape->schema.partition_key_count;
	int end = of_row ? shape->schema.key_count : shape->schema.partition_key_count;
	int number = of_row ? row : partition;

	for (int later = column + 1; later < end; later++)
		number /= shape->domains[later].count;
	return number % shape->domains[column].count;
}

static Bytes
extend_key(const Shape *shape, Bytes prefix, int column, int digit, Arena *arena)
{
	ByteBuf key = buf_make(arena);

	buf_put(&key, prefix);
	key_append(&key, &shape->keys[column], shape->domains[column].values[digit]);
	return buf_bytes(&key);
}

static void
list_partitions(Shape *shape, Bytes prefix, int column, Arena *arena)
{
	if (column == shape->schema.partition_key_count)
	{
		shape->partitions[shape->partition_count++] = prefix;
		return;
	}
	for (int digit = 0; digit < shape->domains[column].count; digit++)
		list_partitions(shape, extend_key(shape, prefix, column, digit, arena), column + 1, arena);
}

static void
add_position(Shape *shape, Bytes prefix, Side side)
{
	shape->positions[shape->position_count++] = (Position){{prefix, side}, shape->row_count};
	if (side == SIDE_AT)
		shape->rows[shape->row_count++] = prefix;
}

static void
list_positions(Shape *shape, Bytes prefix, int column, Arena *arena)
{
	add_position(shape, prefix, SIDE_BEFORE);
	if (column == shape->schema.key_count)
		add_position(shape, prefix, SIDE_AT);
	for (int digit = 0; column < shape->schema.key_count && digit < shape->domains[column].count;
		 digit++)
		list_positions(shape, extend_key(shape, prefix, column, digit, arena), column + 1, arena);
	add_position(shape, prefix, SIDE_AFTER);
}

Shape *
shape_random(Arena *arena)
{
	/* Partitions and rows: mostly few, so that writes collide, or more than a frame of either. */
	static const int sizes[][2] = {{2, 4}, {2, 12}, {4, 8}, {6, 30}, {2, 400}, {300, 2}};
	const int *size = RANDOM_ITEM(sizes);
	Shape *shape = ARENA_NEW(arena, Shape);
	Schema *schema = &shape->schema;
	int partitions = add_key_columns(shape, RANDOM_OF(1, 1, 2), size[0], arena);
	int rows;

	schema->partition_key_count = schema->key_count;
	rows = add_key_columns(shape, size[1] == 2 ? random_below(2) : RANDOM_OF(0, 1, 1, 1, 2, 2, 3),
						   size[1], arena);
	schema->place = (Place){"model", NO_RUN, NO_BLOCK};
	schema->keys = shape->keys;
	schema->columns = shape->columns;
	schema->block_rows = partitions * rows > 300 ? RANDOM_OF(7, 128, 129, 300, 1000, 1000)
												 : RANDOM_OF(1, 2, 3, 5, 16, 1000);
	schema->compression_level = random_below(2);
	add_columns(shape);

	shape->partitions = ARENA_ARRAY(arena, Bytes, partitions);
	shape->rows = ARENA_ARRAY(arena, Bytes, rows);
	shape->positions = ARENA_ARRAY(arena, Position, (2 * SHAPE_KEYS + 1) * rows);
	list_partitions(shape, (Bytes){0}, 0, arena);
	list_positions(shape, (Bytes){0}, schema->partition_key_count, arena);
	return shape;
}

Span
span_random(const Shape *shape)
{
	int last = shape->position_count - 1;
	Span span;

	span.low = random_percent(15) ? 0 : random_below(last);
	span.high = span.low + random_between(1, random_percent(50) ? 12 : last);
	span.high = LESSER(span.high, last);
	span.low -= shape->positions[span.low].bound.side == SIDE_AT;
	span.high += shape->positions[span.high].bound.side == SIDE_AT;
	return span;
}

Slice
span_slice(const Shape *shape, Span span, bool reversed)
{
	Slice slice = {shape->positions[span.low].bound, shape->positions[span.high].bound};

	return reversed ? slice_reverse(slice) : slice;
}

/* One of the ways to name the place below digit "gap". */
static Bound
gap_bound(const Shape *shape, int column, int gap, bool after, Arena *arena)
{
	if (after ? gap == 0 : gap == shape->domains[column].count)
		return after ? BOUND_LOWEST : BOUND_HIGHEST;
	return (Bound){extend_key(shape, (Bytes){0}, column, gap - after, arena),
				   after ? SIDE_AFTER : SIDE_BEFORE};
}

static Condition *
range_random(const Shape *shape, int column, bool point, Arena *arena)
{
	Condition *range = ARENA_NEW(arena, Condition);
	int count = shape->domains[column].count;
	Slice values;

	range->column = column;
	range->low = random_percent(20) ? 0 : random_below(count);
	range->high = point ? range->low + 1 : random_between(range->low, count);
	values.start = gap_bound(shape, column, range->low, !point && random_percent(50), arena);
	values.end = gap_bound(shape, column, range->high, point || random_percent(50), arena);
	range->keys = keyset_of(column, values, arena);
	return range;
}

const Condition *
condition_random(const Shape *shape, int depth, Arena *arena)
{
	int column = random_below(shape->schema.key_count);
	bool list = random_percent(25);
	const KeySet **sets;
	Condition *condition;

	if (depth == 0 || random_percent(20))
		return range_random(shape, column, random_percent(40), arena);

	condition = ARENA_NEW(arena, Condition);
	condition->any = list || random_percent(45);
	condition->part_count = random_between(2, list ? 9 : 3);
	condition->parts = ARENA_ARRAY(arena, const Condition *, condition->part_count);
	sets = ARENA_ARRAY(arena, const KeySet *, condition->part_count);
	for (int i = 0; i < condition->part_count; i++)
	{
		condition->parts[i] = list ? range_random(shape, column, true, arena)
								   : condition_random(shape, depth - 1, arena);
		sets[i] = condition->parts[i]->keys;
		if (!condition->any)
			condition->keys = keyset_and(condition->keys, sets[i], arena);
	}
	if (condition->any)
		condition->keys = keyset_or_all(sets, condition->part_count, arena);
	return condition;
}

bool
condition_holds(const Shape *shape, const Condition *condition, int partition, int row)
{
	int digit;

	for (int i = 0; i < condition->part_count; i++)
	{
		if (condition_holds(shape, condition->parts[i], partition, row) == condition->any)
			return condition->any;
	}
	if (condition->part_count > 0)
		return !condition->any;
	if (row == NO_ROW && condition->column >= shape->schema.partition_key_count)
		return false;
	digit = shape_digit(shape, condition->column, partition, row);
	return digit >= condition->low && digit < condition->high;
}
