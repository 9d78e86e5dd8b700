/*
 * words.h
 *	  A sequence of 64-bit words, in whichever encoding is smallest.
 *
 * The count is not stored: the block knows it.  A reader decodes one frame's
 * worth at a time, into a window, so neighbours are cheap in either direction.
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
	int window_frame; /* -1 before the first */
	int64_t *window;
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
extern void words_load(WordReader *reader, int frame);

/* The words of one frame, valid until the reader is asked for another. */
static inline const int64_t *
words_window(WordReader *reader, int frame)
{
	if (reader->window_frame != frame)
		words_load(reader, frame);
	return reader->window;
}

static inline int64_t
words_get(WordReader *reader, int index)
{
	if (reader->encoding == WORDS_CONSTANT)
		return reader->constant;
	return words_window(reader,
						(int) ((unsigned) index / FRAME_SIZE))[(unsigned) index % FRAME_SIZE];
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
