/*
 * hidden.c
 *	  Deleting hidden rows, each at its own newest write time.
 */
#include "postgres.h"

#include "admin/ddl/hidden.h"
#include "admin/ddl/walk.h"
#include "storage/write/mutation.h"

static bool
requires_any(const Schema *schema)
{
	for (int i = 0; i < schema->column_count; i++)
	{
		if (schema->columns[i].required)
			return true;
	}
	return false;
}

static bool
lacks_required(const Schema *schema, const Row *row, bool is_head, int64 now)
{
	for (int i = 0; i < schema->column_count; i++)
	{
		const Column *column = &schema->columns[i];

		if (column->required && column->is_static == is_head &&
			!column_is_live(column, &row->cells[i], now, &schema->place))
			return true;
	}
	return false;
}

/* Returns whether the walk's row was hidden. */
static bool
delete_if_hidden(Mutation *mutation, const Schema *schema, const Walk *walk)
{
	const Batch *batch = walk->batch;
	bool partition_hidden = lacks_required(schema, batch->head, true, walk->now);
	ByteBuf key = buf_make(current_arena());

	if (partition_hidden && walk->starts_partition && row_is_live(schema, batch->head, walk->now))
		mutation_delete_statics(mutation, batch->partition, row_stats(schema, batch->head).newest);
	if (batch->bare)
		return partition_hidden;
	if (!partition_hidden && !lacks_required(schema, batch->row, false, walk->now))
		return false;
	buf_put(&key, batch->partition);
	buf_put(&key, batch->clustering);
	mutation_delete_key(mutation, buf_bytes(&key), row_stats(schema, batch->row).newest);
	return true;
}

void
delete_hidden_rows(Table *table, const Schema *before)
{
	unsigned long deleted = 0;
	Mutation *mutation;
	Walk *walk;

	if (!requires_any(before))
		return;
	walk = walk_begin_as(table, before);
	mutation = mutation_open(table, walk->command);
	while (walk_next(walk))
		deleted += delete_if_hidden(mutation, before, walk);
	mutation_close(mutation);
	walk_end(walk);

	if (deleted > 0)
		ereport(NOTICE,
				errmsg_plural("deleted the remains of %lu row from table \"%s\"",
							  "deleted the remains of %lu rows from table \"%s\"", deleted, deleted,
							  table->name),
				errdetail("Rows are not shown once their value in a NOT NULL column is gone."));
}
