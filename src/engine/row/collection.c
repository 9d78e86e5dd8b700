/*
 * collection.c
 *	  The bytes of a collection.
 *
 *	  collection	has deletion (1 byte) [age, made] element...
 *	  element		path, kind (1 byte), age, [expiry or made], [value]
 *
 * An age is the cell's time less the element's.  So a collection that is
 * written at PENDING_TIME needs no change when that time becomes known.
 */
#include "engine/row/collection.h"

/* Stored: the numbers are frozen. */
typedef enum ElementKind
{
	ELEMENT_LASTING = 0,
	ELEMENT_EXPIRING = 1,
	ELEMENT_DELETED = 2,
} ElementKind;

/* The elements of a collection that is being rebuilt. */
typedef struct Survivors
{
	Tombstone cover;
	Arena *arena;
	Element *elements;
	int count;
	int capacity;
} Survivors;

static int64_t
parse_age(CollectionReader *reader)
{
	return wrapping_sub(reader->time, (int64_t) parse_varint(&reader->in));
}

CollectionReader
collection_open(const Cell *cell, const Place *place)
{
	CollectionReader reader = {
		.in = parser_make(value_bytes(cell->value), place),
		.time = cell->time,
		.deletion = NO_TOMBSTONE,
	};

	if (parse_count(&reader.in, 1) == 1)
	{
		reader.deletion.time = parse_age(&reader);
		reader.deletion.made = parse_signed(&reader.in);
	}
	return reader;
}

bool
collection_next(CollectionReader *reader)
{
	Cell *cell = &reader->element.cell;
	Parser *in = &reader->in;
	ElementKind kind;

	if (in->left == 0)
		return false;
	reader->element.path = parse_string(in);
	kind = (ElementKind) parse_count(in, ELEMENT_DELETED);
	cell->state = kind == ELEMENT_DELETED ? CELL_DELETED : CELL_WRITTEN;
	cell->time = parse_age(reader);
	cell->expiry = kind == ELEMENT_LASTING ? NEVER : parse_signed(in);
	cell->value = kind == ELEMENT_DELETED ? (Value){0} : value_of_bytes(parse_string(in));
	return true;
}

static void
write_element(ByteBuf *out, const Element *element, int64_t newest)
{
	const Cell *cell = &element->cell;
	ElementKind kind = cell->expiry == NEVER ? ELEMENT_LASTING : ELEMENT_EXPIRING;

	if (cell->state == CELL_DELETED)
		kind = ELEMENT_DELETED;
	buf_put_string(out, element->path);
	buf_put_byte(out, kind);
	buf_put_varint(out, (uint64_t) wrapping_sub(newest, cell->time));
	if (kind != ELEMENT_LASTING)
		buf_put_signed(out, cell->expiry);
	if (kind != ELEMENT_DELETED)
		buf_put_string(out, value_bytes(cell->value));
}

Cell
collection_build(Tombstone deletion, const Element *elements, int count, Arena *arena)
{
	ByteBuf out = buf_make(arena);
	int64_t newest = deletion.time;

	if (count == 0 && !tombstone_exists(deletion))
		return (Cell){CELL_ABSENT};
	for (int i = 0; i < count; i++)
		newest = GREATER(newest, elements[i].cell.time);

	buf_put_byte(&out, tombstone_exists(deletion));
	if (tombstone_exists(deletion))
	{
		buf_put_varint(&out, (uint64_t) wrapping_sub(newest, deletion.time));
		buf_put_signed(&out, deletion.made);
	}
	for (int i = 0; i < count; i++)
		write_element(&out, &elements[i], newest);
	return (Cell){CELL_WRITTEN, newest, NEVER, value_of_bytes(buf_bytes(&out))};
}

static void
offer(Survivors *survivors, const Element *element)
{
	if (element->cell.time <= survivors->cover.time)
		return;
	ARENA_GROW(survivors->arena, survivors->elements, survivors->count, survivors->capacity);
	survivors->elements[survivors->count++] = *element;
}

static Cell
rebuild(Survivors *survivors, Tombstone deletion)
{
	Cell cell = collection_build(deletion, survivors->elements, survivors->count, survivors->arena);

	if (survivors->elements)
		arena_free(survivors->arena, survivors->elements);
	host_poll();
	return cell;
}

Cell
collection_merge(const Cell *a, const Cell *b, const Place *place, Arena *arena)
{
	CollectionReader left = collection_open(a, place);
	CollectionReader right = collection_open(b, place);
	Survivors survivors = {.cover = tombstone_newer(left.deletion, right.deletion), .arena = arena};
	bool has_left = collection_next(&left);
	bool has_right = collection_next(&right);

	while (has_left || has_right)
	{
		int order = has_left ? -1 : 1;
		bool left_wins;

		if (has_left && has_right)
			order = bytes_compare(left.element.path, right.element.path);
		left_wins = order == 0
						? cell_supersedes(&left.element.cell, &right.element.cell, VALUE_BYTES)
						: order < 0;
		offer(&survivors, left_wins ? &left.element : &right.element);
		if (order <= 0)
			has_left = collection_next(&left);
		if (order >= 0)
			has_right = collection_next(&right);
	}
	return rebuild(&survivors, survivors.cover);
}

Cell
collection_shadow(const Cell *cell, Tombstone cover, const Place *place, Arena *arena)
{
	CollectionReader reader = collection_open(cell, place);
	Survivors survivors = {.cover = cover, .arena = arena};

	while (collection_next(&reader))
		offer(&survivors, &reader.element);
	return rebuild(&survivors, tombstone_beyond(reader.deletion, cover));
}

Cell
collection_purge(const Cell *cell, PurgeRule rule, const Place *place, Arena *arena)
{
	CollectionReader reader = collection_open(cell, place);
	Survivors survivors = {.cover = NO_TOMBSTONE, .arena = arena};

	while (collection_next(&reader))
	{
		if (!cell_is_purgeable(&reader.element.cell, rule))
			offer(&survivors, &reader.element);
	}
	return rebuild(&survivors, tombstone_purge(reader.deletion, rule));
}

bool
collection_is_live(const Cell *cell, int64_t now, const Place *place)
{
	CollectionReader reader = collection_open(cell, place);

	while (collection_next(&reader))
	{
		if (cell_is_live(&reader.element.cell, now))
			return true;
	}
	return false;
}

void
collection_measure(const Cell *cell, TimeStats *stats, const Place *place)
{
	CollectionReader reader = collection_open(cell, place);

	stats_add_tombstone(stats, reader.deletion);
	while (collection_next(&reader))
		stats_add_cell(stats, &reader.element.cell);
}
