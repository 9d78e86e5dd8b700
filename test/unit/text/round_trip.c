/*
 * round_trip.c
 *	  Reading name lists, slices and chunks, and writing them back.
 */
#include "text/round_trip.h"

#include "engine/row/collection.h"
#include "engine/text/chunk.h"
#include "engine/text/name_list.h"
#include "engine/text/slice_list.h"
#include "harness/test.h"

static const Place place = {"chunk", NO_RUN, NO_BLOCK};

static const char *
finish_text(ByteBuf *out)
{
	buf_put_byte(out, '\0');
	return (const char *) out->data;
}

static void
write_name(ByteBuf *out, const ListedName *item)
{
	Bytes quote = item->quoted ? BYTES("\"") : BYTES("");

	buf_put(out, quote);
	for (size_t i = 0; i < item->name.size; i++)
	{
		buf_put(out, item->name.data[i] == '"' ? quote : BYTES(""));
		buf_put_byte(out, item->name.data[i]);
	}
	buf_put(out, quote);
	buf_put(out, item->descending ? BYTES(" DESC") : BYTES(""));
}

static const char *
rewrite_names(const char *text, bool allow_order, Arena *arena)
{
	ByteBuf out = buf_make(arena);
	ListedName *names;
	int count = name_list_parse(text, allow_order, &names, arena);

	for (int i = 0; i < count; i++)
	{
		CHECK(names[i].name.size > 0 && (allow_order || !names[i].descending));
		buf_put(&out, i > 0 ? BYTES(", ") : BYTES(""));
		write_name(&out, &names[i]);
	}
	return count > 0 ? finish_text(&out) : NULL;
}

const char *
round_trip_names(const char *text, bool allow_order, Arena *arena)
{
	const char *written = rewrite_names(text, allow_order, arena);

	if (written)
		CHECK_TEXT(rewrite_names(written, allow_order, arena), written);
	return written;
}

static bool
bounds_are_equal(const TextBound *a, const TextBound *b)
{
	bool same =
		a->side == b->side && a->partial == b->partial && a->prefix.count == b->prefix.count;

	for (int i = 0; same && i < a->prefix.count; i++)
		same = bytes_equal(a->prefix.values[i], b->prefix.values[i]);
	return same;
}

static void
check_slice_reads_back(const WrittenSlice *slice, bool backward, Arena *arena)
{
	SliceScanner scanner = {.backward = backward, .arena = arena};
	ByteBuf out = buf_make(arena);
	WrittenSlice again;

	slice_list_write(&out, slice, backward);
	scanner.at = finish_text(&out);
	CHECK(slice_list_next(&scanner, &again) && *scanner.at == '\0');
	CHECK(bounds_are_equal(&slice->left, &again.left));
	CHECK(bounds_are_equal(&slice->right, &again.right));
}

const char *
round_trip_slices(const char *text, bool backward, Arena *arena)
{
	SliceScanner scanner = {.at = text, .backward = backward, .arena = arena};
	ByteBuf out = buf_make(arena);
	WrittenSlice slice;

	while (slice_list_next(&scanner, &slice))
	{
		check_slice_reads_back(&slice, backward, arena);
		buf_put(&out, out.size > 0 ? BYTES(", ") : BYTES(""));
		slice_list_write(&out, &slice, backward);
	}
	CHECK(scanner.at >= text && scanner.at <= text + strlen(text));
	return scanner.expected ? NULL : finish_text(&out);
}

/* Also does to each row what an import would. */
static Bytes
rewrite_chunk(Bytes chunk, int *records, Arena *arena)
{
	ChunkReader *reader = chunk_open(chunk, &place, arena);
	ChunkWriter writer = chunk_writer_make(&reader->layout, &place, arena);

	for (*records = 0; chunk_next(reader); ++*records)
	{
		chunk_add(&writer, &reader->record);
		if (reader->record.kind == RECORD_RANGE)
			continue;
		row_shadow(&reader->schema, reader->record.row, NO_TOMBSTONE, arena);
		CHECK(row_stats(&reader->schema, reader->record.row).newest <= MAX_WRITE_TIME);
	}
	return chunk_finish(&writer, reader->clock, arena);
}

typedef struct Rewritten
{
	Bytes chunk;
	int records;
	Arena *arena;
} Rewritten;

static void
check_rewritten(void *argument)
{
	const Rewritten *first = argument;
	int records;

	CHECK(bytes_equal(rewrite_chunk(first->chunk, &records, first->arena), first->chunk));
	CHECK_INT(records, ==, first->records);
}

int
round_trip_chunk(Bytes contents, Arena *arena)
{
	ByteBuf sealed = buf_make(arena);
	Rewritten first = {.arena = arena};

	buf_put(&sealed, contents);
	buf_put_checksum(&sealed, 0);
	first.chunk = rewrite_chunk(bytes_copy(buf_bytes(&sealed), arena), &first.records, arena);
	CHECK(!catch_damage(check_rewritten, &first).fault);
	return first.records;
}

static void
add_sample_records(ChunkWriter *writer, Arena *arena)
{
	Element elements[] = {{BYTES("=a"), {CELL_WRITTEN, 5, NEVER, {0}}},
						  {BYTES("=b"), {CELL_DELETED, 6, 7, {0}}}};
	Row *row = row_create(&writer->schema, arena);
	ChunkRecord record = {RECORD_HEAD, {1, {BYTES("1"), BYTES("x")}}, .row = row};

	row->deletion = (Tombstone){1, 2};
	row->cells[0] = (Cell){CELL_WRITTEN, 5, 9, value_of_bytes(BYTES("static"))};
	chunk_add(writer, &record);

	row_clear(&writer->schema, row);
	row->marker = (Cell){CELL_WRITTEN, 5, NEVER, {0}};
	row->cells[1] = collection_build((Tombstone){4, 5}, elements, COUNT_OF(elements), arena);
	row->cells[2] = (Cell){CELL_WRITTEN, 5, NEVER, value_of_bytes(BYTES("vvvvvvvvvvvvvvvvvvvv"))};
	record.kind = RECORD_ROW;
	record.key.count = 2;
	chunk_add(writer, &record);

	chunk_add(writer, &(ChunkRecord){RECORD_RANGE,
									 {1, {BYTES("1")}},
									 .start = {{1, {BYTES("y")}}, SIDE_BEFORE, true},
									 .end = {.side = SIDE_AFTER},
									 .tombstone = {3, 4}});
}

Bytes
sample_chunk(bool compressed, Arena *arena)
{
	ChunkColumn columns[] = {{BYTES("s"), .is_static = true},
							 {BYTES("tags"), .collection = BYTES("set")},
							 {BYTES("v"), .required = true}};
	ChunkLayout layout = {
		.encoding = BYTES("UTF8"),
		.partition_key_count = 1,
		.key_count = 2,
		.keys = {{BYTES("p"), BYTES("int")}, {BYTES("c"), BYTES("text DESC")}},
		.column_count = COUNT_OF(columns),
		.columns = columns,
	};
	ChunkWriter writer = chunk_writer_make(&layout, &place, arena);
	size_t room = 1024;
	uint8_t *plain = arena_zalloc(arena, room);
	Bytes chunk;

	add_sample_records(&writer, arena);
	chunk = chunk_finish(&writer, 6, arena);
	chunk.size -= CHECKSUM_SIZE;
	CHECK(chunk.data[0] == 1);
	if (compressed)
		return chunk;
	return (Bytes){plain, 1 + ZSTD_decompress(plain + 1, room - 1, chunk.data + 1, chunk.size - 1)};
}
