/*
 * damage.h
 *	  Carrying on after damaged bytes.
 */
#ifndef CLUSTORE_DAMAGE_H
#define CLUSTORE_DAMAGE_H

/*
 * Runs "action" in a subtransaction, and in the current context.  Returns what
 * it found damaged, or NULL.  Other errors, such as a cancel, are passed on.
 */
extern char *find_damage(void (*action)(void *argument), void *argument);

/* The phrase that was given to host_corrupt(), or the whole of another message. */
extern char *damage_phrase(const ErrorData *error);

#endif
