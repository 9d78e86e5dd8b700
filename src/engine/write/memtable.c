/*
 * memtable.c
 *	  Entries packed into chunks, and an index over them that sealing builds.
 */
#include "engine/write/memtable.h"

#include "engine/write/sort.h"

#define FIRST_CHUNK_SIZE 256
#define LAST_CHUNK_SIZE ((size_t) 256 << 10)

/* Chunks grow with the memtable, so that little of the last one is idle. */
#define CHUNK_SHARE 8

typedef struct Chunk
{
	struct Chunk *next;
	size_t used;
	size_t capacity;
	uint8_t data[]; /* records */
} Chunk;

struct Memtable
{
	const Schema *schema;
	Arena *arena;
	Chunk *first;
	Chunk *last;
	size_t chunk_bytes;
	int count;
	ByteBuf scratch;
	SortItem *items; /* NULL until sealed */
	int64_t tick;
};

typedef struct MemtableCursor
{
	EntryCursor base;
	const Memtable *memtable;
	int low; /* the items not yet given are from here to before "high" */
	int high;
	bool backward;
} MemtableCursor;

Memtable *
memtable_create(const Schema *schema, Arena *arena)
{
	Memtable *memtable = ARENA_NEW(arena, Memtable);

	memtable->schema = schema;
	memtable->arena = arena;
	memtable->scratch = buf_make(arena);
	return memtable;
}

static size_t
record_size(size_t key_size, size_t data_size)
{
	size_t alignment = _Alignof(Record);

	return (sizeof(Record) + key_size + data_size + alignment - 1) / alignment * alignment;
}

static void
add_chunk(Memtable *memtable, size_t least)
{
	size_t usual =
		GREATER(FIRST_CHUNK_SIZE, LESSER(memtable->chunk_bytes / CHUNK_SHARE, LAST_CHUNK_SIZE));
	size_t capacity = GREATER(usual, least);
	Chunk *chunk = arena_alloc(memtable->arena, sizeof(Chunk) + capacity);

	*chunk = (Chunk){.capacity = capacity};
	*(memtable->last ? &memtable->last->next : &memtable->first) = chunk;
	memtable->last = chunk;
	memtable->chunk_bytes += sizeof(Chunk) + capacity;
}

static const Record *
store(Memtable *memtable, Bytes key, Bytes data)
{
	size_t size = record_size(key.size, data.size);
	Record *record;

	if (!memtable->last || memtable->last->capacity - memtable->last->used < size)
		add_chunk(memtable, size);
	record = (Record *) (memtable->last->data + memtable->last->used);
	memtable->last->used += size;
	*record = (Record){(uint32_t) key.size, (uint32_t) data.size};
	memcpy(record->bytes, key.data, key.size);
	memcpy(record->bytes + key.size, data.data, data.size);
	return record;
}

size_t
memtable_add_row(Memtable *memtable, Bytes key, const Row *row)
{
	memtable->scratch.size = 0;
	entry_write_row(&memtable->scratch, memtable->schema, row);
	store(memtable, key, buf_bytes(&memtable->scratch));
	memtable->count++;
	return memtable->scratch.size;
}

void
memtable_add_range(Memtable *memtable, Bytes partition, const RangeTombstone *range)
{
	memtable->scratch.size = 0;
	entry_write_range(&memtable->scratch, range);
	store(memtable, partition, buf_bytes(&memtable->scratch));
	memtable->count++;
}

int
memtable_count(const Memtable *memtable)
{
	return memtable->count;
}

size_t
memtable_size(const Memtable *memtable)
{
	return memtable->chunk_bytes + memtable->scratch.capacity +
		   2 * sizeof(SortItem) * (size_t) memtable->count;
}

static void
list_records(Memtable *memtable)
{
	SortItem *item = memtable->items = ARENA_ARRAY(memtable->arena, SortItem, memtable->count + 1);

	for (const Chunk *chunk = memtable->first; chunk; chunk = chunk->next)
	{
		for (size_t offset = 0; offset < chunk->used;)
		{
			const Record *record = (const Record *) (chunk->data + offset);

			*item++ = sort_item(record);
			offset += record_size(record->key_size, record->data_size);
		}
	}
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
			ours->time == memtable->tick)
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
		if (entry_is_range(data))
		{
			out[kept++] = items[i];
			continue;
		}
		entry_parse_row(parser_make(data, &schema->place), memtable->tick, schema, row);
		give_way(memtable, merged, row);
		row_merge(schema, merged, row, arena);
	}
	if (kept < count)
	{
		memtable->scratch.size = 0;
		entry_write_row(&memtable->scratch, schema, merged);
		out[kept++] = sort_item(store(memtable, key, buf_bytes(&memtable->scratch)));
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
	list_records(memtable);
	items = memtable->items;
	sort_items(items, memtable->count, memtable->arena);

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
	*entry = (Entry){record_key(record), record_data(record), memtable->tick};

	/* Sorting has scattered the records. */
	if (cursor->low + 8 < cursor->high)
		__builtin_prefetch(memtable->items[cursor->low + 8].record);
	return true;
}

EntryCursor *
memtable_cursor(const Memtable *memtable, Arena *arena)
{
	MemtableCursor *cursor = ARENA_NEW(arena, MemtableCursor);

	cursor->base = (EntryCursor){cursor_open, cursor_next, true};
	cursor->memtable = memtable;
	return &cursor->base;
}

Memtable *
memtable_copy(const Memtable *memtable, const Schema *schema, Arena *arena)
{
	Memtable *copy = memtable_create(schema, arena);

	for (int i = 0; i < memtable->count; i++)
		store(copy, record_key(memtable->items[i].record), record_data(memtable->items[i].record));
	copy->count = memtable->count;
	copy->tick = memtable->tick;
	list_records(copy);
	return copy;
}
