/*
 * format_test.c
 *	  The stored bytes, as docs/format.md gives them.
 *
 * Tables on disk hold these bytes.  A change that needs other ones needs a new
 * FORMAT_VERSION, unless it only alters the writer's choice among encodings.
 */
#include <stdio.h>

#include "engine/key/address.h"
#include "engine/key/key.h"
#include "engine/key/numeric.h"
#include "engine/row/collection.h"
#include "harness/series.h"
#include "harness/test.h"

#define NEVER_HEX "feffffffffffffffff01"

#define CHECK_HEX(bytes, expected) check_hex(__LINE__, bytes, expected)

/* Spaces in "expected" are for the eye. */
static void
check_hex(int line, Bytes bytes, const char *expected)
{
	char actual[1024] = "";
	char packed[sizeof(actual)] = "";

	CHECK(2 * bytes.size < sizeof(actual) && strlen(expected) < sizeof(packed));
	for (size_t i = 0; i < bytes.size; i++)
		sprintf(actual + 2 * i, "%02x", bytes.data[i]);
	for (char *at = packed; *expected; expected++)
	{
		if (*expected != ' ')
			*at++ = *expected;
	}
	check_text(__FILE__, line, actual, packed);
}

static Value
float_value(ValueKind kind, double number)
{
	return (Value){word_from_double(kind, number), NULL};
}

static Bytes
key_of(KeyColumn column, Value value, Arena *arena)
{
	ByteBuf key = buf_make(arena);

	key_append(&key, &column, value);
	return buf_bytes(&key);
}

TEST(format_of_keys)
{
	Value string = value_of_bytes(BYTES("a\0"));
	ByteBuf out = buf_make(arena);

	CHECK_HEX(key_of((KeyColumn){{VALUE_INT, 2}, false}, (Value){-2, NULL}, arena), "7ffe");
	CHECK_HEX(key_of((KeyColumn){{VALUE_INT, 4}, true}, (Value){1, NULL}, arena), "7ffffffe");
	CHECK_HEX(key_of((KeyColumn){{VALUE_FLOAT4, 4}, false}, float_value(VALUE_FLOAT4, -1), arena),
			  "40800000");
	CHECK_HEX(key_of((KeyColumn){{VALUE_FLOAT8, 8}, false}, float_value(VALUE_FLOAT8, 1), arena),
			  "bff0000000000000");
	CHECK_HEX(key_of((KeyColumn){{VALUE_BYTES, 2}, false}, string, arena), "6100");
	CHECK_HEX(key_of((KeyColumn){{VALUE_BYTES, 0}, false}, string, arena), "61 00ff 0001");
	CHECK_HEX(key_of((KeyColumn){{VALUE_BYTES, 0}, true}, string, arena), "9e ff00 fffe");

	numeric_key_write(&out, "12.50");
	numeric_key_write(&out, "-0.05");
	numeric_key_write(&out, "NaN");
	CHECK_HEX(buf_bytes(&out), "04 810002 0d33 00  02 7f0000 cc ff  06");
	out.size = 0;
	address_key_write(&out, &(NetAddress){4, 20, {192, 0, 0x12, 1}});
	CHECK_HEX(buf_bytes(&out), "04 c0001000 14 c0001201");
}

static Bytes
encoded(Values values, ValueKind kind, Arena *arena)
{
	ByteBuf out = buf_make(arena);

	values_write(&out, values, kind, arena);
	return buf_bytes(&out);
}

TEST(format_of_words)
{
	int64_t words[64] = {10, 40, 20, 10, 30};

	CHECK_HEX(encoded((Values){1, words, NULL}, VALUE_INT, arena), "00 14");
	CHECK_HEX(encoded((Values){5, words, NULL}, VALUE_INT, arena), "01 14 0a 02 00 1c02");

	for (int i = 0; i < COUNT_OF(words); i++)
		words[i] = i < 20 ? 0 : i < 40 ? 1001 : 2000;
	CHECK_HEX(encoded((Values){64, words, NULL}, VALUE_INT, arena),
			  "02 03  01 00 01 82 00 ce0f 08  01 28 04 81 00 0a 04");

	for (int i = 0; i < COUNT_OF(words); i++)
		words[i] = i % 4 == 3 ? 0 : 1000 * (i % 4) + i % 2;
	CHECK_HEX(encoded((Values){16, words, NULL}, VALUE_INT, arena),
			  "03 03  01 00 01 82 00 ce0f 08  01 00 01 02 00 24242424");

	for (int i = 0; i < 3; i++)
		words[i] = word_from_double(VALUE_FLOAT8, (15 + i) / 10.0);
	CHECK_HEX(encoded((Values){3, words, NULL}, VALUE_FLOAT8, arena),
			  "04 02 01  01 1e 01 80 00 02  00 00");
}

