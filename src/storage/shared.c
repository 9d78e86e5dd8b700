/*
 * shared.c
 *	  Finding a structure in shared memory, or making it.
 */
#include "postgres.h"

#include "storage/lwlock.h"
#include "storage/shmem.h"

#include "storage/shared.h"

void *
shared_attach(const char *name, Size size, void (*init)(void *memory))
{
	void *memory;
	bool found;

	LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
	memory = ShmemInitStruct(name, size, &found);
	if (!found)
		memset(memory, 0, size);
	if (!found && init)
		init(memory);
	LWLockRelease(AddinShmemInitLock);
	return memory;
}
