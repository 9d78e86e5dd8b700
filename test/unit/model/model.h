/*
 * model.h
 *	  What a table should hold: the winning write for every cell that it could have.
 *
 * The model has no order, no sources and no direction, and never forgets a
 * tombstone.  It shares types with the engine, but none of its rules.
 */
#ifndef CLUSTORE_TEST_MODEL_H
#define CLUSTORE_TEST_MODEL_H

#include "engine/row/row.h"
#include "harness/store.h"
#include "model/shape.h"

/* The elements that a collection may have. */
#define PATH_COUNT 3

/* A column that is not a collection has no deletion, and just the first cell. */
typedef struct ModelColumn
{
	Tombstone deletion;
	Cell cells[PATH_COUNT];
} ModelColumn;

typedef struct ModelRow
{
	Tombstone deletion;
	Cell marker;
	ModelColumn columns[SHAPE_COLUMNS];
} ModelRow;

typedef struct ModelPartition
{
	ModelRow *head; /* this and each row are NULL until written */
	ModelRow **rows;
	Tombstone *ranges; /* for each position: what is open from there to the next */
} ModelPartition;

typedef struct Model
{
	const Shape *shape;
	ModelPartition *partitions;
	PurgeRule forgotten; /* the table may have lost what passes this */
	Arena *arena;
} Model;

extern Model *model_create(const Shape *shape, Arena *arena);

/* Row NO_ROW is the head.  Values are not copied. */
extern void model_write(Model *model, int partition, int row, const ModelRow *write);
extern void model_delete_range(Model *model, int partition, Span span, Tombstone tombstone);

/* These leave out what newer tombstones cover.  "position" is a row's own, or NO_ROW. */
extern void model_read(const Model *model, int partition, int position, ModelRow *row);
extern Tombstone model_range(const Model *model, int partition, int position);

extern void model_row_clear(ModelRow *row);
extern bool model_column_is_live(const ModelColumn *column, int64_t now);
extern bool model_row_is_live(const Schema *schema, const ModelRow *row, int64_t now);
extern int64_t model_row_newest(const ModelRow *row, int64_t now);

extern Tombstone model_forget_tombstone(Tombstone tombstone, PurgeRule rule);
extern void model_forget(const Schema *schema, ModelRow *row, PurgeRule rule);

/* Between the model's rows and the engine's. */
extern Row *model_row_export(const Schema *schema, const ModelRow *from, Arena *arena);
extern void model_row_import(const Schema *schema, const Row *from, ModelRow *row);
extern void model_collection_import(const Cell *from, ModelColumn *column);

extern void check_same_column(const Column *column, const ModelColumn *actual,
							  const ModelColumn *expected);
extern void check_same_row(const Schema *schema, const ModelRow *actual, const ModelRow *expected);

/* Random reads of the store, each compared with the model. */
extern void check_rows(const Model *model, Store *store, Arena *arena);
extern void check_aggregates(const Model *model, Store *store, Arena *arena);

/* If "purged", the store must have none of what it may have lost. */
extern void check_fragments(const Model *model, Store *store, bool purged, Arena *arena);

#endif
