/*
 * words_read.c
 *	  Decoding a sequence of words, a window at a time.
 */
#include "engine/block/words.h"

static WordReader *
open_nested(Parser *in, int count, WordEncoding most, Arena *arena)
{
	WordReader *reader = arena_alloc(arena, sizeof(WordReader));
	WordEncoding encoding = (WordEncoding) parse_count(in, (int) most);
	int entries;

	parser_require(in, count > 0, "sequence is empty");
	reader->encoding = encoding;
	reader->count = count;
	reader->window = (Window){0};
	reader->decoded = reader->dictionary = NULL;
	reader->place = in->place;
	reader->arena = arena;

	switch (encoding)
	{
		case WORDS_CONSTANT:
			reader->constant = parse_signed(in);
			break;
		case WORDS_FRAMES:
			frames_open(&reader->frames, in, count, arena);
			break;
		case WORDS_RUNS:
		case WORDS_DICTIONARY:
			entries = parse_count(in, count);
			reader->values = open_nested(in, entries, WORDS_FRAMES, arena);
			reader->details =
				open_nested(in, encoding == WORDS_RUNS ? entries : count, encoding - 1, arena);
			break;
		case WORDS_DECIMAL:
			reader->scale.kind = (ValueKind) parse_count(in, VALUE_FLOAT8);
			reader->scale.exponent = parse_count(in, MAX_DECIMAL_EXPONENT);
			reader->values = open_nested(in, count, WORDS_DICTIONARY, arena);
			reader->details = open_nested(in, count, WORDS_DICTIONARY, arena);
			break;
	}
	return reader;
}

WordReader *
words_open(Parser *in, int count, Arena *arena)
{
	return open_nested(in, count, WORDS_DECIMAL, arena);
}

static void decode(WordReader *reader, Window window, int64_t *words);

static void
fill(int64_t *words, int count, int64_t word)
{
	for (int i = 0; i < count; i++)
		words[i] = word;
}

static void
decode_runs(WordReader *reader, int start, int count, int64_t *words)
{
	WordReader *ends = reader->details;
	int run = 0;
	int high = ends->count;

	while (run < high)
	{
		int middle = run + (high - run) / 2;

		if (words_get(ends, middle) <= start)
			run = middle + 1;
		else
			high = middle;
	}
	for (int done = 0; done < count; run++)
	{
		int64_t end = run < ends->count ? words_get(ends, run) : 0;
		int length;

		if (end <= start + done)
			host_corrupt(reader->place, "runs do not cover their sequence");
		length = (int) LESSER(end - start, count) - done;
		fill(words + done, length, words_get(reader->values, run));
		done += length;
	}
}

static void
decode_dictionary(WordReader *reader, Window window, int64_t *words)
{
	if (!reader->dictionary)
		reader->dictionary = words_all(reader->values);
	decode(reader->details, window, words);
	for (int i = 0; i < window.count; i++)
	{
		if ((uint64_t) words[i] >= (uint64_t) reader->values->count)
			host_corrupt(reader->place, "dictionary code is out of range");
		words[i] = reader->dictionary[words[i]];
	}
}

static void
decode_decimal(WordReader *reader, Window window, int64_t *words)
{
	WordReader *corrections = reader->details;
	int64_t numbers[FRAME_SIZE];

	decode(reader->values, window, numbers);
	decimal_join(reader->scale, numbers, window.count, words);
	if (corrections->encoding == WORDS_CONSTANT && corrections->constant == 0)
		return;
	decode(corrections, window, numbers);
	for (int i = 0; i < window.count; i++)
		words[i] = wrapping_add(words[i], numbers[i]);
}

/* "words" has as much room as allocate_words() gives. */
static void
decode(WordReader *reader, Window window, int64_t *words)
{
	switch (reader->encoding)
	{
		case WORDS_CONSTANT:
			fill(words, window.count, reader->constant);
			break;
		case WORDS_FRAMES:
			frames_decode(&reader->frames, window, words);
			break;
		case WORDS_RUNS:
			decode_runs(reader, window.first, window.count, words);
			break;
		case WORDS_DICTIONARY:
			decode_dictionary(reader, window, words);
			break;
		case WORDS_DECIMAL:
			decode_decimal(reader, window, words);
			break;
	}
}

static int
whole_groups(int count)
{
	return (count + GROUP_SIZE - 1) / GROUP_SIZE * GROUP_SIZE;
}

static int64_t *
allocate_words(int count, Arena *arena)
{
	return ARENA_ARRAY(arena, int64_t, whole_groups(count));
}

static Window
whole_frame(const WordReader *reader, int frame)
{
	return (Window){frame * FRAME_SIZE, frame_length(reader->count, frame)};
}

/* Does it lie in the frame that was decoded last, or just beyond what was? */
static bool
is_near(Window last, Window wanted)
{
	return last.count > 0 &&
		   (wanted.first / FRAME_SIZE == last.first / FRAME_SIZE ||
			wanted.first == last.first + last.count || wanted.first + wanted.count == last.first);
}

void
words_load(WordReader *reader, int first, int count)
{
	Window window = {first - first % GROUP_SIZE, 0};

	window.count = LESSER(whole_groups(first + count), reader->count) - window.first;
	if (is_near(reader->window, window))
		window = whole_frame(reader, first / FRAME_SIZE);
	if (!reader->decoded)
		reader->decoded = allocate_words(LESSER(reader->count, FRAME_SIZE), reader->arena);
	decode(reader, window, reader->decoded);
	reader->window = window;
}

int64_t *
words_all(WordReader *reader)
{
	int64_t *words = allocate_words(reader->count, reader->arena);

	for (int start = 0; start < reader->count; start += FRAME_SIZE)
		decode(reader, whole_frame(reader, start / FRAME_SIZE), words + start);
	return words;
}
