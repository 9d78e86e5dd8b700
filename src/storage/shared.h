/*
 * shared.h
 *	  Shared memory without a preload, out of the little that PostgreSQL has to spare.
 */
#ifndef CLUSTORE_SHARED_H
#define CLUSTORE_SHARED_H

/* The first process to ask for a name zeroes the memory, and calls "init" if there is one. */
extern void *shared_attach(const char *name, Size size, void (*init)(void *memory));

#endif
