/*
 * memtable.c
 *	  Entries packed into one region, and an index over them that sealing builds.
 *
 *	  record... | items | spare items for the sort
 *
 * A record has an entry, or else just the values of a row that is like the
 * memtable's pattern in all else.
 *
 * Nothing points into the region until it is sealed, so it can move as it
 * grows.  A long load fills the same pages again and again.
 */
#include "engine/write/memtable.h"

#include "engine/row/collection.h"
#include "engine/write/sort.h"

/* The region grows by this share of its size, so that little of it is idle. */
#define GROWTH_SHARE 8
#define LEAST_GROWTH 256

/* How far ahead the processor is asked to fetch: in items, and in the records' bytes. */
#define PREFETCH_DISTANCE 16
#define PREFETCH_BYTES 2048

struct Memtable
{
	const Schema *schema;
	Arena *arena;
	uint8_t *region;
	size_t used; /* by records */
	size_t capacity;
	int count;
	bool has_deletions; /* of rows, ranges or partitions */
	bool has_pattern;
	Row *pattern;    /* its values are those that were read last */
	SortItem *items; /* NULL until sealed */
	Arena *merged;   /* the records that sealing made of several; may be NULL */
	int64_t tick;
};

typedef struct MemtableCursor
{
	EntryCursor base;
	const Memtable *memtable;
	int low; /* the items not yet given are from here to before "high" */
	int high;
	bool backward;
	ByteBuf entry; /* made of a record that has just values */
} MemtableCursor;

Memtable *
memtable_create(const Schema *schema, Arena *arena)
{
	Memtable *memtable = ARENA_NEW(arena, Memtable);

	memtable->schema = schema;
	memtable->arena = arena;
	return memtable;
}

static size_t
record_size(size_t key_size, size_t data_size)
{
	size_t alignment = _Alignof(Record);

	return (sizeof(Record) + key_size + data_size + alignment - 1) / alignment * alignment;
}

static void
reserve(Memtable *memtable, size_t size)
{
	if (size <= memtable->capacity)
		return;
	memtable->region = arena_resize(memtable->arena, memtable->region, size);
	memtable->capacity = size;
}

/* Returns the place of the record's data, which has room for "size" bytes. */
static inline uint8_t *
begin_record(Memtable *memtable, Bytes key, size_t size)
{
	size_t end = memtable->used + record_size(key.size, size);
	Record *record;

	if (end > memtable->capacity)
		reserve(memtable, end + GREATER(memtable->used / GROWTH_SHARE, LEAST_GROWTH));
	record = (Record *) (memtable->region + memtable->used);
	record->key_size = (uint32_t) key.size;

	/* Rows come too slowly for the processor to see where they are going. */
	__builtin_prefetch(
		(uint8_t *) record + LESSER(memtable->capacity - memtable->used, PREFETCH_BYTES), 1);
	return put_bytes(record->bytes, key);
}

static inline void
end_record(Memtable *memtable, const uint8_t *end)
{
	Record *record = (Record *) (memtable->region + memtable->used);

	record->data_size = (uint32_t) (end - record->bytes) - record->key_size;
	memtable->used += record_size(record->key_size, record->data_size);
	memtable->count++;
}

static void
store(Memtable *memtable, Bytes key, Bytes data)
{
	end_record(memtable, put_bytes(begin_record(memtable, key, data.size), data));
}

void
memtable_add_row(Memtable *memtable, Bytes key, const Row *row)
{
	const Schema *schema = memtable->schema;
	uint8_t *data = begin_record(memtable, key, entry_row_room(schema, row));

	end_record(memtable, entry_put_row(data, schema, row));
	memtable->has_deletions |= tombstone_exists(row->deletion);
}

static NOT_INLINED void
take_pattern(Memtable *memtable, const Row *row)
{
	if (!memtable->pattern)
		memtable->pattern = row_create(memtable->schema, memtable->arena);
	row_assign(memtable->schema, memtable->pattern, row);
	memtable->has_pattern = true;
}

void
memtable_add_values(Memtable *memtable, Bytes key, const RowValues *row)
{
	if (!memtable->has_pattern)
		take_pattern(memtable, row->pattern);
	end_record(memtable, put_row_values(begin_record(memtable, key, row_values_size(row)), row));
}

/* The row in a record's data, which lies in "scratch" or in the pattern. */
static inline const Row *
row_of(const Memtable *memtable, Bytes data, Row *scratch)
{
	const Schema *schema = memtable->schema;

	if (is_just_values(data))
		return pattern_fill(schema, memtable->pattern, data);
	entry_parse_row(parser_make(data, &schema->place), memtable->tick, schema, scratch);
	return scratch;
}

