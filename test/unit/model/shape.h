/*
 * shape.h
 *	  A random schema, with every key that a test will use listed in order.
 *
 * Each key column has a few values, in the stored order.  A key is then a
 * number, whose digits are its columns' indexes among those values.
 */
#ifndef CLUSTORE_TEST_SHAPE_H
#define CLUSTORE_TEST_SHAPE_H

#include "engine/key/keyset.h"

#define SHAPE_KEYS 5
#define SHAPE_COLUMNS 6
#define SHAPE_FIELDS (SHAPE_KEYS + SHAPE_COLUMNS)

typedef struct Domain
{
	int count;
	Value *values;
} Domain;

/* A row's key, or a bound on a prefix of one. */
typedef struct Position
{
	Bound bound;
	int row; /* the rows before it */
} Position;

typedef struct Shape
{
	Schema schema;
	KeyColumn keys[SHAPE_KEYS];
	Column columns[SHAPE_COLUMNS];
	Domain domains[SHAPE_KEYS];

	int partition_count;
	Bytes *partitions;
	int row_count; /* in each partition */
	Bytes *rows;
	int position_count;
	Position *positions; /* from BOUND_LOWEST to BOUND_HIGHEST */
} Shape;

/* Two positions that are not rows' own. */
typedef struct Span
{
	int low;
	int high;
} Span;

/* Conditions on key columns: a range of one column's digits, or an AND or OR of others. */
typedef struct Condition
{
	const KeySet *keys;
	int column;
	int low; /* from here to before "high" */
	int high;
	bool any;
	int part_count;
	const struct Condition **parts;
} Condition;

/* Stands for the row of a partition that has only statics. */
#define NO_ROW (-1)

extern Shape *shape_random(Arena *arena);

/* The index of a key column's value. */
extern int shape_digit(const Shape *shape, int column, int partition, int row);

extern Span span_random(const Shape *shape);
extern Slice span_slice(const Shape *shape, Span span, bool reversed);

extern const Condition *condition_random(const Shape *shape, int depth, Arena *arena);
extern bool condition_holds(const Shape *shape, const Condition *condition, int partition, int row);

#endif
