/*
 * fuzz.c
 *	  libFuzzer's entry points.  Seeds are written to $SEED_FOLDER, if that is set.
 */
#include "fuzz.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

/* A sample's first parts are varied enough. */
#define SEEDS_PER_SAMPLE 6

typedef struct Call
{
	Parser in;
	Arena *arena;
} Call;

const char *
__asan_default_options(void)
{
	return "malloc_context_size=0:quarantine_size_mb=16";
}

void
fuzz_add_seed(Bytes input)
{
	static int count;
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/seed-%d", getenv("SEED_FOLDER"), ++count);
	CHECK((file = fopen(path, "wb")));
	CHECK(fwrite(input.data, 1, input.size, file) == input.size && fclose(file) == 0);
}

const char *
fuzz_text(Parser *in, Arena *arena)
{
	size_t size = strnlen((const char *) in->at, in->left);

	return memcpy(arena_zalloc(arena, size + 1), parse_bytes(in, size).data, size);
}

/* An input is a sample, a part, a seed that chooses what to do, and the part's contents. */
void
part_seeds(PartKind kind, Arena *arena)
{
	for (int sample = 0; sample < SAMPLE_COUNT; sample++)
	{
		for (int i = 0; i < LESSER(part_count(kind, sample), SEEDS_PER_SAMPLE); i++)
		{
			ByteBuf input = buf_make(arena);

			buf_put_byte(&input, (uint8_t) sample);
			buf_put_byte(&input, (uint8_t) i);
			buf_put_byte(&input, (uint8_t) random_bits());
			buf_put(&input, part_contents((Part){kind, sample, i}, arena));
			fuzz_add_seed(buf_bytes(&input));
		}
	}
}

void
part_input(PartKind kind, Parser *in)
{
	Part part = {kind, parse_byte(in) % SAMPLE_COUNT, 0};

	part.number = parse_byte(in) % part_count(kind, part.sample);
	random_seed(parse_byte(in));
	part_try(part, parse_bytes(in, in->left));
}

int
LLVMFuzzerInitialize(int *argc, char ***argv)
{
	Arena *arena = arena_create(NULL);

	if (getenv("SEED_FOLDER"))
		fuzz_seeds(arena);
	arena_destroy(arena);
	return 0;
}

static void
call_target(void *argument)
{
	Call *call = argument;

	fuzz_input(&call->in, call->arena);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const Place place = {"fuzz", NO_RUN, NO_BLOCK};
	Call call = {parser_make((Bytes){data, size}, &place), arena_create(NULL)};

	catch_damage(call_target, &call);
	arena_destroy(call.arena);
	return 0;
}
