/*
 * slice_list.c
 *	  Reading and writing slices as text.
 *
 * A value may be quoted as a string or a name is in SQL, and must be if it has
 * punctuation of ours.  "..." after a quoted value makes the bound partial.
 */
#include "engine/text/slice_list.h"

#define SPACE " \t\n\r\f"
#define PUNCTUATION ",()[]{}'\""
#define ELLIPSIS "..."

static bool
fail(SliceScanner *scanner, const char *expected)
{
	scanner->expected = expected;
	return false;
}

static bool
accept(SliceScanner *scanner, const char *token)
{
	size_t size = strlen(token);

	scanner->at += strspn(scanner->at, SPACE);
	if (strncmp(scanner->at, token, size) != 0)
		return false;
	scanner->at += size;
	return true;
}

static bool
is_space(uint8_t byte)
{
	return byte != '\0' && strchr(SPACE, byte);
}

static bool
means_no_bound(Bytes word)
{
	return word.size == 0 || bytes_equal(word, bytes_of_text("-inf")) ||
		   bytes_equal(word, bytes_of_text("+inf"));
}

static bool
scan_quoted(SliceScanner *scanner, TextBound *bound)
{
	char quote = scanner->at[-1];
	ByteBuf value = buf_make(scanner->arena);

	for (; *scanner->at != quote || *++scanner->at == quote; scanner->at++)
	{
		if (*scanner->at == '\0')
			return fail(scanner, "a closing quote");
		buf_put_byte(&value, (uint8_t) *scanner->at);
	}
	bound->prefix.values[bound->prefix.count++] = buf_bytes(&value);
	bound->partial = accept(scanner, ELLIPSIS);
	return true;
}

static bool
scan_value(SliceScanner *scanner, TextBound *bound, bool optional)
{
	Bytes word;

	if (bound->prefix.count == MAX_KEY_COLUMNS || bound->partial)
		return fail(scanner, "no more values");
	if (accept(scanner, "'") || accept(scanner, "\""))
		return scan_quoted(scanner, bound);

	word = (Bytes){(const uint8_t *) scanner->at, strcspn(scanner->at, PUNCTUATION)};
	scanner->at += word.size;
	while (word.size > 0 && is_space(word.data[word.size - 1]))
		word.size--;
	if (means_no_bound(word))
		return optional || fail(scanner, "a value");
	bound->prefix.values[bound->prefix.count++] = word;
	return true;
}

static bool
scan_bound(SliceScanner *scanner, TextBound *bound)
{
	bound->prefix.count = 0;
	bound->partial = false;
	if (!accept(scanner, "("))
		return scan_value(scanner, bound, true);
	do
	{
		if (!scan_value(scanner, bound, false))
			return false;
	} while (accept(scanner, ","));
	return accept(scanner, ")") || fail(scanner, "\")\"");
}

/* The side on which a bound has its keys inside the slice. */
static Side
inclusive_side(bool is_left, bool backward)
{
	return is_left != backward ? SIDE_BEFORE : SIDE_AFTER;
}

static void
choose_side(TextBound *bound, bool inclusive, Side side)
{
	bound->side = inclusive || bound->prefix.count == 0 ? side : -side;
}

bool
slice_list_next(SliceScanner *scanner, WrittenSlice *slice)
{
	bool inclusive;

	if (scanner->at[strspn(scanner->at, SPACE)] == '\0')
		return false;
	if (scanner->started && !accept(scanner, ","))
		return fail(scanner, "\",\"");
	scanner->started = true;

	inclusive = accept(scanner, "[");
	if (!inclusive && !accept(scanner, "("))
		return fail(scanner, "\"[\" or \"(\"");
	if (!scan_bound(scanner, &slice->left))
		return false;
	choose_side(&slice->left, inclusive, inclusive_side(true, scanner->backward));

	if (!accept(scanner, ","))
		return fail(scanner, "\",\"");
	if (!scan_bound(scanner, &slice->right))
		return false;
	inclusive = accept(scanner, "]");
	if (!inclusive && !accept(scanner, ")"))
		return fail(scanner, "\"]\" or \")\"");
	choose_side(&slice->right, inclusive, inclusive_side(false, scanner->backward));
	return true;
}

static bool
needs_quotes(Bytes value)
{
	if (means_no_bound(value) || is_space(value.data[0]) || is_space(value.data[value.size - 1]))
		return true;
	for (size_t i = 0; i < value.size; i++)
	{
		if (strchr(PUNCTUATION, value.data[i]))
			return true;
	}
	return false;
}

static void
write_text(ByteBuf *out, const char *text)
{
	buf_put(out, bytes_of_text(text));
}

static void
write_quoted(ByteBuf *out, Bytes value)
{
	buf_put_byte(out, '\'');
	for (size_t i = 0; i < value.size; i++)
	{
		if (value.data[i] == '\'')
			buf_put_byte(out, '\'');
		buf_put_byte(out, value.data[i]);
	}
	buf_put_byte(out, '\'');
}

static void
write_key(ByteBuf *out, const TextKey *key, bool partial)
{
	for (int i = 0; i < key->count; i++)
	{
		write_text(out, i > 0 ? ", " : "");
		if (needs_quotes(key->values[i]) || (partial && i == key->count - 1))
			write_quoted(out, key->values[i]);
		else
			buf_put(out, key->values[i]);
	}
	write_text(out, partial ? ELLIPSIS : "");
}

void
text_key_write(ByteBuf *out, const TextKey *key)
{
	write_key(out, key, false);
}

static void
write_written_bound(ByteBuf *out, const TextBound *bound)
{
	bool several = bound->prefix.count > 1;

	if (bound->prefix.count == 0)
		write_text(out, bound->side == SIDE_BEFORE ? "-inf" : "+inf");
	write_text(out, several ? "(" : "");
	write_key(out, &bound->prefix, bound->partial);
	write_text(out, several ? ")" : "");
}

static bool
is_inclusive(const TextBound *bound, Side side)
{
	return bound->prefix.count > 0 && bound->side == side;
}

void
slice_list_write(ByteBuf *out, const WrittenSlice *slice, bool backward)
{
	write_text(out, is_inclusive(&slice->left, inclusive_side(true, backward)) ? "[" : "(");
	write_written_bound(out, &slice->left);
	write_text(out, ", ");
	write_written_bound(out, &slice->right);
	write_text(out, is_inclusive(&slice->right, inclusive_side(false, backward)) ? "]" : ")");
}
