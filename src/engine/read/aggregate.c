/*
 * aggregate.c
 *	  Serving each tally from the cheapest thing that is exact.
 *
 * That is the batch's count, the block's header, or else the values, which are
 * decoded once for all the tallies of a field.
 */
#include "engine/read/aggregate.h"

#include "engine/key/key.h"

struct Aggregator
{
	const Schema *schema;
	Tally *tallies;
	int count;
	Tally **waiting; /* for the values of the current stretch */
	int waiting_count;
	ByteBuf key;
	Arena *key_arena;
};

Aggregator *
aggregator_create(const Schema *schema, Tally *tallies, int count, Arena *arena)
{
	Aggregator *aggregator = ARENA_NEW(arena, Aggregator);

	aggregator->schema = schema;
	aggregator->tallies = tallies;
	aggregator->count = count;
	aggregator->waiting = ARENA_ARRAY(arena, Tally *, count);
	aggregator->key = buf_make(arena);
	aggregator->key_arena = arena_create(arena);
	return aggregator;
}

void
aggregator_reset(Aggregator *aggregator)
{
	for (int i = 0; i < aggregator->count; i++)
		tally_reset(&aggregator->tallies[i]);
}

/* Rows are sorted by the first clustering column, so its extremes are at a stretch's ends. */
static void
offer_end_of_stretch(Aggregator *aggregator, Tally *tally, Stretch stretch)
{
	const KeyColumn *column = &aggregator->schema->keys[tally->field];
	RowSpan rows = stretch.rows;
	int lowest = rows.backward ? rows.first - rows.count + 1 : rows.first;
	bool at_highest = (tally->kind == TALLY_MAX) != column->descending;
	Parser in;

	block_row_key(stretch.block, at_highest ? lowest + rows.count - 1 : lowest, &aggregator->key);
	in = parser_make(buf_bytes(&aggregator->key), &stretch.block->place);
	arena_reset(aggregator->key_arena);
	tally_offer(tally, key_parse(&in, column, aggregator->key_arena));
}

/* A block's extreme bounds any stretch of it, and is the extreme of a stretch that is all of it. */
static bool
offer_extreme_of_block(Tally *tally, Stretch stretch, int column)
{
	int64_t least;
	int64_t most;
	int64_t rank;
	int order;

	if (!block_column_extremes(stretch.block, column, &least, &most))
		return true;
	rank = tally->kind == TALLY_MAX ? most : least;
	order = tally_compare_rank(tally, rank);

	/* A rank does not tell the sign of a zero. */
	if (order >= 0 && tally->type != VALUE_INT && rank == 0)
		return false;
	if (order > 0 && stretch.rows.count < stretch.block->row_count)
		return false;
	if (order > 0)
		tally_offer(tally, (Value){word_from_rank(tally->type, rank), NULL});
	return true;
}

/* Returns false, and leaves the tally as it was, if it needs the values. */
static bool
add_without_values(Aggregator *aggregator, Tally *tally, Stretch stretch)
{
	const Schema *schema = aggregator->schema;
	int column = tally->field - schema->key_count;

	if (tally->kind == TALLY_COUNT && (column < 0 || block_column_is_full(stretch.block, column)))
	{
		tally->count += stretch.rows.count;
		return true;
	}
	if (!tally_is_extreme(tally))
		return false;
	if (column >= 0)
		return tally->type != VALUE_BYTES && offer_extreme_of_block(tally, stretch, column);
	if (tally->field != schema->partition_key_count)
		return false;
	offer_end_of_stretch(aggregator, tally, stretch);
	return true;
}

/* Serves the waiting tallies of one field, and takes them off the list. */
static void
add_values(Aggregator *aggregator, const Batch *batch, int field)
{
	Vector *vector = &batch->vectors[field];
	RowSpan rest = batch->undecoded.rows;
	int left = 0;

	while (rest.count > 0)
	{
		RowSpan span = {rest.first, LESSER(rest.count, span_room_in_frame(rest)), rest.backward};

		block_vector(batch->undecoded.block, field, span, vector);
		for (int i = 0; i < aggregator->waiting_count; i++)
		{
			if (aggregator->waiting[i]->field == field)
				tally_add_vector(aggregator->waiting[i], vector, span.count);
		}
		span_advance(&rest, span.count);
	}

	for (int i = 0; i < aggregator->waiting_count; i++)
	{
		if (aggregator->waiting[i]->field != field)
			aggregator->waiting[left++] = aggregator->waiting[i];
	}
	aggregator->waiting_count = left;
}

void
aggregator_add(Aggregator *aggregator, const Batch *batch)
{
	aggregator->waiting_count = 0;
	for (int i = 0; i < aggregator->count; i++)
	{
		Tally *tally = &aggregator->tallies[i];

		if (tally->field == EVERY_ROW)
			tally->count += batch->count;
		else if (!batch->undecoded.block || batch->vectors[tally->field].shared)
			tally_add_vector(tally, &batch->vectors[tally->field], batch->count);
		else if (!add_without_values(aggregator, tally, batch->undecoded))
			aggregator->waiting[aggregator->waiting_count++] = tally;
	}
	while (aggregator->waiting_count > 0)
		add_values(aggregator, batch, aggregator->waiting[0]->field);
}
