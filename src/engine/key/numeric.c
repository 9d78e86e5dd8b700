/*
 * numeric.c
 *	  The sortable form of a decimal number.
 *
 *	  class | exponent (3 bytes, biased) | digit pairs | end
 *
 * The number is 0.DIGITS * 10^exponent, with no zero digit at either end.  A
 * pair is stored as its value plus one, so that the end sorts first.  All but
 * the class is inverted in a negative number.  Other classes stand alone.
 */
#include "engine/key/numeric.h"

/* Stored: the numbers are frozen. */
typedef enum NumberClass
{
	NUMBER_MINUS_INFINITY = 1,
	NUMBER_NEGATIVE = 2,
	NUMBER_ZERO = 3,
	NUMBER_POSITIVE = 4,
	NUMBER_INFINITY = 5,
	NUMBER_NAN = 6,
} NumberClass;

#define EXPONENT_BIAS 0x810000
#define MAX_EXPONENT 131072
#define MAX_SCALE 16383
#define END_OF_DIGITS 0

static const char *const special_names[] = {
	[NUMBER_MINUS_INFINITY] = "-Infinity",
	[NUMBER_INFINITY] = "Infinity",
	[NUMBER_NAN] = "NaN",
};

static void
write_finite(ByteBuf *out, const char *digits, bool negative)
{
	uint8_t mask = negative ? 0xFF : 0x00;
	const char *point = digits + strcspn(digits, ".");
	const char *first = digits + strspn(digits, "0.");
	const char *last = digits + strlen(digits) - 1;
	int exponent = (int) (point - first) + (first > point) + EXPONENT_BIAS;
	int pending = -1;

	if (*first == '\0')
	{
		buf_put_byte(out, NUMBER_ZERO);
		return;
	}
	while (*last == '0' || *last == '.')
		last--;

	buf_put_byte(out, negative ? NUMBER_NEGATIVE : NUMBER_POSITIVE);
	for (int shift = 16; shift >= 0; shift -= 8)
		buf_put_byte(out, (uint8_t) (exponent >> shift) ^ mask);
	for (const char *at = first; at <= last; at++)
	{
		if (*at == '.')
			continue;
		if (pending >= 0)
			buf_put_byte(out, (uint8_t) (pending + *at - '0' + 1) ^ mask);
		pending = pending >= 0 ? -1 : (*at - '0') * 10;
	}
	if (pending >= 0)
		buf_put_byte(out, (uint8_t) (pending + 1) ^ mask);
	buf_put_byte(out, END_OF_DIGITS ^ mask);
}

void
numeric_key_write(ByteBuf *out, const char *text)
{
	for (int class = NUMBER_MINUS_INFINITY; class <= NUMBER_NAN; class ++)
	{
		if (special_names[class] && strcmp(text, special_names[class]) == 0)
		{
			buf_put_byte(out, (uint8_t) class);
			return;
		}
	}
	write_finite(out, text + (text[0] == '-'), text[0] == '-');
}

/* Digit number "index" of the pairs; zero beyond either end. */
static uint8_t
digit_at(Bytes pairs, uint8_t mask, int index)
{
	int pair;

	if (index < 0 || (size_t) index / 2 >= pairs.size)
		return 0;
	pair = (pairs.data[index / 2] ^ mask) - 1;
	return (uint8_t) (index % 2 == 0 ? pair / 10 : pair % 10);
}

static void
format_finite(ByteBuf *text, Parser *in, NumberClass class, int scale)
{
	uint8_t mask = class == NUMBER_NEGATIVE ? 0xFF : 0x00;
	Bytes pairs = {0};
	int exponent = 0;
	int digits;

	if (class != NUMBER_ZERO)
	{
		for (int i = 0; i < 3; i++)
			exponent = exponent << 8 | (parse_byte(in) ^ mask);
		exponent -= EXPONENT_BIAS;
		parser_require(in, in->left > 1 && in->left <= MAX_EXPONENT, "numeric key is invalid");
		pairs = parse_bytes(in, in->left - 1);
		parser_require(in, (parse_byte(in) ^ mask) == END_OF_DIGITS, "numeric key is invalid");
	}
	for (size_t i = 0; i < pairs.size; i++)
		parser_require(in, (uint8_t) ((pairs.data[i] ^ mask) - 1) < 100, "numeric key is invalid");
	parser_require(in,
				   pairs.size == 0 ||
					   (digit_at(pairs, mask, 0) != 0 && (pairs.data[pairs.size - 1] ^ mask) != 1),
				   "numeric key is invalid");

	digits = 2 * (int) pairs.size;
	if (digits > 0 && digit_at(pairs, mask, digits - 1) == 0)
		digits--;
	scale = GREATER(scale, digits - exponent);
	parser_require(in, exponent <= MAX_EXPONENT && scale <= MAX_SCALE, "numeric key is invalid");

	if (class == NUMBER_NEGATIVE)
		buf_put_byte(text, '-');
	for (int i = LESSER(0, exponent - 1); i < exponent + scale; i++)
	{
		if (i == exponent)
			buf_put_byte(text, '.');
		buf_put_byte(text, '0' + digit_at(pairs, mask, i));
	}
}

void
numeric_key_format(ByteBuf *text, Parser in, int scale)
{
	uint8_t class = parse_byte(&in);
	const char *name;

	parser_require(&in, class >= NUMBER_MINUS_INFINITY && class <= NUMBER_NAN,
				   "numeric key is invalid");
	name = special_names[class];
	if (name)
		buf_put(text, (Bytes){(const uint8_t *) name, strlen(name)});
	else
		format_finite(text, &in, class, GREATER(scale, 0));
	parser_require(&in, in.left == 0, "numeric key is invalid");
	buf_put_byte(text, '\0');
}
