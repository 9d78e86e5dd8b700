/*
 * key_test.c
 *	  Encoded keys, numbers and addresses sort as their values do, and decode to them.
 */
#include <stdio.h>

#include "engine/key/address.h"
#include "engine/key/key.h"
#include "engine/key/numeric.h"
#include "engine/key/slice.h"
#include "harness/test.h"

#define COLUMNS 3
#define PAIRS 100

/* Random numbers have up to this many digits on each side of the point. */
#define DIGITS 6

static const Place place = {"keys", NO_RUN, NO_BLOCK};

static int
order_of(Bytes a, Bytes b)
{
	return THREE_WAY(bytes_compare(a, b), 0);
}

static Bytes
random_key(const Schema *schema, Value *values, Arena *arena)
{
	ByteBuf key = buf_make(arena);
	Value decoded[COLUMNS];
	size_t partition_size = 0;

	for (int i = 0; i < COLUMNS; i++)
	{
		values[i] = random_value(schema->keys[i].type, arena);
		key_append(&key, &schema->keys[i], values[i]);
		if (i < schema->partition_key_count)
			partition_size = key.size;
	}
	CHECK_INT(key_partition(schema, buf_bytes(&key)).size, ==, partition_size);
	CHECK_INT(key_decode(schema, 0, COLUMNS, buf_bytes(&key), decoded, arena), ==, COLUMNS);
	for (int i = 0; i < COLUMNS; i++)
		CHECK_INT(compare_values(schema->keys[i].type.kind, decoded[i], values[i]), ==, 0);
	return buf_bytes(&key);
}

SEEDED_TEST(keys_sort_as_their_values, 200, 10000)
{
	KeyColumn columns[COLUMNS];
	Schema schema = {place, random_between(1, COLUMNS), COLUMNS, .keys = columns};

	for (int i = 0; i < COLUMNS; i++)
		columns[i] = (KeyColumn){random_type(), random_percent(50)};
	for (int pair = 0; pair < PAIRS; pair++)
	{
		Value a[COLUMNS];
		Value b[COLUMNS];
		Bytes key_a = random_key(&schema, a, arena);
		Bytes key_b = random_key(&schema, b, arena);
		int order = 0;

		for (int i = 0; i < COLUMNS && order == 0; i++)
			order =
				compare_values(columns[i].type.kind, a[i], b[i]) * (columns[i].descending ? -1 : 1);
		CHECK_INT(order_of(key_a, key_b), ==, order);
		CHECK(order == 0 || bytes_compare_common(key_a, key_b) != 0);
	}
}

static Bytes
short_string(Arena *arena)
{
	ByteBuf string = buf_make(arena);

	for (int size = random_below(4); size > 0; size--)
		buf_put_byte(&string, (uint8_t) RANDOM_OF(0x00, 0x01, 0xFE, 0xFF));
	return buf_bytes(&string);
}

/* A key lies above a bound exactly if it is at or above the bound's target. */
SEEDED_TEST(key_successor_and_seek_targets, 100, 5000)
{
	ByteBuf target = buf_make(arena);

	for (int pair = 0; pair < PAIRS; pair++)
	{
		Bytes key = short_string(arena);
		Bound bound = {short_string(arena), random_percent(50) ? SIDE_BEFORE : SIDE_AFTER};
		bool begins = key.size >= bound.prefix.size && bytes_compare_common(key, bound.prefix) == 0;
		bool above = begins ? bound.side == SIDE_BEFORE : bytes_compare(key, bound.prefix) > 0;
		bool finite = seek_target(&target, (Bytes){0}, bound);

		CHECK_INT(finite && bytes_compare(key, buf_bytes(&target)) >= 0, ==, above);
		CHECK_INT(bound_compare(bound_at(key), bound), ==, above ? 1 : -1);
		CHECK_INT(bound_compare(bound, bound_at(key)), ==, above ? -1 : 1);
	}
}

static Bytes
numeric_key(const char *text, Arena *arena)
{
	ByteBuf key = buf_make(arena);

	numeric_key_write(&key, text);
	return buf_bytes(&key);
}

static const char *
numeric_text(Bytes key, int scale, Arena *arena)
{
	ByteBuf text = buf_make(arena);

	numeric_key_format(&text, parser_make(key, &place), scale);
	return (const char *) text.data;
}

/* Returns the key, and sets *units to the number times 10^DIGITS. */
static Bytes
random_numeric(int64_t *units, Arena *arena)
{
	int scale = random_below(DIGITS + 1);
	char text[4 * DIGITS];
	int64_t digits = 0;
	int64_t power = 1;
	bool negative;

	for (int i = random_below(DIGITS + 1) + scale; i > 0; i--)
		digits = digits * 10 + RANDOM_OF(0, 0, 0, 1, 5, 9);
	negative = digits > 0 && random_percent(50);
	*units = negative ? -digits : digits;
	for (int i = 0; i < DIGITS; i++)
		*(i < scale ? &power : units) *= 10;
	snprintf(text, sizeof(text), "%s%d%s%.*d", negative ? "-" : "", (int) (digits / power),
			 scale > 0 ? "." : "", scale, (int) (digits % power));
	CHECK_TEXT(numeric_text(numeric_key(text, arena), scale, arena), text);
	return numeric_key(text, arena);
}

