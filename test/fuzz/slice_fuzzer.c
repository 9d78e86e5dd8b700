/*
 * slice_fuzzer.c
 *	  The slices that clustore.fragments() takes.
 */
#include "fuzz.h"

#include "text/round_trip.h"

void
fuzz_seeds(Arena *arena)
{
	fuzz_add_seed(BYTES("[1, 2], (4, 5)"));
	fuzz_add_seed(BYTES("(-inf, (3, 'a ''b''')], [\"x\"..., +inf), [,]"));
}

void
fuzz_input(Parser *in, Arena *arena)
{
	const char *text = fuzz_text(in, arena);

	round_trip_slices(text, false, arena);
	round_trip_slices(text, true, arena);
}
