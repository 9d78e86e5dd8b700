/*
 * values.c
 *	  Sequences of byte strings; other values are just words.
 *
 *	  plain			0, sizes, the strings joined
 *	  dictionary	count, sizes, codes, the distinct strings joined
 */
#include "engine/block/values.h"

static void
write_strings(ByteBuf *out, Values values, Arena *scratch)
{
	Dictionary dictionary;
	bool coded = dictionary_build(&dictionary, values, values.count / 2, scratch);
	Values stored = coded ? dictionary.distinct : values;

	buf_put_varint(out, coded ? (uint64_t) stored.count : 0);
	words_write(out, stored.words, stored.count, VALUE_INT, scratch);
	if (coded)
		words_write(out, dictionary.codes, values.count, VALUE_INT, scratch);
	for (int i = 0; i < stored.count; i++)
		buf_put(out, (Bytes){stored.bytes[i], (size_t) stored.words[i]});
}

void
values_write(ByteBuf *out, Values values, ValueKind kind, Arena *scratch)
{
	if (kind == VALUE_BYTES)
		write_strings(out, values, scratch);
	else
		words_write(out, values.words, values.count, kind, scratch);
}

static void
open_strings(ValueReader *reader, Parser *in, int count, int width, Arena *arena)
{
	int distinct = parse_count(in, count);
	uint64_t total = 0;

	reader->string_count = distinct > 0 ? distinct : count;
	reader->ends = words_all(words_open(in, reader->string_count, arena));
	if (distinct > 0)
		reader->words = words_open(in, count, arena);

	for (int i = 0; i < reader->string_count; i++)
	{
		uint64_t size = (uint64_t) reader->ends[i];

		parser_require(in, size <= in->left && (width == 0 || size == (uint64_t) width),
					   "string has an invalid size");
		total += size;
		reader->ends[i] = (int64_t) total;
	}
	reader->strings = parse_bytes(in, total).data;
}

void
values_open(ValueReader *reader, Parser *in, int count, ValueType type, Arena *arena)
{
	*reader = (ValueReader){.place = in->place};
	if (type.kind == VALUE_BYTES)
		open_strings(reader, in, count, type.width, arena);
	else
		reader->words = words_open(in, count, arena);
}
