/*
 * aggregate.h
 *	  Adding a reader's batches to tallies, decoding as little as it can.
 *
 * The reader must want the tallies' fields.  It should leave rows undecoded:
 * counts and extremes then come from a block's header wherever that is exact.
 */
#ifndef CLUSTORE_ENGINE_AGGREGATE_H
#define CLUSTORE_ENGINE_AGGREGATE_H

#include "engine/read/reader.h"
#include "engine/read/tally.h"

typedef struct Aggregator Aggregator;

/* The schema and the tallies must outlive the aggregator. */
extern Aggregator *aggregator_create(const Schema *schema, Tally *tallies, int count, Arena *arena);
extern void aggregator_reset(Aggregator *aggregator);
extern void aggregator_add(Aggregator *aggregator, const Batch *batch);

#endif
