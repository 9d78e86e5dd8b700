/*
 * fuzz.h
 *	  What a target defines, and what it may use.
 *
 * A report of damage is a proper end to an input.  A crash, a hang, undefined
 * behaviour or a failed CHECK is a finding, and belongs in a unit test.
 */
#ifndef CLUSTORE_TEST_FUZZ_H
#define CLUSTORE_TEST_FUZZ_H

#include "damage/sample.h"
#include "harness/test.h"

/* A target defines these two.  The first calls fuzz_add_seed() with sound inputs. */
extern void fuzz_seeds(Arena *arena);
extern void fuzz_input(Parser *in, Arena *arena);

extern void fuzz_add_seed(Bytes input);

/* The rest of the input as a string, with nothing readable after its end. */
extern const char *fuzz_text(Parser *in, Arena *arena);

/* The two, for a target that replaces one part of a sample table. */
extern void part_seeds(PartKind kind, Arena *arena);
extern void part_input(PartKind kind, Parser *in);

#endif
