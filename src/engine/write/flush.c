/*
 * flush.c
 *	  From a memtable to a run writer, through a merge only if there is something to shadow.
 */
#include "engine/write/flush.h"

#include "engine/compact/compact.h"
#include "engine/key/key.h"

/* Sealing has left one entry to a key, and a partition's head sorts before its rows. */
static void
copy_rows(const Memtable *memtable, const Schema *schema, RunWriter *writer, Arena *arena)
{
	Row *scratch = row_create(schema, arena);
	Bytes partition = {0};

	for (int i = 0, count = memtable_count(memtable); i < count; i++)
	{
		Bytes key;
		const Row *row = memtable_row(memtable, i, &key, scratch);

		if (partition.size == 0 || bytes_compare_common(key, partition) != 0)
		{
			partition = key_partition(schema, key);
			run_add_partition(writer, partition);
		}
		if (row_is_empty(schema, row))
			continue;
		if (key.size == partition.size && schema_has_clustering(schema))
			run_add_head(writer, row);
		else
			run_add_row(writer, bytes_after(key, partition.size), row);
	}
}

void
flush_memtable(const Memtable *memtable, const Schema *schema, RunWriter *writer, Arena *arena)
{
	if (memtable_has_deletions(memtable))
	{
		Source *source = entry_source_create(schema, memtable_cursor(memtable, arena), arena);

		compact_merge(merge_create(schema, &source, 1, arena), &NO_PURGE, writer, arena);
	}
	else
		copy_rows(memtable, schema, writer, arena);
}
