/*
 * key.c
 *	  The encoding of one key column.
 *
 *	  integer, float	its rank, big-endian, with the sign bit flipped
 *	  fixed bytes		as they are
 *	  other bytes		00 written as 00 FF, and then 00 01
 *
 * A descending column has every byte inverted.
 */
#include "engine/key/key.h"

#define ESCAPE 0x00
#define ESCAPED_ZERO 0xFF
#define TERMINATOR 0x01
#define SIGN_BIT (UINT64_C(1) << 63)

static uint8_t
inversion(const KeyColumn *column)
{
	return column->descending ? 0xFF : 0x00;
}

static void
append_word(ByteBuf *key, const KeyColumn *column, int64_t word)
{
	int width = column->type.width;
	uint64_t bits = ((uint64_t) word_rank(column->type.kind, word) << (64 - 8 * width)) ^ SIGN_BIT;

	bits = big_endian(column->descending ? ~bits : bits);
	memcpy(buf_reserve(key, sizeof(bits)), &bits, sizeof(bits));
	key->size += (size_t) width;
}

static NOT_INLINED void
append_bytes(ByteBuf *key, const KeyColumn *column, Bytes bytes)
{
	uint8_t mask = inversion(column);
	bool delimited = column->type.width == 0;
	uint8_t *at = buf_reserve(key, 2 * bytes.size + 2);

	for (size_t i = 0; i < bytes.size; i++)
	{
		*at++ = bytes.data[i] ^ mask;
		if (bytes.data[i] == ESCAPE && delimited)
			*at++ = ESCAPED_ZERO ^ mask;
	}
	if (delimited)
	{
		*at++ = ESCAPE ^ mask;
		*at++ = TERMINATOR ^ mask;
	}
	key->size = (size_t) (at - key->data);
}

void
key_append(ByteBuf *key, const KeyColumn *column, Value value)
{
	if (column->type.kind == VALUE_BYTES)
		append_bytes(key, column, value_bytes(value));
	else
		append_word(key, column, value.word);
}

size_t
key_column_size(Bytes key, const KeyColumn *column)
{
	uint8_t mask = inversion(column);
	size_t width = (size_t) column->type.width;

	if (width > 0)
		return key.size >= width ? width : 0;

	for (size_t i = 0; i + 1 < key.size; i++)
	{
		if ((key.data[i] ^ mask) != ESCAPE)
			continue;
		i++;
		if ((key.data[i] ^ mask) != ESCAPED_ZERO)
			return (key.data[i] ^ mask) == TERMINATOR ? i + 1 : 0;
	}
	return 0;
}

Bytes
key_skip(Parser *in, const KeyColumn *column)
{
	size_t size = (size_t) column->type.width;

	if (size == 0)
		size = key_column_size((Bytes){in->at, in->left}, column);
	parser_require(in, size > 0, "key does not end");
	return parse_bytes(in, size);
}

static inline Value
decode_word(const KeyColumn *column, Bytes encoded)
{
	uint64_t bits;
	int64_t rank;

	/* A word has 1, 2, 4 or 8 bytes.  Those that are taken twice are shifted out below. */
	if (is_word_sized(encoded.size))
		bits = short_string_rank(encoded.data, encoded.size);
	else
		bits = (uint64_t) encoded.data[0] << 56 | (uint64_t) encoded.data[encoded.size - 1] << 48;
	bits = (column->descending ? ~bits : bits) ^ SIGN_BIT;
	rank = (int64_t) bits >> (64 - 8 * column->type.width);
	return (Value){word_from_rank(column->type.kind, rank), NULL};
}

static NOT_INLINED Value
decode_bytes(const KeyColumn *column, Bytes encoded, Arena *arena)
{
	uint8_t mask = inversion(column);
	bool delimited = column->type.width == 0;
	size_t size = 0;
	uint8_t *bytes;

	if (delimited)
		encoded.size -= 2;
	if (!column->descending && (!delimited || !memchr(encoded.data, ESCAPE, encoded.size)))
		return value_of_bytes(encoded);

	bytes = arena_alloc(arena, encoded.size + 1);
	for (size_t i = 0; i < encoded.size; i++)
	{
		bytes[size] = encoded.data[i] ^ mask;
		if (bytes[size++] == ESCAPE && delimited)
			i++;
	}
	return value_of_bytes((Bytes){bytes, size});
}

Value
key_parse(Parser *in, const KeyColumn *column, Arena *arena)
{
	if (column->type.kind == VALUE_BYTES)
		return decode_bytes(column, key_skip(in, column), arena);
	return decode_word(column, parse_bytes(in, (uint64_t) column->type.width));
}

int
key_decode(const Schema *schema, int first_column, int most, Bytes key, Value *values, Arena *arena)
{
	Parser in = parser_make(key, &schema->place);
	int count = 0;

	for (; in.left > 0; count++)
	{
		parser_require(&in, count < most, "key has too many columns");
		values[count] = key_parse(&in, &schema->keys[first_column + count], arena);
	}
	return count;
}

Bytes
key_partition(const Schema *schema, Bytes key)
{
	Parser in = parser_make(key, &schema->place);

	for (int i = 0; i < schema->partition_key_count; i++)
		key_skip(&in, &schema->keys[i]);
	return (Bytes){key.data, key.size - in.left};
}

bool
key_successor(ByteBuf *key)
{
	while (key->size > 0 && key->data[key->size - 1] == 0xFF)
		key->size--;
	if (key->size == 0)
		return false;
	key->data[key->size - 1]++;
	return true;
}
