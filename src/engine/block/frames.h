/*
 * frames.h
 *	  Integers packed into bits, in frames that decode independently.
 *
 * A read of a few rows unpacks at most one frame, whichever end of a block it is at.
 */
#ifndef CLUSTORE_ENGINE_FRAMES_H
#define CLUSTORE_ENGINE_FRAMES_H

#include "engine/bytes.h"

/* Part of the format. */
#define FRAME_SIZE 128

/* Eight numbers fill whole bytes, so each group is unpacked with the same shifts. */
#define GROUP_SIZE 8

/* Some values of one frame, from the start of a group. */
typedef struct Window
{
	int first;
	int count;
} Window;

typedef struct Frame
{
	const uint8_t *packed;
	uint64_t base;
	uint64_t step;
	uint8_t width;
	bool delta;
} Frame;

typedef struct Frames
{
	int count;
	uint64_t origin;
	uint64_t scale;
	const uint8_t *end; /* of the readable memory */
	Frame *frames;
} Frames;

static inline int
frame_length(int count, int frame)
{
	return LESSER(FRAME_SIZE, count - frame * FRAME_SIZE);
}

/* "count" is at least one. */
extern void frames_write(ByteBuf *out, const int64_t *values, int count);
extern void frames_open(Frames *frames, Parser *from, int count, Arena *arena);

/* "values" has room for whole groups. */
extern void frames_decode(const Frames *frames, Window window, int64_t *values);
extern int64_t frames_first(const Frames *frames, int frame);

#endif