/* The record's entry, which may be made in "buf". */
static Bytes
entry_of(const Memtable *memtable, const Record *record, ByteBuf *buf)
{
	const Schema *schema = memtable->schema;
	Bytes data = record_data(record);

	if (!is_just_values(data))
		return data;
	buf->size = 0;
	entry_write_row(buf, schema, pattern_fill(schema, memtable->pattern, data));
	return buf_bytes(buf);
}

void
memtable_add_range(Memtable *memtable, Bytes partition, const RangeTombstone *range)
{
	ByteBuf data = buf_make(memtable->arena);

	entry_write_range(&data, range);
	store(memtable, partition, buf_bytes(&data));
	arena_free(memtable->arena, data.data);
	memtable->has_deletions = true;
}

bool
memtable_has_deletions(const Memtable *memtable)
{
	return memtable->has_deletions;
}

int
memtable_count(const Memtable *memtable)
{
	return memtable->count;
}

size_t
memtable_size(const Memtable *memtable)
{
	return memtable->used + memtable->used / GROWTH_SHARE +
		   2 * sizeof(SortItem) * (size_t) memtable->count;
}

static void
list_records(Memtable *memtable)
{
	size_t start = (memtable->used + sizeof(SortItem) - 1) / sizeof(SortItem) * sizeof(SortItem);
	SortItem *item;

	reserve(memtable, start + 2 * sizeof(SortItem) * (size_t) memtable->count + SORT_PREFIX_SIZE);
	item = memtable->items = (SortItem *) (memtable->region + start);
	for (size_t offset = 0; offset < memtable->used;)
	{
		const Record *record = (const Record *) (memtable->region + offset);

		__builtin_prefetch(record->bytes + LESSER(memtable->used - offset, PREFETCH_BYTES));
		*item++ = sort_item(record);
		offset += record_size(record->key_size, record->data_size);
	}
}

static SortItem
merged_item(Memtable *memtable, Bytes key, Bytes data)
{
	Record *record;

	if (!memtable->merged)
		memtable->merged = arena_create(memtable->arena);
	record = arena_alloc(memtable->merged, record_size(key.size, data.size) + SORT_PREFIX_SIZE);
	*record = (Record){(uint32_t) key.size, (uint32_t) data.size};
	put_bytes(put_bytes(record->bytes, key), data);
	return sort_item(record);
}

/* A write of single elements adds to what is there. */
static bool
replaces_cell(const Schema *schema, int column, const Cell *cell)
{
	return column < 0 || schema->columns[column].role != COLUMN_COLLECTION ||
		   cell->state != CELL_WRITTEN ||
		   tombstone_exists(collection_open(cell, &schema->place).deletion);
}

/* Lets "later" win wherever both rows were written at the tick. */
static void
give_way(const Memtable *memtable, Row *earlier, const Row *later)
{
	for (int i = -1; i < memtable->schema->column_count; i++)
	{
		Cell *ours = i < 0 ? &earlier->marker : &earlier->cells[i];
		const Cell *theirs = i < 0 ? &later->marker : &later->cells[i];

		if (theirs->state != CELL_ABSENT && theirs->time == memtable->tick &&
			ours->time == memtable->tick && replaces_cell(memtable->schema, i, theirs))
			ours->state = CELL_ABSENT;
	}
}

/*
 * Merges the rows among items that share a key, since afterwards their order
 * is lost.  Moves what is left to "out", and returns how many items that is.
 */
static int
collapse(Memtable *memtable, const SortItem *items, int count, SortItem *out)
{
	const Schema *schema = memtable->schema;
	Bytes key = record_key(items[0].record);
	Arena *arena = arena_create(memtable->arena);
	Row *merged = row_create(schema, arena);
	Row *row = row_create(schema, arena);
	int kept = 0;

	for (int i = 0; i < count; i++)
	{
		Bytes data = record_data(items[i].record);

		host_poll();
		if (!is_just_values(data) && entry_is_range(data))
		{
			out[kept++] = items[i];
			continue;
		}
		if (row_of(memtable, data, row) != row)
			row_assign(schema, row, memtable->pattern);
		give_way(memtable, merged, row);
		row_merge(schema, merged, row, arena);
	}
	if (kept < count)
	{
		ByteBuf data = buf_make(arena);

		entry_write_row(&data, schema, merged);
		out[kept++] = merged_item(memtable, key, buf_bytes(&data));
	}
	arena_destroy(arena);
	return kept;
}

