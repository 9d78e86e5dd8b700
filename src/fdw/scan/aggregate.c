/*
 * aggregate.c
 *	  Driving the engine's aggregator, and making Datums of its tallies.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/float.h"
#include "utils/fmgrprotos.h"
#include "utils/numeric.h"

#include "engine/read/aggregate.h"
#include "fdw/scan/aggregate.h"

typedef struct ResultColumn
{
	Summary summary;
	Output *output; /* NULL for a count of rows */
	Tally *tally;   /* NULL for a column that names the group */
	ByteBuf scratch;
} ResultColumn;

struct Aggregation
{
	TableRead *read;
	TupleTableSlot *slot;
	Aggregator *aggregator;
	ResultColumn *columns;
	int column_count;
	bool by_partition;
	bool done;
};

static Output *
find_output(const Projection *projection, int attribute)
{
	for (int i = 0; i < projection->output_count; i++)
	{
		if (projection->outputs[i].attribute->number == attribute)
			return &projection->outputs[i];
	}
	return NULL;
}

Aggregation *
aggregation_create(const ScanSpec *spec, TableRead *read, TupleTableSlot *slot)
{
	Aggregation *work = palloc(sizeof(Aggregation));
	const Schema *schema = &read->table->schema;
	int count = list_length(spec->summaries);
	Tally *tallies = palloc(sizeof(Tally) * count);
	int tally_count = 0;

	*work = (Aggregation){read, slot, .columns = palloc0(sizeof(ResultColumn) * count),
						  .column_count = count, .by_partition = spec->by_partition};
	read->projection->command.undecoded = true;
	for (int i = 0; i < count; i++)
	{
		ResultColumn *column = &work->columns[i];

		column->summary = summary_from_list(list_nth(spec->summaries, i));
		column->output = find_output(read->projection, column->summary.attribute);
		column->scratch = buf_make(current_arena());
		if (column->summary.is_group)
		{
			/* A key's spelling is in its rows. */
			if (codec_has_spelling(&column->output->attribute->codec))
				read->projection->command.undecoded = false;
			continue;
		}
		column->tally = &tallies[tally_count++];
		*column->tally = tally_make(column->summary.kind,
									column->output ? column->output->attribute->field : EVERY_ROW,
									schema, current_arena());
	}
	work->aggregator = aggregator_create(schema, tallies, tally_count, current_arena());
	return work;
}

void
aggregation_start(Aggregation *work)
{
	work->done = false;
}

static Datum
numeric_of_integer(WideInteger value)
{
	const int64 base = INT64CONST(1000000000000000000);
	Datum upper;

	if (value >= PG_INT64_MIN && value <= PG_INT64_MAX)
		return NumericGetDatum(int64_to_numeric((int64) value));
	upper = DirectFunctionCall2(numeric_mul, numeric_of_integer(value / base),
								numeric_of_integer(base));
	return DirectFunctionCall2(numeric_add, upper, numeric_of_integer(value % base));
}

static Datum
sum_datum(const Tally *tally, Oid type)
{
	if (type == INT8OID)
		return Int64GetDatum((int64) tally->integer_sum);
	if (type == NUMERICOID)
		return numeric_of_integer(tally->integer_sum);
	return type == FLOAT4OID ? Float4GetDatum((float4) tally->float_sum)
							 : Float8GetDatum(tally->float_sum);
}

static Datum
mean_datum(const Tally *tally)
{
	if (tally->type != VALUE_INT)
		return Float8GetDatum(tally->float_sum / (double) tally->count);
	return DirectFunctionCall2(numeric_div, numeric_of_integer(tally->integer_sum),
							   numeric_of_integer(tally->count));
}

/*
 * The state of avg() as PostgreSQL's combining functions take it.  They would
 * take a finite spread beside an infinite sum for an overflow.
 */
static Datum
mean_state_datum(const Tally *tally)
{
	Datum integers[] = {Int64GetDatum(tally->count), Int64GetDatum((int64) tally->integer_sum)};
	Datum floats[] = {
		Float8GetDatum((double) tally->count), Float8GetDatum(tally->float_sum),
		Float8GetDatum(isfinite(tally->float_sum) ? tally->spread : get_float8_nan())};

	if (tally->type == VALUE_INT)
		return PointerGetDatum(construct_array(integers, lengthof(integers), INT8OID, sizeof(int64),
											   true, TYPALIGN_DOUBLE));
	return PointerGetDatum(construct_array(floats, lengthof(floats), FLOAT8OID, sizeof(float8),
										   true, TYPALIGN_DOUBLE));
}

static Datum
tally_datum(const Aggregation *work, ResultColumn *column, bool *null)
{
	const Tally *tally = column->tally;

	if (tally->overflowed)
		float_overflow_error();
	*null = false;
	if (tally->kind == TALLY_COUNT)
		return Int64GetDatum(tally->count);
	if (column->summary.type == INT8ARRAYOID || column->summary.type == FLOAT8ARRAYOID)
		return mean_state_datum(tally);
	*null = tally->count == 0;
	if (*null)
		return (Datum) 0;
	if (tally_is_extreme(tally))
		return datum_from_value(&column->output->attribute->codec, tally->extreme, 0,
								&column->scratch, &work->read->table->schema.place);
	return tally->kind == TALLY_SUM ? sum_datum(tally, column->summary.type) : mean_datum(tally);
}

static void
store_group(Aggregation *work, const Batch *batch)
{
	TupleTableSlot *slot = work->slot;

	for (int i = 0; i < work->column_count; i++)
	{
		if (work->columns[i].summary.is_group)
			slot->tts_values[i] = projection_datum(work->read->projection, work->columns[i].output,
												   batch, 0, &slot->tts_isnull[i]);
	}
}

void
aggregation_next(Aggregation *work, int64 *rows)
{
	TupleTableSlot *slot = ExecClearTuple(work->slot);
	const Batch *batch = work->done ? NULL : read_next(work->read);

	if (work->done || (work->by_partition && !batch))
		return;
	work->done = !work->by_partition;
	if (work->by_partition)
		store_group(work, batch);

	aggregator_reset(work->aggregator);
	while (batch)
	{
		aggregator_add(work->aggregator, batch);
		*rows += batch->count;
		batch = work->by_partition ? read_next_in_partition(work->read) : read_next(work->read);
	}

	for (int i = 0; i < work->column_count; i++)
	{
		if (!work->columns[i].summary.is_group)
			slot->tts_values[i] = tally_datum(work, &work->columns[i], &slot->tts_isnull[i]);
	}
	ExecStoreVirtualTuple(slot);
}
