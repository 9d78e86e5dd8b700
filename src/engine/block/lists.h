/*
 * lists.h
 *	  Sequences under construction.  Their memory is kept from block to block.
 */
#ifndef CLUSTORE_ENGINE_LISTS_H
#define CLUSTORE_ENGINE_LISTS_H

#include "engine/block/dictionary.h"

typedef struct ValueList
{
	Values values;
	int capacity;
	ValueKind kind;
	Arena *arena;
} ValueList;

/*
 * A word for each row, which is seldom other than the last row's.  It is filled
 * in only where it changes, so a row that changes nothing costs one comparison.
 */
typedef struct StepList
{
	ValueList list;
	int64_t word; /* of the rows after those in the list */
} StepList;

static inline ValueList
list_make(ValueKind kind, Arena *arena)
{
	return (ValueList){.kind = kind, .arena = arena};
}

extern void list_grow(ValueList *list);

/* The value's bytes are not copied. */
static inline void
list_add(ValueList *list, Value value)
{
	int index = list->values.count;

	if (index == list->capacity)
		list_grow(list);
	list->values.words[index] = value.word;
	if (list->values.bytes)
		list->values.bytes[index] = value.bytes;
	list->values.count = index + 1;
}

/* Encodes the list, if it has anything, and empties it. */
extern void list_write(ValueList *list, ByteBuf *out, Arena *scratch);

static inline StepList
steps_make(Arena *arena)
{
	return (StepList){list_make(VALUE_INT, arena), 0};
}

extern void steps_fill(StepList *steps, int rows);

/* Gives this row, and those after it, the word. */
static inline void
steps_set(StepList *steps, int row, int64_t word)
{
	if (word == steps->word)
		return;
	steps_fill(steps, row);
	steps->word = word;
}

/* Has every row this word? */
static inline bool
steps_are_all(const StepList *steps, int64_t word)
{
	return steps->list.values.count == 0 && steps->word == word;
}

/* Encodes the words of so many rows, and empties the list.  The last word stays. */
extern void steps_write(StepList *steps, int rows, ByteBuf *out, Arena *scratch);

#endif
