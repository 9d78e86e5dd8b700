/*
 * entry_fuzzer.c
 *	  A staged entry, with its key and its collections: read, flushed and compacted.
 */
#include "fuzz.h"

void
fuzz_seeds(Arena *arena)
{
	part_seeds(PART_ENTRY, arena);
}

void
fuzz_input(Parser *in, Arena *arena)
{
	part_input(PART_ENTRY, in);
}
