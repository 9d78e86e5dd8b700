/*
 * host.h
 *	  What the engine needs from the program that it is linked into.
 *
 * The host may abandon any engine call with a longjmp from inside one of these
 * functions or from a cursor callback.  The engine therefore owns nothing but
 * arena memory, which the host reclaims.
 */
#ifndef CLUSTORE_ENGINE_HOST_H
#define CLUSTORE_ENGINE_HOST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <zstd.h>

/* Memory that is released all at once.  Allocation never returns NULL. */
typedef struct Arena Arena;

extern Arena *arena_create(Arena *parent);

/* Both also destroy the arenas created under this one. */
extern void arena_reset(Arena *arena);
extern void arena_destroy(Arena *arena);

extern void *arena_alloc(Arena *arena, size_t size);
extern void arena_free(Arena *arena, void *memory);

/* Like realloc: "memory" may be NULL. */
extern void *arena_resize(Arena *arena, void *memory, size_t size);

static inline void *
arena_zalloc(Arena *arena, size_t size)
{
	return memset(arena_alloc(arena, size), 0, size);
}

/* For work that most reads never do: empties the arena, or creates it if it is still NULL. */
static inline Arena *
arena_renew(Arena **arena, Arena *parent)
{
	if (*arena)
		arena_reset(*arena);
	else
		*arena = arena_create(parent);
	return *arena;
}

#define ARENA_NEW(arena, type) ((type *) arena_zalloc(arena, sizeof(type)))
#define ARENA_ARRAY(arena, type, count)                                                            \
	((type *) arena_alloc(arena, sizeof(type) * (size_t) (count)))
#define ARENA_ZEROS(arena, type, count)                                                            \
	((type *) arena_zalloc(arena, sizeof(type) * (size_t) (count)))

/* Makes room for element number "count" of an array that grows one at a time. */
#define ARENA_GROW(arena, array, count, capacity)                                                  \
	do                                                                                             \
	{                                                                                              \
		if ((count) >= (capacity))                                                                 \
		{                                                                                          \
			(capacity) = (capacity) > 0 ? (capacity) *2 : 8;                                       \
			(array) = arena_resize(arena, array, sizeof((array)[0]) * (size_t) (capacity));        \
		}                                                                                          \
	} while (0)

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#define THREE_WAY(a, b) (((a) > (b)) - ((a) < (b)))

/* Keeps a rare case from burdening the function that it is called from. */
#define NOT_INLINED __attribute__((noinline))

#define NO_RUN 0
#define NO_BLOCK (-1)

/* Where some stored bytes came from, for error messages. */
typedef struct Place
{
	const char *table;
	int64_t run;   /* NO_RUN outside any run */
	int32_t block; /* NO_BLOCK outside any block */
} Place;

/* Reports damaged bytes.  "fault" is a lower-case phrase. */
extern _Noreturn void host_corrupt(const Place *place, const char *fault);

/* Called in every long loop, so that the host can cancel it. */
extern void host_poll(void);

/* Called while a set of keys grows in the arena, so that the host can refuse a vast one. */
extern void host_weigh_keys(Arena *arena);

/* Extends the CRC-32C of earlier bytes, which is 0 for none. */
extern uint32_t host_checksum(uint32_t crc, const void *data, size_t size);

/* Contexts that outlive the call; the engine keeps no state in them. */
extern ZSTD_CCtx *host_compressor(void);
extern ZSTD_DCtx *host_decompressor(void);

#endif
