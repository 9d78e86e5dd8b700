/*
 * block_fuzzer.c
 *	  A block among sound ones: read both ways, by row and by vector, and compacted.
 */
#include "fuzz.h"

void
fuzz_seeds(Arena *arena)
{
	part_seeds(PART_BLOCK, arena);
}

void
fuzz_input(Parser *in, Arena *arena)
{
	part_input(PART_BLOCK, in);
}
