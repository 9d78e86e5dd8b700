/*
 * rehash.c
 *	  Routing by hash, one level deep.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/partition.h"
#include "partitioning/partbounds.h"
#include "partitioning/partdesc.h"
#include "utils/lsyscache.h"
#include "utils/partcache.h"

#include "admin/dump/rehash.h"

struct Rehash
{
	const Input *input;
	int count;
	int fields[PARTITION_MAX_KEYS];
	FmgrInfo functions[PARTITION_MAX_KEYS];
	Oid collations[PARTITION_MAX_KEYS];
	int modulus;
	Oid *tables; /* by remainder */
};

static bool
describe_hash(Rehash *rehash, Relation parent)
{
	const Table *table = rehash->input->table;
	PartitionKey key = RelationGetPartitionKey(parent);
	bool any_enum = false;

	if (key->strategy != PARTITION_STRATEGY_HASH || key->partexprs != NIL)
		return false;
	rehash->count = key->partnatts;
	for (int i = 0; i < rehash->count; i++)
	{
		const char *name = get_attname(RelationGetRelid(parent), key->partattrs[i], false);
		const Attribute *attribute = table_attribute(table, get_attnum(table->relid, name));

		if (attribute->field >= table->schema.partition_key_count)
			return false;
		any_enum |= type_is_enum(attribute->type);
		rehash->fields[i] = attribute->field;
		rehash->collations[i] = key->partcollation[i];
		fmgr_info_copy(&rehash->functions[i], &key->partsupfunc[i], CurrentMemoryContext);
	}
	return any_enum;
}

/* Where no partition takes a remainder, the table's own bounds will refuse the row. */
static void
list_siblings(Rehash *rehash, Relation parent)
{
	PartitionDesc partitions = RelationGetPartitionDesc(parent, false);

	rehash->modulus = partitions->boundinfo->nindexes;
	rehash->tables = palloc(sizeof(Oid) * rehash->modulus);
	for (int i = 0; i < rehash->modulus; i++)
	{
		int index = partitions->boundinfo->indexes[i];

		rehash->tables[i] = index < 0 ? rehash->input->table->relid : partitions->oids[index];
	}
}

Rehash *
rehash_create(Relation relation, const Input *input)
{
	Rehash *rehash;
	Relation parent;

	if (!relation->rd_rel->relispartition)
		return NULL;
	parent = table_open(get_partition_parent(RelationGetRelid(relation), true), AccessShareLock);
	rehash = palloc(sizeof(Rehash));
	rehash->input = input;
	if (describe_hash(rehash, parent))
		list_siblings(rehash, parent);
	else
		rehash = NULL;
	table_close(parent, NoLock);
	return rehash;
}

Oid
rehash_table(Rehash *rehash, const TextKey *key)
{
	Datum values[PARTITION_MAX_KEYS];
	bool nulls[PARTITION_MAX_KEYS] = {0};
	uint64 hash;

	for (int i = 0; i < rehash->count; i++)
		values[i] =
			input_datum(rehash->input, rehash->fields[i], key->values[rehash->fields[i]], false);
	hash = compute_partition_hash_value(rehash->count, rehash->functions, rehash->collations,
										values, nulls);
	return rehash->tables[hash % rehash->modulus];
}
