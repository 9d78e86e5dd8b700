/*
 * pattern.h
 *	  Rows that are alike in all but their values, held in memory as just those.
 *
 *	  JUST_VALUES, and for each written cell a word and any bytes
 *
 * None of this is ever stored, so none of it is checked.
 */
#ifndef CLUSTORE_ENGINE_PATTERN_H
#define CLUSTORE_ENGINE_PATTERN_H

#include "engine/row/row.h"

/* No entry begins with this. */
#define JUST_VALUES 0xFF

typedef struct RowValues
{
	const Row *pattern;  /* has no deletion of the row, and no collection */
	const Value *values; /* of its written cells */
	int count;
	size_t string_size; /* of them all */
} RowValues;

static inline size_t
row_values_size(const RowValues *row)
{
	return 1 + sizeof(int64_t) * (size_t) row->count + row->string_size;
}

static inline uint8_t *
put_row_values(uint8_t *at, const RowValues *row)
{
	*at++ = JUST_VALUES;
	for (const Value *value = row->values, *end = value + row->count; value < end; value++)
	{
		store_word(at, (uint64_t) value->word);
		at += sizeof(int64_t);
		if (value->bytes)
			at = put_bytes(at, value_bytes(*value));
	}
	return at;
}

static inline bool
is_just_values(Bytes data)
{
	return data.data[0] == JUST_VALUES;
}

/* Gives the pattern the values, and returns it. */
static inline const Row *
pattern_fill(const Schema *schema, Row *pattern, Bytes data)
{
	const Column *column = schema->columns;
	const uint8_t *at = data.data + 1;

	for (Cell *cell = pattern->cells, *end = cell + schema->column_count; cell < end;
		 cell++, column++)
	{
		if (cell->state != CELL_WRITTEN)
			continue;
		cell->value.word = (int64_t) load_word(at);
		at += sizeof(int64_t);
		if (column->type.kind == VALUE_BYTES)
		{
			cell->value.bytes = at;
			at += cell->value.word;
		}
	}
	return pattern;
}

/* Gives its pending cells their time. */
static inline void
pattern_date(const Schema *schema, Row *pattern, int64_t tick)
{
	for (int i = -1; i < schema->column_count; i++)
	{
		Cell *cell = i < 0 ? &pattern->marker : &pattern->cells[i];

		if (cell->state != CELL_ABSENT && cell->time == PENDING_TIME)
			cell->time = tick;
	}
}

#endif
