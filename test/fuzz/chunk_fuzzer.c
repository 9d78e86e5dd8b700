/*
 * chunk_fuzzer.c
 *	  Exported chunks, given the checksum that they need.
 */
#include "fuzz.h"

#include "text/round_trip.h"

void
fuzz_seeds(Arena *arena)
{
	fuzz_add_seed(sample_chunk(false, arena));
	fuzz_add_seed(sample_chunk(true, arena));
}

void
fuzz_input(Parser *in, Arena *arena)
{
	round_trip_chunk(parse_bytes(in, in->left), arena);
}