TEST(format_of_strings)
{
	const uint8_t *a = (const uint8_t *) "aa";
	const uint8_t *b = (const uint8_t *) "bb";
	const uint8_t *strings[] = {a, b, b, a};
	int64_t sizes[] = {2, 2, 2, 2};

	CHECK_HEX(encoded((Values){2, sizes, strings}, VALUE_BYTES, arena), "00  00 04  6161 6262");
	CHECK_HEX(encoded((Values){4, sizes, strings}, VALUE_BYTES, arena),
			  "02  00 04  01 00 01 01 00 06  6161 6262");
}

TEST(format_of_entries)
{
	static const Column columns[] = {
		{.id = 1, .type = {VALUE_INT, 4}},
		{.id = 3, .type = {VALUE_INT, 4}},
		{.id = 4, .type = {VALUE_BYTES, 0}, .role = COLUMN_COLLECTION},
	};
	Schema schema = {.column_count = COUNT_OF(columns), .columns = columns};
	Element elements[] = {
		{BYTES("a"), {CELL_WRITTEN, 5, NEVER, value_of_bytes(BYTES("x"))}},
		{BYTES("b"), {CELL_WRITTEN, 6, 9, {0}}},
		{BYTES("c"), {CELL_DELETED, 6, 7, {0}}},
	};
	Cell cells[] = {
		{CELL_WRITTEN, PENDING_TIME, NEVER, {-1, NULL}},
		{CELL_DELETED, 6, 7, {0}},
		collection_build((Tombstone){4, 7}, elements, COUNT_OF(elements), arena),
	};
	ByteBuf out = buf_make(arena);

	entry_write_row(&out, &schema, &(Row){{2, 3}, cells[0], cells});
	CHECK_HEX(buf_bytes(&out), "06  01 04 02  00  01 00 01  03 07 0c 0e  04 0c" NEVER_HEX
							   "14  01 02 0e  0161 00 01 0178  0162 01 00 12 00  0163 02 00 0e");
	out.size = 0;
	entry_write_range(&out, &(RangeTombstone){{{BYTES("k"), SIDE_BEFORE}, BOUND_HIGHEST}, {2, 3}});
	CHECK_HEX(buf_bytes(&out), "01  00 016b  02 00  01 04 02");
}

TEST(format_of_a_run)
{
	Series *series = series_create(false, 100, arena);

	series_put(series, (Steps){1, 1, 3, .time = 5});
	series_load(series);
	CHECK_HEX(series->store->runs[0]->blocks[0].separator, "80000001");
	CHECK_HEX(series->store->runs[0]->blocks[0].data,
			  "01 04 01 03 0a 00  08 8000000000000001  08 8000000000000003"
			  "04 0002"                     /* device */
			  "0c 01 02 01 80 00 02"        /* step */
			  "04 0006  00  00"             /* ends, heads, markers */
			  "1e 000a 00" NEVER_HEX "0000" /* stamps */
			  "04 0004  00"                 /* deletions, row markers */
			  "04 1414"                     /* extremes */
			  "00  0c 01 14 0a 80 00 02"    /* value */
			  "db473e6f");
	CHECK_HEX(series->store->runs[0]->encoded_header,
			  "01  00 02 06 00 00 02 70 9401"
			  "0a 0a" NEVER_HEX NEVER_HEX "ffffffffffffffffff01 00"
			  "04 80000001  04 80000001  01 08 8000000000000001  01 08 8000000000000003"
			  "01 02  00 04 00  00 08 00  01  01 00 08 00"
			  "449ece26");
}

TEST(format_of_tombstones_in_a_block)
{
	Series *series = series_create(false, 100, arena);
	Cell absent = {CELL_ABSENT};
	Cell value = {CELL_WRITTEN, 4, 9, {10, NULL}};

	series->store->now = 3;
	memtable_add_row(series->buffer, BYTES("\x80\0\0\1"), &(Row){{1, 3}, absent, &absent});
	memtable_add_row(series->buffer, BYTES("\x80\0\0\1\x80\0\0\0\0\0\0\1"),
					 &(Row){{3, 3}, {CELL_WRITTEN, 5, NEVER, {0}}, &value});
	series_delete(series, (Steps){1, 1, 2, .time = 2});
	series_load(series);
	CHECK_HEX(series->store->runs[0]->blocks[0].data,
			  "01 0c 01 01 02 04 12  08 8000000000000001  08 8000000000000001"
			  "04 0002  04 0002  04 0002"                        /* device, step, ends */
			  "0e 00 0008  02 010204"                            /* heads */
			  "3c 00 0036  00  00 00 08 8000000000000001 010402" /* markers */
			  "01 02 08 8000000000000002 00"                     /* ...the closing one */
			  "1e 000a 00" NEVER_HEX "0006"                      /* stamps */
			  "0c 0008 0006 0006  00"                            /* deletions, row markers */
			  "04 1400"                                          /* extremes */
			  "0c 0006 0008 0012  04 0014"                       /* value */
			  "149ad126");
}
