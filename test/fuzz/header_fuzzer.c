/*
 * header_fuzzer.c
 *	  A run's header over sound blocks: planned with, read and compacted.
 */
#include "fuzz.h"

void
fuzz_seeds(Arena *arena)
{
	part_seeds(PART_HEADER, arena);
}

void
fuzz_input(Parser *in, Arena *arena)
{
	part_input(PART_HEADER, in);
}
