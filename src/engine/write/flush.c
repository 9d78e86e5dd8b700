/*
 * flush.c
 *	  From a memtable to a run writer, through a merge only if there is something to shadow.
 */
#include "engine/write/flush.h"

#include "engine/compact/compact.h"
#include "engine/key/key.h"

/* Sealing has left one entry to a key, and a partition's head sorts before its rows. */
static void
copy_entries(EntryCursor *cursor, const Schema *schema, RunWriter *writer, Arena *arena)
{
	Row *row = row_create(schema, arena);
	Bytes partition = {0};
	Entry entry;

	for (cursor->open(cursor, (Bytes){0}, NULL, false); cursor->next(cursor, &entry);)
	{
		if (partition.size == 0 || bytes_compare_common(entry.key, partition) != 0)
		{
			partition = key_partition(schema, entry.key);
			run_add_partition(writer, partition);
		}
		entry_parse_row(parser_make(entry.data, &schema->place), entry.tick, schema, row);
		if (row_is_empty(schema, row))
			continue;
		if (entry.key.size == partition.size && schema_has_clustering(schema))
			run_add_head(writer, row);
		else
			run_add_row(writer, bytes_after(entry.key, partition.size), row);
	}
}

void
flush_memtable(const Memtable *memtable, const Schema *schema, RunWriter *writer, Arena *arena)
{
	EntryCursor *cursor = memtable_cursor(memtable, arena);

	if (memtable_has_deletions(memtable))
	{
		Source *source = entry_source_create(schema, cursor, arena);

		compact_merge(merge_create(schema, &source, 1, arena), &NO_PURGE, writer, arena);
	}
	else
		copy_entries(cursor, schema, writer, arena);
}
