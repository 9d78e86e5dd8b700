/*
 * host.h
 *	  PostgreSQL as the engine's host: an arena is a memory context.
 */
#ifndef CLUSTORE_STORAGE_HOST_H
#define CLUSTORE_STORAGE_HOST_H

#include "engine/bytes.h"

static inline Arena *
arena_of(MemoryContext context)
{
	return (Arena *) context;
}

static inline Arena *
current_arena(void)
{
	return arena_of(CurrentMemoryContext);
}

/* The contents of a varlena, which is detoasted into the current context if need be. */
extern Bytes bytes_from_varlena(Datum datum);

/* Builds a varlena in "buf", replacing its contents. */
extern Datum varlena_from_bytes(ByteBuf *buf, Bytes bytes);

#endif
