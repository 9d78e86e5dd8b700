/*
 * pending.c
 *	  Write buffers, their shared budget, and sending them.
 */
#include "postgres.h"

#include "access/xact.h"
#include "lib/ilist.h"
#include "utils/memutils.h"

#include "engine/write/flush.h"
#include "settings.h"
#include "storage/store/staging.h"
#include "storage/upkeep/backlog.h"
#include "storage/upkeep/compaction.h"
#include "storage/write/clock.h"
#include "storage/write/locks.h"
#include "storage/write/pending.h"

/* A buffer with this many entries or bytes becomes a run of its own. */
#define RUN_ENTRIES 512
#define RUN_BYTES ((size_t) 256 << 10)

/* A long load merges its own runs, which nobody else can, each time it has made so many. */
#define RUNS_BETWEEN_MERGES 32

typedef enum BufferState
{
	BUFFER_FILLING,
	BUFFER_SEALING, /* seen only after an error */
	BUFFER_SEALED,
} BufferState;

struct WriteBuffer
{
	dlist_node link;
	Table *table;
	CommandId command;
	SubTransactionId owner;
	int users;
	uint64 overtakes;
	BufferState state;
	MemoryContext context; /* these two are NULL until there is an entry */
	Memtable *memtable;
	size_t size;
	bool recycled; /* it holds more memory than its size, and perhaps no entry */
	int64 oldest;
	int64 first_tick; /* no run that the buffer made has a lower id */
	int64 runs;
};

/* Outermost first; all in TopTransactionContext. */
static dlist_head buffers = DLIST_STATIC_INIT(buffers);
static size_t total_size;

static void
empty_buffer(WriteBuffer *buffer)
{
	if (buffer->context)
		MemoryContextDelete(buffer->context);
	total_size -= buffer->size;
	buffer->context = NULL;
	buffer->memtable = NULL;
	buffer->size = 0;
	buffer->state = BUFFER_FILLING;
	buffer->recycled = false;
}

/* Only a lone buffer may keep its memory, which is then the whole budget. */
static void
recycle_buffer(WriteBuffer *buffer)
{
	memtable_reset(buffer->memtable);
	total_size -= buffer->size;
	buffer->size = 0;
	buffer->state = BUFFER_FILLING;
	buffer->oldest = PENDING_TIME;
	buffer->recycled = true;
}

static void
discard_buffer(WriteBuffer *buffer)
{
	empty_buffer(buffer);
	dlist_delete(&buffer->link);
	pfree(buffer);
}

static void
seal(WriteBuffer *buffer)
{
	int64 tick;

	if (buffer->state == BUFFER_SEALED)
		return;
	if (buffer->state == BUFFER_SEALING)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("pending writes to table \"%s\" were interrupted by an earlier error",
					   buffer->table->name));

	horizon_publish(buffer->table, buffer->oldest);
	tick = clock_tick(buffer->table);
	if (buffer->first_tick == 0)
		buffer->first_tick = tick;
	buffer->state = BUFFER_SEALING;
	memtable_seal(buffer->memtable, tick);
	buffer->state = BUFFER_SEALED;
}

static void
write_run(WriteBuffer *buffer)
{
	NewRun run = runs_begin(buffer->table, buffer->command);

	flush_memtable(buffer->memtable, &buffer->table->schema, run.writer, current_arena());
	runs_finish(&run);
}

/* "more_follows" tells that the statement is a large one, whatever the buffer holds. */
static void
send_buffer(WriteBuffer *buffer, bool more_follows)
{
	MemoryContext context;
	MemoryContext caller;
	bool to_run;

	if (buffer->size == 0)
	{
		empty_buffer(buffer);
		return;
	}
	seal(buffer);
	to_run = memtable_count(buffer->memtable) >= RUN_ENTRIES || buffer->size >= RUN_BYTES ||
			 (more_follows && buffer->size >= (size_t) setting_write_buffer_kb * 1024 / 2);

	context = AllocSetContextCreate(buffer->context, "clustore sending", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(context);
	if (to_run)
		write_run(buffer);
	else
		staging_insert(buffer->table, memtable_cursor(buffer->memtable, current_arena()),
					   buffer->command);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	backlog_note(buffer->table, (int64) memtable_count(buffer->memtable), to_run);
	if (more_follows && dlist_head_node(&buffers) == dlist_tail_node(&buffers))
		recycle_buffer(buffer);
	else
		empty_buffer(buffer);

	if (to_run && ++buffer->runs % RUNS_BETWEEN_MERGES == 0)
		compact_own_runs(buffer->table, buffer->first_tick);
}

/* Fixes the buffer's time, so that it is older than whatever a later command writes. */
static void
settle(WriteBuffer *buffer)
{
	if (buffer->owner == GetCurrentSubTransactionId())
		send_buffer(buffer, false);
	else if (buffer->size > 0)
		seal(buffer);
}

static inline bool
is_over_budget(void)
{
	return total_size > (size_t) setting_write_buffer_kb * 1024;
}

static void
keep_to_budget(void)
{
	while (is_over_budget())
	{
		WriteBuffer *largest = NULL;
		dlist_iter iter;

		dlist_foreach (iter, &buffers)
		{
			WriteBuffer *buffer = dlist_container(WriteBuffer, link, iter.cur);

			if (buffer->owner == GetCurrentSubTransactionId() &&
				buffer->size > (largest ? largest->size : 0))
				largest = buffer;
		}
		if (!largest)
			break;
		send_buffer(largest, true);
	}
}

WriteBuffer *
buffer_open(Table *table, CommandId command)
{
	WriteBuffer *buffer;
	dlist_iter iter;

	dlist_foreach (iter, &buffers)
	{
		buffer = dlist_container(WriteBuffer, link, iter.cur);
		if (buffer->table->relid != table->relid && !buffer->recycled)
			continue;
		if (buffer->table->relid == table->relid && buffer->command == command &&
			buffer->owner == GetCurrentSubTransactionId())
		{
			buffer->users++;
			return buffer;
		}
		buffer->overtakes += buffer->table->relid == table->relid;
		settle(buffer);
	}

	buffer = MemoryContextAlloc(TopTransactionContext, sizeof(WriteBuffer));
	*buffer = (WriteBuffer){
		.table = table, .command = command, .owner = GetCurrentSubTransactionId(), .users = 1};
	dlist_push_tail(&buffers, &buffer->link);
	return buffer;
}

void
buffer_close(WriteBuffer *buffer)
{
	send_buffer(buffer, false);
	if (--buffer->users == 0)
		discard_buffer(buffer);
}

static inline void
check_key_size(const Table *table, size_t size)
{
	if (size > MAX_KEY_SIZE)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("key size %zu exceeds maximum %d for table \"%s\"", size, MAX_KEY_SIZE,
					   table->name),
				errhint("Keep long values in other columns, and use a hash of them in the key."));
}

