/*
 * key_fuzzer.c
 *	  Keys, and the numbers and addresses within them.
 *
 * What decodes must encode to something that decodes alike.
 */
#include "fuzz.h"

#include "engine/key/address.h"
#include "engine/key/key.h"
#include "engine/key/numeric.h"

#define KEY_COLUMNS 4

typedef enum InputKind
{
	INPUT_KEY,
	INPUT_NUMERIC,
	INPUT_ADDRESS,
	INPUT_KINDS,
} InputKind;

static void
choose_columns(KeyColumn *columns, uint8_t seed)
{
	random_seed(seed);
	for (int i = 0; i < KEY_COLUMNS; i++)
		columns[i] = (KeyColumn){random_type(), random_percent(50)};
}

/* An input is its kind, a seed for the columns or a scale, and the bytes. */
static ByteBuf
begin_input(InputKind kind, int detail, Arena *arena)
{
	ByteBuf input = buf_make(arena);

	buf_put_byte(&input, kind);
	buf_put_byte(&input, (uint8_t) detail);
	return input;
}

void
fuzz_seeds(Arena *arena)
{
	static const char *const numbers[] = {"0", "-12.5", "0.0007", "1000000", "NaN", "-Infinity"};

	for (int i = 0; i < COUNT_OF(numbers); i++)
	{
		ByteBuf key = begin_input(INPUT_KEY, i, arena);
		ByteBuf number = begin_input(INPUT_NUMERIC, i, arena);
		ByteBuf address = begin_input(INPUT_ADDRESS, i, arena);
		KeyColumn columns[KEY_COLUMNS];

		choose_columns(columns, (uint8_t) i);
		for (int j = 0; j < KEY_COLUMNS; j++)
			key_append(&key, &columns[j], random_value(columns[j].type, arena));
		numeric_key_write(&number, numbers[i]);
		address_key_write(&address, &(NetAddress){i % 2 ? 4 : 16, 5 * i, {192, 0, 2, 1}});
		fuzz_add_seed(buf_bytes(&key));
		fuzz_add_seed(buf_bytes(&number));
		fuzz_add_seed(buf_bytes(&address));
	}
}

static void
try_key(Bytes key, uint8_t seed, Arena *arena)
{
	KeyColumn columns[KEY_COLUMNS];
	Schema schema = {.partition_key_count = 2, .key_count = KEY_COLUMNS, .keys = columns};
	Value values[KEY_COLUMNS];
	Value again[KEY_COLUMNS];
	ByteBuf encoded = buf_make(arena);
	int count;

	choose_columns(columns, seed);
	count = key_decode(&schema, 0, KEY_COLUMNS, key, values, arena);
	for (int i = 0; i < count; i++)
		key_append(&encoded, &columns[i], values[i]);
	CHECK(encoded.size == key.size);
	CHECK(key_decode(&schema, 0, KEY_COLUMNS, buf_bytes(&encoded), again, arena) == count);
	for (int i = 0; i < count; i++)
		CHECK(compare_values(columns[i].type.kind, values[i], again[i]) == 0);
	CHECK(key_partition(&schema, key).size <= key.size);
}

static void
try_numeric(Parser in, int scale, Arena *arena)
{
	ByteBuf text = buf_make(arena);
	ByteBuf encoded = buf_make(arena);

	numeric_key_format(&text, in, scale);
	numeric_key_write(&encoded, (const char *) text.data);
	CHECK(bytes_equal(buf_bytes(&encoded), parse_bytes(&in, in.left)));
}

static void
try_address(Parser in, Arena *arena)
{
	NetAddress address = address_key_parse(in);
	ByteBuf encoded = buf_make(arena);
	NetAddress again;

	address_key_write(&encoded, &address);
	again = address_key_parse(parser_make(buf_bytes(&encoded), in.place));
	CHECK(encoded.size == in.left && memcmp(&address, &again, sizeof(address)) == 0);
}

void
fuzz_input(Parser *in, Arena *arena)
{
	InputKind kind = parse_byte(in) % INPUT_KINDS;
	uint8_t detail = parse_byte(in);

	if (kind == INPUT_KEY)
		try_key(parse_bytes(in, in->left), detail, arena);
	else if (kind == INPUT_NUMERIC)
		try_numeric(*in, detail, arena);
	else
		try_address(*in, arena);
}
