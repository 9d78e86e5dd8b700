/*
 * words.h
 *	  A sequence of 64-bit words, in whichever encoding is smallest.
 *
 * The count is not stored: the block knows it.  A reader decodes a window at a
 * time: just what is asked for, since most reads want a few rows, or the whole
 * frame if that is near the last, so that neighbours are cheap in either direction.
 */
#ifndef CLUSTORE_ENGINE_WORDS_H
#define CLUSTORE_ENGINE_WORDS_H

#include "engine/block/decimal.h"
#include "engine/block/frames.h"

/*
 * Stored: the numbers are frozen.  An encoding may nest sequences only in
 * encodings of a lower number.
 */
typedef enum WordEncoding
{
	WORDS_CONSTANT = 0,   /* the value */
	WORDS_FRAMES = 1,     /* see frames.c */
	WORDS_RUNS = 2,       /* count, values, ends */
	WORDS_DICTIONARY = 3, /* count, values, codes */
	WORDS_DECIMAL = 4,    /* kind, exponent, digits, corrections */
} WordEncoding;

typedef struct WordReader WordReader;
struct WordReader
{
	WordEncoding encoding;
	int count;
	Window window;
	int64_t *decoded; /* the window's words */
	int64_t constant;
	Frames frames;
	DecimalScale scale;
	WordReader *values;  /* or digits */
	WordReader *details; /* ends, codes or corrections */
	int64_t *dictionary;
	const Place *place;
	Arena *arena;
};

/* "count" is at least one, here and in words_open(). */
extern void words_write(ByteBuf *out, const int64_t *words, int count, ValueKind kind,
						Arena *scratch);

extern WordReader *words_open(Parser *in, int count, Arena *arena);
extern void words_load(WordReader *reader, int first, int count);

/* Some words of one frame, valid until the reader is asked for others. */
static inline const int64_t *
words_range(WordReader *reader, int first, int count)
{
	if (first < reader->window.first || first + count > reader->window.first + reader->window.count)
		words_load(reader, first, count);
	return reader->decoded + (first - reader->window.first);
}

static inline int64_t
words_get(WordReader *reader, int index)
{
	return reader->encoding == WORDS_CONSTANT ? reader->constant : *words_range(reader, index, 1);
}

/* For searches: gets the first word of a frame without decoding the frame. */
static inline int64_t
words_probe(WordReader *reader, int index)
{
	if (reader->encoding == WORDS_FRAMES && index % FRAME_SIZE == 0)
		return frames_first(&reader->frames, index / FRAME_SIZE);
	return words_get(reader, index);
}

/* Decodes the whole sequence into a new array. */
extern int64_t *words_all(WordReader *reader);

#endif
