/*
 * rehash.h
 *	  Finding a record's table under a parent that is partitioned by an enum's hash.
 *
 * That is the hash of the label's OID, which a restore changes.  pg_dump loads
 * such rows through the parent for the same reason.
 */
#ifndef CLUSTORE_REHASH_H
#define CLUSTORE_REHASH_H

#include "admin/input.h"

typedef struct Rehash Rehash;

/*
 * Returns NULL unless the table's parent hashes an enum, and nothing but columns
 * of the partition key: then each partition moves whole, or not at all.
 */
extern Rehash *rehash_create(Relation relation, const Input *input);

/* The table or its sibling.  Allocates in the current context. */
extern Oid rehash_table(Rehash *rehash, const TextKey *key);

#endif
