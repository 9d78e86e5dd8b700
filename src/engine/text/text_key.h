/*
 * text_key.h
 *	  Keys and bounds whose values are still text, for the host to convert.
 */
#ifndef CLUSTORE_ENGINE_TEXT_KEY_H
#define CLUSTORE_ENGINE_TEXT_KEY_H

#include "engine/key/slice.h"

typedef struct TextKey
{
	int count;
	Bytes values[MAX_KEY_COLUMNS];
} TextKey;

typedef struct TextBound
{
	TextKey prefix;
	Side side;
	bool partial; /* the last value stands for every string that begins with it */
} TextBound;

static inline Bytes
bytes_of_text(const char *text)
{
	return (Bytes){(const uint8_t *) text, strlen(text)};
}

#endif
