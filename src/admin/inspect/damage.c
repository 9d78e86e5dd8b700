/*
 * damage.c
 *	  Catching the errors that damage causes, ours and the heap's.
 */
#include "postgres.h"

#include "admin/inspect/damage.h"
#include "storage/attempt.h"

char *
damage_phrase(const ErrorData *error)
{
	const char *colon = strrchr(error->message, ':');
	bool is_ours = error->funcname && strcmp(error->funcname, "host_corrupt") == 0;

	return pstrdup(is_ours && colon ? colon + 2 : error->message);
}

char *
find_damage(void (*action)(void *argument), void *argument)
{
	ErrorData *error = attempt(action, argument, true);

	if (error && ERRCODE_TO_CATEGORY(error->sqlerrcode) != ERRCODE_INTERNAL_ERROR)
		ReThrowError(error);
	return error ? damage_phrase(error) : NULL;
}
