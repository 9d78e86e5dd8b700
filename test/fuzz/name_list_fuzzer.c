/*
 * name_list_fuzzer.c
 *	  The column lists of partition_key and clustering_key.
 */
#include "fuzz.h"

#include "text/round_trip.h"

void
fuzz_seeds(Arena *arena)
{
	fuzz_add_seed(BYTES("a"));
	fuzz_add_seed(BYTES(" a DESC,\t\"B \"\"c\"\"\"asc , d"));
}

void
fuzz_input(Parser *in, Arena *arena)
{
	const char *text = fuzz_text(in, arena);

	round_trip_names(text, false, arena);
	round_trip_names(text, true, arena);
}
