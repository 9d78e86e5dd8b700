/*
 * table.h
 *	  A clustore table: its attributes, and the engine's schema for them.
 */
#ifndef CLUSTORE_TABLE_H
#define CLUSTORE_TABLE_H

#include "access/sysattr.h"
#include "utils/rel.h"

#include "storage/table/codec.h"
#include "storage/table/options.h"

#define NO_FIELD (-1)

/* No attribute has its id. */
#define SPELLING_COLUMN ((Column){.id = 0, .type = {VALUE_BYTES, 0}, .role = COLUMN_SPELLING})

/* Stored in layouts: the order is frozen. */
typedef enum AttributeKind
{
	ATTRIBUTE_DROPPED,
	ATTRIBUTE_KEY,
	ATTRIBUTE_CELL,
	ATTRIBUTE_WRITETIME, /* these two are computed from another attribute's cell */
	ATTRIBUTE_TTL,
} AttributeKind;

typedef struct Attribute
{
	AttributeKind kind;
	AttrNumber number;
	const char *name;
	Oid type; /* the base type, if it is of a domain */
	Oid collation;
	int field; /* its own, or the one that it is computed from */
	Codec codec;
	bool has_default;
	int spelling; /* of a key whose codec has one: its index in the spelling cell */

	CollectionKind collection;
	Oid element_type; /* these two are of a set or a list */
	Codec element_codec;
} Attribute;

/* The private relations behind a table; see store.h. */
typedef struct StoreIds
{
	Oid staging;
	Oid runs;
	Oid blocks;
	Oid lease; /* the database's */
} StoreIds;

typedef struct Table
{
	Oid relid;
	const char *name;
	TableOptions options;
	Schema schema; /* a column's id is its attribute number */
	int attribute_count;
	Attribute *attributes;
	const Attribute **by_field; /* NULL for the spelling */
	int spelling_field;         /* or NO_FIELD */
	bool has_statics;
	bool allows_null_clustering;
	bool shows_bare_statics; /* a row of statics alone would break no constraint */

	/* What other modules remember about the table. */
	StoreIds store;
	uint64 empty_staging; /* an edition in which it had no page, or 0 */
	int64 horizon;
	uint64 horizon_transaction;
} Table;

extern void table_cache_init(void);

/* Describes a locked clustore table.  The result lasts until the transaction ends. */
extern Table *table_get(Relation relation);

/* Builds a description in the current context, or says what is wrong with the definition. */
extern Table *table_describe(Relation relation);

/* The numbers of the attributes that the relation's parents are partitioned by, at any level. */
extern Bitmapset *bounded_attributes(Relation relation);

/* The numbers of the attributes that an expression uses; a whole row uses all of them. */
extern List *attributes_used(const Table *table, Node *expression, Index varno);

/* These two need no lock, but without one the answer may not last. */
extern bool relation_is_clustore(Oid relid);
extern void require_clustore_table(Oid relid);

/* Opens a relation that a user named, and makes sure that it is one of ours. */
extern Relation open_clustore_table(Oid relid, LOCKMODE lock);

static inline const Attribute *
table_attribute(const Table *table, AttrNumber number)
{
	return &table->attributes[number - 1];
}

/* A set of attributes as the executor keeps one. */
static inline bool
attribute_is_in(const Attribute *attribute, const Bitmapset *set)
{
	return bms_is_member(attribute->number - FirstLowInvalidHeapAttributeNumber, set);
}

/* Is the attribute a partition key column or a static, or computed from a static? */
static inline bool
attribute_is_shared(const Table *table, const Attribute *attribute)
{
	return schema_field_is_shared(&table->schema, attribute->field);
}

/* Do the attribute's stored values sort as its type does under this collation? */
extern bool attribute_sorts_as_stored(const Attribute *attribute, Oid collation);

#endif
