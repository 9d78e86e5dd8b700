/*
 * sample.h
 *	  Small tables to damage, and ways to use them afterwards.
 *
 * The fuzzers share these with the unit tests.  Damaged bytes are given the
 * checksum that they need, so that the decoders behind it are reached.
 */
#ifndef CLUSTORE_TEST_SAMPLE_H
#define CLUSTORE_TEST_SAMPLE_H

#include "harness/store.h"
#include "harness/host.h"

#define SAMPLE_COUNT 24

typedef enum PartKind
{
	PART_BLOCK,
	PART_HEADER,
	PART_ENTRY,
} PartKind;

/* One block, run header or staged entry of one sample. */
typedef struct Part
{
	PartKind kind;
	int sample;
	int number; /* below part_count() */
} Part;

extern int part_count(PartKind kind, int sample);

/* Without a checksum.  An entry is its key as a string, and then its data. */
extern Bytes part_contents(Part part, Arena *arena);

/*
 * Reads, and perhaps compacts, a copy of the sample in which the part has these
 * contents; an entry is added beside its original.  The generator of random.h
 * chooses what to do.
 */
extern Damage part_try(Part part, Bytes contents);

#endif
