/*
 * operands.h
 *	  From conditions and their operands' values to key sets and predicates.
 *
 * The results are in the current context, and may point into the values.
 */
#ifndef CLUSTORE_OPERANDS_H
#define CLUSTORE_OPERANDS_H

#include "engine/key/keyset.h"
#include "engine/read/filter.h"
#include "fdw/spec.h"
#include "storage/table/table.h"

/* The keys for which all the conditions hold. */
extern const KeySet *keys_of_conditions(const Table *table, const List *conditions,
										const NullableDatum *operands);

extern Predicate predicate_of_test(const Table *table, Test test, const NullableDatum *operands);

#endif
