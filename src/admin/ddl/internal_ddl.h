/*
 * internal_ddl.h
 *	  Running DDL of our own making.
 */
#ifndef CLUSTORE_INTERNAL_DDL_H
#define CLUSTORE_INTERNAL_DDL_H

/*
 * Runs utility statements as the extension's script would: with its owner's
 * rights, creating and dropping its members.  No event trigger fires or hears
 * of them, and none of the user's settings apply.  The caller quotes all names.
 */
extern void execute_internal_ddl(const char *statements);

#endif