SEEDED_TEST(numerics_sort_as_their_values, 100, 5000)
{
	for (int pair = 0; pair < PAIRS; pair++)
	{
		int64_t a;
		int64_t b;
		Bytes key_a = random_numeric(&a, arena);
		Bytes key_b = random_numeric(&b, arena);

		CHECK_INT(order_of(key_a, key_b), ==, THREE_WAY(a, b));
	}
}

static const char *
padded(const char *start, int zeros, const char *end, Arena *arena)
{
	char *text = arena_alloc(arena, strlen(start) + (size_t) zeros + strlen(end) + 1);

	sprintf(text, "%s%.*d%s", start, zeros, 0, end);
	return text;
}

TEST(numerics_at_their_limits)
{
	const char *ascending[] = {
		"-Infinity", padded("-9", 131071, "", arena),
		"-1",        padded("-0.", 16382, "1", arena),
		"0",         padded("0.", 16382, "1", arena),
		"1",         padded("9", 131071, "", arena),
		"Infinity",  "NaN",
	};

	for (int i = 0; i < COUNT_OF(ascending); i++)
	{
		Bytes key = numeric_key(ascending[i], arena);

		CHECK_TEXT(numeric_text(key, 0, arena), ascending[i]);
		CHECK(i == 0 || bytes_compare(numeric_key(ascending[i - 1], arena), key) < 0);
	}
	CHECK(bytes_equal(numeric_key("-0.00", arena), numeric_key("0", arena)));
}

typedef struct BadNumeric
{
	Bytes key;
	Arena *arena;
} BadNumeric;

static void
format_bad_numeric(void *argument)
{
	BadNumeric *bad = argument;

	numeric_text(bad->key, 0, bad->arena);
}

TEST(numerics_that_nothing_encodes_to)
{
	const Bytes keys[] = {
		BYTES("\x05\x01"),                     /* more after Infinity */
		BYTES("\x03\x00"),                     /* more after zero */
		BYTES("\x04\x81\x00\x01\x02\x00"),     /* begins with a zero digit */
		BYTES("\x04\x81\x00\x01\x0B\x01\x00"), /* ends with two */
		BYTES("\x04\x81\x00\x01\x65\x00"),     /* a pair above 99 */
		BYTES("\x04\xFF\xFF\xFF\x0B\x00"),     /* too large */
		BYTES("\x04\x00\x00\x00\x0B\x00"),     /* too small */
		BYTES("\x07"),
	};

	for (int i = 0; i < COUNT_OF(keys); i++)
		CHECK_TEXT(catch_damage(format_bad_numeric, &(BadNumeric){keys[i], arena}).fault,
				   "numeric key is invalid");
}

static int
compare_bits(const NetAddress *a, const NetAddress *b, int count)
{
	for (int i = 0; i < count; i++)
	{
		int mask = 0x80 >> (i % 8);
		int order = THREE_WAY(a->bytes[i / 8] & mask, b->bytes[i / 8] & mask);

		if (order != 0)
			return order;
	}
	return 0;
}

/* By family, then the network bits that both have, then the mask, then the whole. */
static int
compare_addresses(const NetAddress *a, const NetAddress *b)
{
	int order = THREE_WAY(a->size, b->size);

	if (order == 0)
		order = compare_bits(a, b, LESSER(a->mask_bits, b->mask_bits));
	if (order == 0)
		order = THREE_WAY(a->mask_bits, b->mask_bits);
	return order != 0 ? order : compare_bits(a, b, 8 * a->size);
}

static Bytes
random_address(NetAddress *address, Arena *arena)
{
	ByteBuf key = buf_make(arena);
	NetAddress decoded;

	*address = (NetAddress){.size = RANDOM_OF(4, 4, 16)};
	address->mask_bits = random_below(8 * address->size + 1);
	for (int bits = random_below(4); bits > 0; bits--)
		address->bytes[random_below(address->size)] |= (uint8_t) (1 << random_below(8));
	address_key_write(&key, address);
	decoded = address_key_parse(parser_make(buf_bytes(&key), &place));
	CHECK(memcmp(&decoded, address, sizeof(decoded)) == 0);
	return buf_bytes(&key);
}

SEEDED_TEST(addresses_sort_as_their_values, 100, 5000)
{
	for (int pair = 0; pair < PAIRS; pair++)
	{
		NetAddress a;
		NetAddress b;
		Bytes key_a = random_address(&a, arena);
		Bytes key_b = random_address(&b, arena);

		CHECK_INT(order_of(key_a, key_b), ==, compare_addresses(&a, &b));
	}
}

SEEDED_TEST(keys_of_every_size_compare_as_memcmp, 2000, 100000)
{
	size_t size = (size_t) random_between(1, 17);
	uint8_t *a = arena_alloc(arena, size);
	uint8_t *b = arena_alloc(arena, size);

	for (size_t i = 0; i < size; i++)
	{
		a[i] = (uint8_t) random_bits();
		b[i] = random_percent(80) ? a[i] : (uint8_t) random_bits();
	}
	CHECK_INT(THREE_WAY(bytes_compare((Bytes){a, size}, (Bytes){b, size}), 0), ==,
			  THREE_WAY(memcmp(a, b, size), 0));
}
