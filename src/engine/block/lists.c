/*
 * lists.c
 *	  The slow paths of lists.h.
 */
#include "engine/block/lists.h"

#include "engine/block/values.h"

#define FIRST_CAPACITY 8

void
list_grow(ValueList *list)
{
	Values *values = &list->values;
	int capacity = GREATER(2 * list->capacity, FIRST_CAPACITY);

	values->words = arena_resize(list->arena, values->words, sizeof(int64_t) * (size_t) capacity);
	if (list->kind == VALUE_BYTES)
		values->bytes = arena_resize(list->arena, (void *) values->bytes,
									 sizeof(uint8_t *) * (size_t) capacity);
	list->capacity = capacity;
}

void
list_write(ValueList *list, ByteBuf *out, Arena *scratch)
{
	if (list->values.count > 0)
		values_write(out, list->values, list->kind, scratch);
	list->values.count = 0;
}

void
steps_fill(StepList *steps, int rows)
{
	while (steps->list.values.count < rows)
		list_add(&steps->list, (Value){steps->word, NULL});
}

/* A constant is stored without its count, so one word serves for any number. */
void
steps_write(StepList *steps, int rows, ByteBuf *out, Arena *scratch)
{
	steps_fill(steps, steps_are_all(steps, steps->word) ? LESSER(rows, 1) : rows);
	list_write(&steps->list, out, scratch);
}
