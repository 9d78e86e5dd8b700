/*
 * host.c
 *	  The engine's host, on malloc.
 *
 * Each allocation is a malloc of its own, and resizing always moves it, so
 * AddressSanitizer sees every overrun and every use of a stale pointer.
 */
#include "harness/host.h"

#include <inttypes.h>
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#define CRC32C_POLYNOMIAL 0x82F63B78

/* Headers are poisoned, so that an underrun is seen too.  Only these functions touch them. */
#define READS_HEADERS __attribute__((no_sanitize_address, noinline))

typedef struct Header
{
	struct Header *next;
	struct Header **link; /* what points here */
	Arena *arena;
	size_t size;
} Header;

struct Arena
{
	Header *allocations;
	size_t size;
	Arena *children;
	Arena *next;
	Arena **link;
};

static jmp_buf *trap;
static Damage damage;

static void *
allocate(size_t size)
{
	void *memory = malloc(size);

	if (!memory)
		abort();
	return memory;
}

Arena *
arena_create(Arena *parent)
{
	Arena *arena = allocate(sizeof(Arena));

	*arena = (Arena){0};
	if (!parent)
		return arena;
	arena->next = parent->children;
	arena->link = &parent->children;
	if (arena->next)
		arena->next->link = &arena->next;
	return parent->children = arena;
}

void
arena_reset(Arena *arena)
{
	while (arena->children)
		arena_destroy(arena->children);
	while (arena->allocations)
		arena_free(arena, arena->allocations + 1);
}

void
arena_destroy(Arena *arena)
{
	arena_reset(arena);
	if (arena->link)
		*arena->link = arena->next;
	if (arena->next)
		arena->next->link = arena->link;
	free(arena);
}

READS_HEADERS void *
arena_alloc(Arena *arena, size_t size)
{
	Header *header = allocate(sizeof(Header) + size);

	*header = (Header){arena->allocations, &arena->allocations, arena, size};
	if (header->next)
		header->next->link = &header->next;
	arena->allocations = header;
	arena->size += size;
	ASAN_POISON_MEMORY_REGION(header, sizeof(Header));
	return header + 1;
}

READS_HEADERS void
arena_free(Arena *arena, void *memory)
{
	Header *header = (Header *) memory - 1;

	if (header->arena != arena)
		abort();
	*header->link = header->next;
	if (header->next)
		header->next->link = header->link;
	arena->size -= header->size;
	free(header);
}

READS_HEADERS void *
arena_resize(Arena *arena, void *memory, size_t size)
{
	void *moved = arena_alloc(arena, size);

	if (memory)
	{
		memcpy(moved, memory, LESSER(size, ((Header *) memory - 1)->size));
		arena_free(arena, memory);
	}
	return moved;
}

size_t
arena_size(const Arena *arena)
{
	size_t size = arena->size;

	for (const Arena *child = arena->children; child; child = child->next)
		size += arena_size(child);
	return size;
}

Damage
catch_damage(void (*action)(void *argument), void *argument)
{
	jmp_buf *outer = trap;
	jmp_buf here;

	trap = &here;
	if (setjmp(here) == 0)
	{
		action(argument);
		damage = (Damage){0};
	}
	trap = outer;
	return damage;
}

void
host_corrupt(const Place *place, const char *fault)
{
	damage = (Damage){fault, *place};
	if (trap)
		longjmp(*trap, 1);
	fprintf(stderr, "# unexpected damage in run %" PRId64 ", block %d: %s\n", place->run,
			place->block, fault);
	__sanitizer_print_stack_trace();
	abort();
}

void
host_poll(void)
{
}

void
host_weigh_keys(Arena *arena)
{
	(void) arena;
}

uint32_t
host_checksum(uint32_t crc, const void *data, size_t size)
{
	static uint32_t table[256];
	const uint8_t *bytes = data;

	for (uint32_t i = 0; table[255] == 0; i++)
	{
		table[i] = i;
		for (int bit = 0; bit < 8; bit++)
			table[i] = (table[i] >> 1) ^ ((table[i] & 1) ? CRC32C_POLYNOMIAL : 0);
	}
	crc = ~crc;
	for (size_t i = 0; i < size; i++)
		crc = table[(crc ^ bytes[i]) & 0xFF] ^ (crc >> 8);
	return ~crc;
}

ZSTD_CCtx *
host_compressor(void)
{
	static ZSTD_CCtx *context;

	return context ? context : (context = ZSTD_createCCtx());
}

ZSTD_DCtx *
host_decompressor(void)
{
	static ZSTD_DCtx *context;

	return context ? context : (context = ZSTD_createDCtx());
}
