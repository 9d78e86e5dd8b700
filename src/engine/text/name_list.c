/*
 * name_list.c
 *	  Splitting a list into names, as SQL would.
 */
#include "engine/text/name_list.h"

#define SPACE " \t\n\r\f"

static const char *
skip_space(const char *at)
{
	return at + strspn(at, SPACE);
}

/* Both move *text past what they read, and past any space. */
static Bytes
scan_word(const char **text)
{
	Bytes word = {(const uint8_t *) *text, strcspn(*text, ",\"" SPACE)};

	*text = skip_space(*text + word.size);
	return word;
}

static Bytes
scan_quoted_name(const char **text, Arena *arena)
{
	ByteBuf name = buf_make(arena);
	const char *at = *text + 1;

	for (; *at != '"' || *++at == '"'; at++)
	{
		if (*at == '\0')
			return (Bytes){0};
		buf_put_byte(&name, (uint8_t) *at);
	}
	*text = skip_space(at);
	return buf_bytes(&name);
}

/* Folds ASCII alone, whatever the locale. */
static bool
is_keyword(Bytes word, const char *keyword)
{
	bool same = word.size == strlen(keyword);

	for (size_t i = 0; same && i < word.size; i++)
		same = (word.data[i] | 0x20) == keyword[i];
	return same;
}

static bool
scan_item(const char **text, bool allow_order, ListedName *item, Arena *arena)
{
	Bytes order;

	*text = skip_space(*text);
	item->quoted = **text == '"';
	item->name = item->quoted ? scan_quoted_name(text, arena) : scan_word(text);
	order = allow_order ? scan_word(text) : (Bytes){0};
	item->descending = is_keyword(order, "desc");
	return item->name.size > 0 && (order.size == 0 || item->descending || is_keyword(order, "asc"));
}

int
name_list_parse(const char *text, bool allow_order, ListedName **names, Arena *arena)
{
	ListedName *items = NULL;
	int count = 0;
	int capacity = 0;

	do
	{
		host_poll();
		ARENA_GROW(arena, items, count, capacity);
		if (!scan_item(&text, allow_order, &items[count++], arena) ||
			(*text != ',' && *text != '\0'))
			return 0;
	} while (*text++ == ',');
	*names = items;
	return count;
}
