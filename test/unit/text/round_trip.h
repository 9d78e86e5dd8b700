/*
 * round_trip.h
 *	  Whatever a parser accepts must read the same once it is written out again.
 *
 * The fuzzers share these with the unit tests.
 */
#ifndef CLUSTORE_TEST_ROUND_TRIP_H
#define CLUSTORE_TEST_ROUND_TRIP_H

#include "engine/bytes.h"

/* Both return the text as it was written out, or NULL if it was refused. */
extern const char *round_trip_names(const char *text, bool allow_order, Arena *arena);
extern const char *round_trip_slices(const char *text, bool backward, Arena *arena);

/* Both deal in chunks that lack their checksum.  The first returns the number of records. */
extern int round_trip_chunk(Bytes contents, Arena *arena);

/* It has a head, a row and a range. */
extern Bytes sample_chunk(bool compressed, Arena *arena);

#endif
