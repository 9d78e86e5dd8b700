/*
 * words_write.c
 *	  Choosing the encoding of a sequence of words.
 */
#include "engine/block/words.h"

#include "engine/block/dictionary.h"
#include "engine/simd.h"

/* Runs or a dictionary are tried if they would have at most this share of the words. */
#define RUNS_SHARE 8
#define DICTIONARY_SHARE 4

/* A sequence being written, and the best attempt so far. */
typedef struct Choice
{
	const int64_t *words;
	int count;
	Arena *scratch;
	ByteBuf *out;
	size_t start; /* of the best attempt, which ends the output */
} Choice;

static void write_integers(ByteBuf *out, const int64_t *words, int count, WordEncoding most,
						   Arena *scratch);

static size_t
best_size(const Choice *choice)
{
	return choice->out->size - choice->start;
}

/* Keeps the attempt that begins at "attempt" if it is the first or the smallest. */
static void
judge(Choice *choice, size_t attempt)
{
	ByteBuf *out = choice->out;
	size_t size = out->size - attempt;

	if (attempt > choice->start && size >= attempt - choice->start)
		out->size = attempt;
	else
	{
		memmove(out->data + choice->start, out->data + attempt, size);
		out->size = choice->start + size;
	}
}

static WIDE_VECTORS int
count_runs(const int64_t *words, int count)
{
	int runs = 1;

	for (int i = 1; i < count; i++)
		runs += words[i] != words[i - 1];
	return runs;
}

static void
try_runs(Choice *choice, int runs)
{
	int64_t *values = ARENA_ARRAY(choice->scratch, int64_t, runs);
	int64_t *ends = ARENA_ARRAY(choice->scratch, int64_t, runs);
	size_t attempt = choice->out->size;
	int run = 0;

	for (int i = 0; i < choice->count; i++)
	{
		run += i > 0 && choice->words[i] != choice->words[i - 1];
		values[run] = choice->words[i];
		ends[run] = i + 1;
	}
	buf_put_byte(choice->out, WORDS_RUNS);
	buf_put_varint(choice->out, (uint64_t) runs);
	write_integers(choice->out, values, runs, WORDS_FRAMES, choice->scratch);
	write_integers(choice->out, ends, runs, WORDS_FRAMES, choice->scratch);
	judge(choice, attempt);
}

static void
try_dictionary(Choice *choice)
{
	Values values = {choice->count, (int64_t *) choice->words, NULL};
	size_t attempt = choice->out->size;
	size_t bits = best_size(choice) * 8 / (size_t) choice->count;
	int most = choice->count / DICTIONARY_SHARE;
	Dictionary dictionary;

	/* The codes must be narrower than the words are already, by enough to pay. */
	if (bits < 4)
		return;
	if (bits < 16)
		most = LESSER(most, 1 << (bits - 3));
	if (!dictionary_build(&dictionary, values, most, choice->scratch))
		return;

	buf_put_byte(choice->out, WORDS_DICTIONARY);
	buf_put_varint(choice->out, (uint64_t) dictionary.distinct.count);
	write_integers(choice->out, dictionary.distinct.words, dictionary.distinct.count, WORDS_FRAMES,
				   choice->scratch);
	write_integers(choice->out, dictionary.codes, choice->count, WORDS_RUNS, choice->scratch);
	judge(choice, attempt);
}

static void
write_integers(ByteBuf *out, const int64_t *words, int count, WordEncoding most, Arena *scratch)
{
	Choice choice = {words, count, scratch, out, out->size};
	int runs = count_runs(words, count);

	if (runs == 1)
	{
		buf_put_byte(out, WORDS_CONSTANT);
		buf_put_signed(out, words[0]);
		return;
	}
	buf_put_byte(out, WORDS_FRAMES);
	frames_write(out, words, count);
	if (most >= WORDS_RUNS &&
		(runs <= count / RUNS_SHARE || (runs <= count / 2 && best_size(&choice) > (size_t) count)))
		try_runs(&choice, runs);
	if (most >= WORDS_DICTIONARY)
		try_dictionary(&choice);
}

static void
write_decimal(Choice *choice, DecimalScale scale)
{
	int64_t *digits = ARENA_ARRAY(choice->scratch, int64_t, choice->count);
	int64_t *corrections = ARENA_ARRAY(choice->scratch, int64_t, choice->count);

	decimal_split(scale, choice->words, choice->count, digits, corrections);
	buf_put_byte(choice->out, WORDS_DECIMAL);
	buf_put_byte(choice->out, scale.kind);
	buf_put_byte(choice->out, (uint8_t) scale.exponent);
	write_integers(choice->out, digits, choice->count, WORDS_DICTIONARY, choice->scratch);
	write_integers(choice->out, corrections, choice->count, WORDS_DICTIONARY, choice->scratch);
}

void
words_write(ByteBuf *out, const int64_t *words, int count, ValueKind kind, Arena *scratch)
{
	Choice choice = {words, count, scratch, out, out->size};
	DecimalScale scale;
	size_t attempt;

	if (kind != VALUE_INT && count_runs(words, count) > 1 &&
		decimal_choose(&scale, kind, words, count))
	{
		write_decimal(&choice, scale);
		if (best_size(&choice) <= (size_t) count)
			return;
	}
	attempt = out->size;
	write_integers(out, words, count, WORDS_DICTIONARY, scratch);
	judge(&choice, attempt);
}
