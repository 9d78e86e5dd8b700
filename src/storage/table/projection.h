/*
 * projection.h
 *	  From the engine's batches to the attributes that a query needs.
 */
#ifndef CLUSTORE_PROJECTION_H
#define CLUSTORE_PROJECTION_H

#include "executor/tuptable.h"
#include "nodes/bitmapset.h"

#include "engine/read/reader.h"
#include "storage/table/table.h"

typedef struct Output
{
	const Attribute *attribute;
	ByteBuf scratch; /* holds the current row's value */
} Output;

typedef struct Projection
{
	const Table *table;
	ReadCommand command; /* asks for what the outputs need; the caller may ask for more */
	bool *wanted;        /* the command's */
	int output_count;
	int word_count; /* the first outputs, whose Datums are the engine's words */
	Output *outputs;
} Projection;

/* "attributes" is a list of attribute numbers.  Allocates in the current context. */
extern Projection *projection_create(const Table *table, const List *attributes);
extern Projection *projection_create_all(const Table *table);

/*
 * A Datum that is passed by reference is valid until the same output is asked
 * for again, or the current context is reset.
 */
extern Datum projection_datum(const Projection *projection, Output *output, const Batch *batch,
							  int row, bool *null);

/* Makes all the attributes of a virtual slot NULL; those not projected then stay so. */
extern void projection_prepare_slot(TupleTableSlot *slot);

/* Stores one of the batch's rows in a prepared slot of the table's row type. */
static inline TupleTableSlot *
projection_store(const Projection *projection, const Batch *batch, int row, TupleTableSlot *slot)
{
	ExecClearTuple(slot);
	for (int i = 0; i < projection->output_count; i++)
	{
		Output *output = &projection->outputs[i];
		int index = output->attribute->number - 1;
		const Vector *vector = &batch->vectors[output->attribute->field];

		if (i < projection->word_count)
		{
			slot->tts_values[index] = (Datum) vector->words[vector->shared ? 0 : row];
			slot->tts_isnull[index] = vector_is_null(vector, row);
		}
		else
			slot->tts_values[index] =
				projection_datum(projection, output, batch, row, &slot->tts_isnull[index]);
	}
	return ExecStoreVirtualTuple(slot);
}

/* Decodes the spelling of one key attribute from the value of the spelling cell. */
extern int spelling_of_key(const Table *table, const Attribute *attribute, Bytes spellings);

#endif
