/*
 * check_aggregates.c
 *	  The aggregator, against a fold of the rows that the reader gives one by one.
 */
#include <math.h>

#include "engine/read/aggregate.h"
#include "harness/test.h"
#include "model/model.h"

#define TALLIES 6

static void
fold(Tally *tally, Value value, Arena *arena)
{
	int order = tally->count > 0 && tally_is_extreme(tally)
					? compare_values(tally->type, value, tally->extreme)
					: 0;

	tally->count++;
	if (tally_is_extreme(tally) && (tally->kind == TALLY_MAX ? order >= 0 : order <= 0))
		tally->extreme = tally->type == VALUE_BYTES
							 ? value_of_bytes(bytes_copy(value_bytes(value), arena))
							 : value;
	else if (tally->type == VALUE_INT)
		tally->integer_sum += value.word;
	else if (tally->type == VALUE_FLOAT4 && tally->kind == TALLY_SUM)
		tally->float_sum =
			(float) tally->float_sum + (float) word_to_double(tally->type, value.word);
	else
		tally->float_sum += word_to_double(tally->type, value.word);
}

static void
fold_batch(Tally *tallies, const Batch *batch, Arena *arena)
{
	for (Tally *tally = tallies; tally < tallies + TALLIES; tally++)
	{
		for (int row = 0; row < batch->count; row++)
		{
			if (tally->field == EVERY_ROW)
				tally->count++;
			else if (!vector_is_null(&batch->vectors[tally->field], row))
				fold(tally, vector_value(&batch->vectors[tally->field], row), arena);
		}
	}
}

static void
check_tally(const Tally *actual, const Tally *expected)
{
	if (tally_is_extreme(actual))
	{
		CHECK_INT(actual->count > 0, ==, expected->count > 0);
		CHECK(actual->count == 0 ||
			  compare_values(actual->type, actual->extreme, expected->extreme) == 0);
		return;
	}
	CHECK_INT(actual->count, ==, expected->count);
	if (actual->kind == TALLY_COUNT)
		return;
	CHECK(actual->integer_sum == expected->integer_sum);
	CHECK(actual->float_sum == expected->float_sum ||
		  (isnan(actual->float_sum) && isnan(expected->float_sum)));
}

static Tally
random_tally(const Schema *schema, Arena *arena)
{
	int field = random_below(schema_field_count(schema) + 1) - 1;
	TallyKind kind = (TallyKind) random_below(TALLY_MAX + 1);

	/* A collection would make every row come singly. */
	if (field >= schema->key_count &&
		schema->columns[field - schema->key_count].role != COLUMN_PLAIN)
		field = EVERY_ROW;
	if (field == EVERY_ROW)
		kind = TALLY_COUNT;
	else if (schema_field_type(schema, field).kind == VALUE_BYTES)
		kind = RANDOM_OF(TALLY_COUNT, TALLY_MIN, TALLY_MAX);
	return tally_make(kind, field, schema, arena);
}

void
check_aggregates(const Model *model, Store *store, Arena *arena)
{
	Schema schema = random_percent(50) ? schema_reverse(store->schema) : *store->schema;
	const KeySet *keys = random_percent(40) ? condition_random(model->shape, 1, arena)->keys : NULL;
	ReadLimits limits = {RANDOM_OF(1, 5, 100000, 100000), RANDOM_OF(0, 0, 7),
						 RANDOM_OF(2, 20, 100000)};
	bool wanted[SHAPE_FIELDS] = {0};
	Tally actual[TALLIES];
	Tally expected[TALLIES];
	Aggregator *aggregator = aggregator_create(&schema, actual, TALLIES, arena);

	for (int i = 0; i < TALLIES; i++)
	{
		actual[i] = expected[i] = random_tally(&schema, arena);
		if (actual[i].field != EVERY_ROW)
			wanted[actual[i].field] = true;
	}
	for (int undecoded = 0; undecoded < 2; undecoded++)
	{
		ReadCommand command = {store->now, wanted, .bare_statics = true, .undecoded = undecoded,
							   .singly_after = INT64_MAX};
		Reader *reader = reader_create(store_merge(store, &schema, arena), &command, arena);
		const Batch *batch;
		Bytes partition;

		reader_start(reader, keys, limits);
		while (reader_find_partition(reader, &partition))
		{
			for (reader_enter(reader, partition, NULL); (batch = reader_next(reader));)
				undecoded ? aggregator_add(aggregator, batch) : fold_batch(expected, batch, arena);
		}
	}
	for (int i = 0; i < TALLIES; i++)
		check_tally(&actual[i], &expected[i]);
}