void
memtable_seal(Memtable *memtable, int64_t tick)
{
	SortItem *items;
	int kept = 0;
	int end;

	memtable->tick = tick;
	if (memtable->has_pattern)
		pattern_date(memtable->schema, memtable->pattern, tick);
	list_records(memtable);
	items = memtable->items;
	sort_items(items, items + memtable->count, memtable->count);

	for (int start = 0; start < memtable->count; start = end)
	{
		end = start + 1;
		while (end < memtable->count && sort_compare(&items[start], &items[end]) == 0)
			end++;
		if (end == start + 1)
			items[kept++] = items[start];
		else
			kept += collapse(memtable, items + start, end - start, items + kept);
	}
	memtable->count = kept;
}

void
memtable_reset(Memtable *memtable)
{
	if (memtable->merged)
		arena_reset(memtable->merged);
	memtable->used = 0;
	memtable->count = 0;
	memtable->has_deletions = memtable->has_pattern = false;
	memtable->items = NULL;
}

/* Sorting has scattered the records.  Unless inlined at once, gcc drops the call as idle. */
static inline __attribute__((always_inline)) void
prefetch_after(const Memtable *memtable, int index)
{
	if (index + PREFETCH_DISTANCE < memtable->count)
	{
		const Record *record = memtable->items[index].record;
		const Record *later = memtable->items[index + PREFETCH_DISTANCE].record;

		__builtin_prefetch(later);
		__builtin_prefetch(later->bytes + record->key_size + record->data_size);
	}
}

const Row *
memtable_row(const Memtable *memtable, int index, Bytes *key, Row *scratch)
{
	const Record *record = memtable->items[index].record;

	prefetch_after(memtable, index);
	*key = record_key(record);
	return row_of(memtable, record_data(record), scratch);
}

static bool
is_below(const Memtable *memtable, int index, Bytes key)
{
	return index < memtable->count &&
		   bytes_compare(record_key(memtable->items[index].record), key) < 0;
}

/* The first item at or above "key", which is often near "hint". */
static int
search(const Memtable *memtable, Bytes key, int hint)
{
	int low = hint > 0 && is_below(memtable, hint - 1, key) ? hint : 0;
	int high = low;

	for (int64_t step = 1; is_below(memtable, high, key); step *= 2)
	{
		low = high + 1;
		high = (int) LESSER(high + step, memtable->count);
	}
	while (low < high)
	{
		int middle = low + (high - low) / 2;

		if (is_below(memtable, middle, key))
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static void
cursor_open(EntryCursor *base, Bytes low, const Bytes *high, bool backward)
{
	MemtableCursor *cursor = (MemtableCursor *) base;

	cursor->low = search(cursor->memtable, low, cursor->low - 1);
	cursor->high = high ? search(cursor->memtable, *high, cursor->low) : cursor->memtable->count;
	cursor->backward = backward;
}

static bool
cursor_next(EntryCursor *base, Entry *entry)
{
	MemtableCursor *cursor = (MemtableCursor *) base;
	const Memtable *memtable = cursor->memtable;
	const Record *record;

	if (cursor->low >= cursor->high)
		return false;
	record = memtable->items[cursor->backward ? --cursor->high : cursor->low++].record;
	*entry =
		(Entry){record_key(record), entry_of(memtable, record, &cursor->entry), memtable->tick};
	prefetch_after(memtable, cursor->low);
	return true;
}

EntryCursor *
memtable_cursor(const Memtable *memtable, Arena *arena)
{
	MemtableCursor *cursor = ARENA_NEW(arena, MemtableCursor);

	cursor->base = (EntryCursor){cursor_open, cursor_next, !memtable->has_pattern};
	cursor->entry = buf_make(arena);
	cursor->memtable = memtable;
	return &cursor->base;
}

Memtable *
memtable_copy(const Memtable *memtable, const Schema *schema, Arena *arena)
{
	Memtable *copy = memtable_create(schema, arena);
	ByteBuf entry = buf_make(arena);

	for (int i = 0; i < memtable->count; i++)
	{
		const Record *record = memtable->items[i].record;

		store(copy, record_key(record), entry_of(memtable, record, &entry));
	}
	copy->has_deletions = memtable->has_deletions;
	copy->tick = memtable->tick;
	list_records(copy);
	return copy;
}
