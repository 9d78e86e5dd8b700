/*
 * host.h
 *	  What the tests' host offers beyond the engine's interface.
 *
 * arena_create(NULL) makes an arena with no parent.
 */
#ifndef CLUSTORE_TEST_HOST_H
#define CLUSTORE_TEST_HOST_H

#include "engine/host.h"

/* The bytes allocated in an arena and in those under it. */
extern size_t arena_size(const Arena *arena);

typedef struct Damage
{
	const char *fault; /* NULL if there was none */
	Place place;
} Damage;

/* Runs "action" and returns what it reported as damaged.  Elsewhere such a report aborts. */
extern Damage catch_damage(void (*action)(void *argument), void *argument);

#endif
