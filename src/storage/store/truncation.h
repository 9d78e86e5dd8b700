/*
 * truncation.h
 *	  Emptying a table's private tables.
 */
#ifndef CLUSTORE_TRUNCATION_H
#define CLUSTORE_TRUNCATION_H

/*
 * The caller holds an AccessExclusiveLock on the table.  As with a heap table,
 * this rolls back with the transaction, and older snapshots see nothing after it.
 */
extern void store_truncate(Oid relid);

#endif
