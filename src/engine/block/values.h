/*
 * values.h
 *	  A sequence of one column's values, of any kind.
 */
#ifndef CLUSTORE_ENGINE_VALUES_H
#define CLUSTORE_ENGINE_VALUES_H

#include "engine/block/dictionary.h"
#include "engine/block/words.h"

typedef struct ValueReader
{
	WordReader *words; /* the values, or the strings' codes; NULL for plain strings */
	int string_count;  /* 0 unless the values are VALUE_BYTES */
	int64_t *ends;     /* of each string within "strings" */
	const uint8_t *strings;
	const Place *place;
} ValueReader;

/* There is at least one value, here and in values_open(). */
extern void values_write(ByteBuf *out, Values values, ValueKind kind, Arena *scratch);

extern void values_open(ValueReader *reader, Parser *in, int count, ValueType type, Arena *arena);

static inline Value
values_string(const ValueReader *reader, int64_t code)
{
	int64_t start;

	if ((uint64_t) code >= (uint64_t) reader->string_count)
		host_corrupt(reader->place, "dictionary code is out of range");
	start = code == 0 ? 0 : reader->ends[code - 1];
	return (Value){reader->ends[code] - start, reader->strings + start};
}

/* The bytes of a value last as long as the reader. */
static inline Value
values_get(const ValueReader *reader, int index)
{
	int64_t word = reader->words ? words_get(reader->words, index) : index;

	return reader->string_count > 0 ? values_string(reader, word) : (Value){word, NULL};
}

/* The same, but cheaper for the first value of a frame that may not be needed again. */
static inline Value
values_probe(const ValueReader *reader, int index)
{
	int64_t word = reader->words ? words_probe(reader->words, index) : index;

	return reader->string_count > 0 ? values_string(reader, word) : (Value){word, NULL};
}

#endif