bool
buffer_is_shared(const WriteBuffer *buffer)
{
	return buffer->users > 1;
}

uint64
buffer_overtakes(const WriteBuffer *buffer)
{
	return buffer->overtakes;
}

/* Sends what was sealed, if anything was, which leaves the buffer with no memtable. */
static void
start_filling(WriteBuffer *buffer)
{
	send_buffer(buffer, false);
	buffer->context =
		AllocSetContextCreate(TopTransactionContext, "clustore write buffer", ALLOCSET_SMALL_SIZES);
	buffer->memtable = memtable_create(&buffer->table->schema, arena_of(buffer->context));
	buffer->oldest = PENDING_TIME;
}

static inline void
prepare_to_add(WriteBuffer *buffer, Bytes key, int64 oldest)
{
	check_key_size(buffer->table, key.size);
	if (buffer->state != BUFFER_FILLING || !buffer->memtable)
		start_filling(buffer);
	buffer->oldest = Min(buffer->oldest, oldest);
}

static inline void
account(WriteBuffer *buffer)
{
	size_t size = memtable_size(buffer->memtable);

	total_size += size - buffer->size;
	buffer->size = size;
	if (is_over_budget())
		keep_to_budget();
}

static void
check_row_size(const Table *table, const Row *row)
{
	size_t size = row_string_size(&table->schema, row);

	if (size > MAX_ROW_SIZE)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("row size %zu exceeds maximum %zu for table \"%s\"", size, MAX_ROW_SIZE,
					   table->name));
}

void
buffer_add_row(WriteBuffer *buffer, Bytes key, const Row *row, int64 oldest)
{
	check_row_size(buffer->table, row);
	prepare_to_add(buffer, key, oldest);
	memtable_add_row(buffer->memtable, key, row);
	account(buffer);
}

/*
 * Staging would have to make entries of a small statement's values.  And a
 * memtable has one pattern: another user's rows, which are sent when it closes, may not fit it.
 */
bool
buffer_add_values(WriteBuffer *buffer, Bytes key, const RowValues *row)
{
	if (buffer->size < RUN_BYTES || buffer_is_shared(buffer) || row->string_size > MAX_ROW_SIZE)
		return false;
	prepare_to_add(buffer, key, row->pattern->marker.time);
	memtable_add_values(buffer->memtable, key, row);
	account(buffer);
	return true;
}

void
buffer_add_range(WriteBuffer *buffer, Bytes partition, const RangeTombstone *range)
{
	prepare_to_add(buffer, partition, PENDING_TIME);
	memtable_add_range(buffer->memtable, partition, range);
	account(buffer);
}

List *
pending_reveal(const Table *table, CommandId command)
{
	List *cursors = NIL;
	dlist_iter iter;

	dlist_foreach (iter, &buffers)
	{
		WriteBuffer *buffer = dlist_container(WriteBuffer, link, iter.cur);

		if (buffer->table->relid != table->relid || buffer->command >= command)
			continue;
		settle(buffer);

		/* A copy, since a cursor may stay open after the buffer is sent. */
		if (buffer->size > 0)
			cursors = lappend(
				cursors,
				memtable_cursor(memtable_copy(buffer->memtable, &table->schema, current_arena()),
								current_arena()));
	}
	return cursors;
}

bool
pending_exists(const Table *table)
{
	dlist_iter iter;

	dlist_foreach (iter, &buffers)
	{
		WriteBuffer *buffer = dlist_container(WriteBuffer, link, iter.cur);

		if (buffer->table->relid == table->relid && buffer->size > 0)
			return true;
	}
	return false;
}

bool
pending_anywhere(void)
{
	return total_size > 0;
}

static void
end_transaction(XactEvent event, void *argument)
{
	if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE)
	{
		if (total_size > 0)
			elog(ERROR, "transaction is ending with clustore writes still pending");
		return;
	}
	dlist_init(&buffers);
	total_size = 0;
}

static void
end_subtransaction(SubXactEvent event, SubTransactionId ended, SubTransactionId parent,
				   void *argument)
{
	dlist_mutable_iter iter;

	dlist_foreach_modify (iter, &buffers)
	{
		WriteBuffer *buffer = dlist_container(WriteBuffer, link, iter.cur);

		if (buffer->owner == ended && event == SUBXACT_EVENT_ABORT_SUB)
			discard_buffer(buffer);
		else if (buffer->owner == ended && event == SUBXACT_EVENT_COMMIT_SUB)
			buffer->owner = parent;
	}
}

void
pending_init(void)
{
	RegisterXactCallback(end_transaction, NULL);
	RegisterSubXactCallback(end_subtransaction, NULL);
}
