/*
 * check_fragments.c
 *	  The merged stream, tombstones and all, against the model.
 */
#include "harness/test.h"
#include "model/model.h"

typedef struct Walk
{
	const Model *model;
	const Schema *schema;
	Merge *merge;
	PurgeRule excused; /* what the store may still hold, though it is forgotten */
	int partition;
} Walk;

/* "actual" is NULL if the stream had no such row. */
static void
check_row(const Walk *walk, int position, const Row *actual)
{
	ModelRow expected;
	ModelRow found;

	model_read(walk->model, walk->partition, position, &expected);
	model_forget(walk->schema, &expected, walk->model->forgotten);
	model_row_clear(&found);
	if (actual)
		model_row_import(walk->schema, actual, &found);
	model_forget(walk->schema, &found, walk->excused);
	check_same_row(walk->schema, &found, &expected);
}

static void
check_open(const Walk *walk, int position, Tombstone open)
{
	Tombstone expected = model_range(walk->model, walk->partition, position);

	CHECK(tombstone_equal(model_forget_tombstone(open, walk->excused),
						  model_forget_tombstone(expected, walk->model->forgotten)));
}

/* Walks the model's positions, and takes each fragment on reaching its own. */
static void
check_slice(Walk *walk, Span span)
{
	const Shape *shape = walk->model->shape;
	bool reversed = walk->schema->reversed;
	Merge *merge = walk->merge;
	Tombstone open = NO_TOMBSTONE;
	FragmentKind kind;

	merge_seek(merge, span_slice(shape, span, reversed));
	kind = merge_next(merge);
	for (int step = 0; step <= span.high - span.low; step++)
	{
		int position = reversed ? span.high - step : span.low + step;
		Bound bound = shape->positions[position].bound;
		bool here = kind != FRAGMENT_END && bound_compare(merge->position, bound) == 0;

		CHECK(!here || kind == (bound.side == SIDE_AT ? FRAGMENT_ROW : FRAGMENT_MARKER));
		CHECK(!here || tombstone_equal(merge->open, open) == (kind == FRAGMENT_ROW));
		if (bound.side == SIDE_AT)
			check_row(walk, position, here ? merge->row : NULL);
		if (here)
		{
			open = merge->open;
			kind = merge_next(merge);
		}
		if (step < span.high - span.low)
			check_open(walk, position - reversed, open);
	}
	CHECK(kind == FRAGMENT_END && !tombstone_exists(open));
}

static void
check_partition(Walk *walk, int partition, bool whole)
{
	const Shape *shape = walk->model->shape;

	walk->partition = partition;
	merge_enter(walk->merge, shape->partitions[partition]);
	check_row(walk, NO_ROW, walk->merge->head);
	if (whole)
		check_slice(walk, (Span){0, shape->position_count - 1});
	while (random_percent(60))
		check_slice(walk, span_random(shape));
}

void
check_fragments(const Model *model, Store *store, bool purged, Arena *arena)
{
	const Shape *shape = model->shape;
	Schema schema = random_percent(50) ? schema_reverse(&shape->schema) : shape->schema;
	Walk walk = {
		.model = model,
		.schema = &schema,
		.merge = store_merge(store, &schema, arena),
		.excused = purged ? NO_PURGE.rule : model->forgotten,
	};

	for (int i = 0; i < LESSER(shape->partition_count, 8); i++)
		check_partition(&walk, random_below(shape->partition_count), random_percent(60));
}
