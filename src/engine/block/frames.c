/*
 * frames.c
 *	  Packing and unpacking frames.
 *
 *	  frames	origin, scale, frame...
 *	  frame		width | DELTA_FLAG, base, [step], packed numbers
 *
 * Value i is origin + scale * u[i].  In an offset frame u[i] is base plus
 * number i.  In a delta frame u[0] is base, and u[i] is u[i-1] plus step plus
 * number i.  A base is stored relative to the previous frame's.  Numbers are
 * packed lowest bit first, and all arithmetic wraps around.
 */
#include "engine/block/frames.h"

#include "engine/block/ranks.h"
#include "engine/simd.h"

#define DELTA_FLAG 0x80

/* One unaligned load holds a number of up to this width; wider ones take 64. */
#define MAX_PACKED_WIDTH 56

static int
width_of(uint64_t range)
{
	int width = range == 0 ? 0 : 64 - __builtin_clzll(range);

	return width > MAX_PACKED_WIDTH ? 64 : width;
}

static size_t
packed_size(int count, int width)
{
	return ((size_t) count * (size_t) width + 7) / 8;
}

/* Spoils the numbers, and needs room for one more. */
static inline void
pack(ByteBuf *out, uint64_t *numbers, int count, int width)
{
	size_t size = packed_size(count, width);
	uint8_t *at = buf_reserve(out, size + 2 * sizeof(uint64_t));
	uint64_t pending = 0;
	int used = 0;

	/* Joining neighbours can be done many at a time, unlike what follows. */
	for (; width > 0 && 2 * width <= MAX_PACKED_WIDTH && count > 1; width *= 2)
	{
		numbers[count] = 0;
		count = (count + 1) / 2;
		for (ptrdiff_t i = 0; i < count; i++)
			numbers[i] = numbers[2 * i] | numbers[2 * i + 1] << width;
	}
	for (int i = 0; i < count && width > 0; i++)
	{
		pending |= numbers[i] << used;
		store_word(at, pending);
		used += width;
		at += used / 8;
		pending = used == 64 ? 0 : pending >> (used & ~7);
		used %= 8;
	}
	out->size += size;
}

static WIDE_VECTORS void
write_frame(ByteBuf *out, const uint64_t *scaled, int count, uint64_t *previous_base)
{
	uint64_t numbers[FRAME_SIZE + 1];
	uint64_t low = scaled[0];
	uint64_t high = scaled[0];
	int64_t least_delta = INT64_MAX;
	int64_t most_delta = INT64_MIN;
	int width;
	int delta_width;
	bool delta;

	for (int i = 1; i < count; i++)
	{
		low = LESSER(low, scaled[i]);
		high = GREATER(high, scaled[i]);
		least_delta = LESSER(least_delta, (int64_t) (scaled[i] - scaled[i - 1]));
		most_delta = GREATER(most_delta, (int64_t) (scaled[i] - scaled[i - 1]));
	}
	width = width_of(high - low);
	delta_width = width_of((uint64_t) most_delta - (uint64_t) least_delta);
	delta = delta_width < width;

	buf_put_byte(out, (uint8_t) (delta ? delta_width | DELTA_FLAG : width));
	buf_put_signed(out, (int64_t) ((delta ? scaled[0] : low) - *previous_base));
	*previous_base = delta ? scaled[0] : low;
	if (delta)
	{
		buf_put_signed(out, least_delta);
		numbers[0] = 0;
		for (int i = 1; i < count; i++)
			numbers[i] = scaled[i] - scaled[i - 1] - (uint64_t) least_delta;
	}
	else
	{
		for (int i = 0; i < count; i++)
			numbers[i] = scaled[i] - low;
	}
	pack(out, numbers, count, delta ? delta_width : width);
}

/* The greatest common divisor of the values' distances from the origin. */
static uint64_t
common_scale(const int64_t *values, int count, int64_t origin)
{
	uint64_t scale = 0;

	for (int i = 0; i < count && scale != 1; i++)
	{
		uint64_t other = (uint64_t) wrapping_sub(values[i], origin);

		while (scale != 0)
		{
			uint64_t remainder = other % scale;

			other = scale;
			scale = remainder;
		}
		scale = other;
	}
	return GREATER(scale, 1);
}

void
frames_write(ByteBuf *out, const int64_t *values, int count)
{
	int64_t origin = rank_range(VALUE_INT, values, count).least;
	uint64_t scale = common_scale(values, count, origin);
	uint64_t previous_base = 0;
	uint64_t scaled[FRAME_SIZE] = {0};

	buf_put_signed(out, origin);
	buf_put_varint(out, scale);
	for (int start = 0; start < count; start += FRAME_SIZE)
	{
		int length = LESSER(FRAME_SIZE, count - start);
		const int64_t *frame = values + start;

		for (int i = 0; i < length; i++)
			scaled[i] = (uint64_t) wrapping_sub(frame[i], origin);
		for (int i = 0; i < length && scale > 1; i++)
			scaled[i] /= scale;
		write_frame(out, scaled, length, &previous_base);
	}
}

void
frames_open(Frames *frames, Parser *from, int count, Arena *arena)
{
	int frame_count = (count + FRAME_SIZE - 1) / FRAME_SIZE;
	Frame *frame = ARENA_ARRAY(arena, Frame, frame_count);
	Parser in = *from; /* a copy can stay in registers */
	uint64_t base = 0;

	frames->count = count;
	frames->origin = (uint64_t) parse_signed(&in);
	frames->scale = parse_varint(&in);
	frames->end = in.at + in.left;
	frames->frames = frame;
	for (int i = 0; i < frame_count; i++, frame++)
	{
		uint8_t header = parse_byte(&in);

		frame->delta = (header & DELTA_FLAG) != 0;
		frame->width = header & ~DELTA_FLAG;
		parser_require(&in, frame->width <= MAX_PACKED_WIDTH || frame->width == 64,
					   "frame has an invalid width");
		frame->base = base += (uint64_t) parse_signed(&in);
		frame->step = frame->delta ? (uint64_t) parse_signed(&in) : 0;
		frame->packed = parse_bytes(&in, packed_size(frame_length(count, i), frame->width)).data;
	}
	*from = in;
}

/* Half a group, which one load holds if the numbers are narrow. */
typedef uint64_t Lanes __attribute__((vector_size(GROUP_SIZE / 2 * sizeof(uint64_t))));

static WIDE_VECTORS void
unpack_narrow(const uint8_t *packed, int groups, uint64_t width, uint64_t *numbers)
{
	uint64_t mask = (UINT64_C(1) << width) - 1;
	Lanes first_shifts = {0, width, 2 * width, 3 * width};
	Lanes second_shifts = first_shifts + 4 * width % 8;

	for (; groups > 0; groups--, packed += width, numbers += GROUP_SIZE)
	{
		Lanes first = ((Lanes){0} + load_word(packed)) >> first_shifts & mask;
		Lanes second = ((Lanes){0} + load_word(packed + 4 * width / 8)) >> second_shifts & mask;

		memcpy(numbers, &first, sizeof(first));
		memcpy(numbers + GROUP_SIZE / 2, &second, sizeof(second));
	}
}

static void
unpack(const uint8_t *packed, int groups, size_t width, uint64_t *numbers)
{
	uint64_t mask = width == 64 ? UINT64_MAX : (UINT64_C(1) << width) - 1;

	if (4 * width <= MAX_PACKED_WIDTH)
	{
		unpack_narrow(packed, groups, width, numbers);
		return;
	}
	for (; groups > 0; groups--, packed += width, numbers += GROUP_SIZE)
	{
#pragma GCC unroll 8
		for (size_t i = 0; i < GROUP_SIZE; i++)
			numbers[i] = (load_word(packed + i * width / 8) >> (i * width % 8)) & mask;
	}
}

/* Unpacks whole groups, from a padded copy if that would read past the end. */
static void
unpack_frame(const Frames *frames, const Frame *frame, int skip, int count, uint64_t *numbers)
{
	const uint8_t *packed = frame->packed + packed_size(skip, frame->width);
	int groups = (count + GROUP_SIZE - 1) / GROUP_SIZE;
	size_t reach = (size_t) groups * frame->width + sizeof(uint64_t);
	size_t size = packed_size(count, frame->width);
	uint8_t padded[(FRAME_SIZE + 1) * sizeof(uint64_t)];

	if (reach <= (size_t) (frames->end - packed))
	{
		unpack(packed, groups, frame->width, numbers);
		return;
	}
	memcpy(padded, packed, size);
	memset(padded + size, 0, reach - size);
	unpack(padded, groups, frame->width, numbers);
}

/* How far u[index] of a delta frame is from its base. */
static uint64_t
sum_of_deltas(const Frames *frames, const Frame *frame, int index)
{
	uint64_t numbers[FRAME_SIZE];
	uint64_t sum = frame->step * (uint64_t) index;

	if (index == 0)
		return 0;
	unpack_frame(frames, frame, 0, index + 1, numbers);
	for (int i = 1; i <= index; i++)
		sum += numbers[i];
	return sum;
}

/* Turns numbers into values.  Inlined with a scale of 1, this multiplies nothing. */
static inline __attribute__((always_inline)) void
restore_values(uint64_t *numbers, int count, const Frame *frame, uint64_t first, uint64_t scale)
{
	uint64_t step = frame->step;

	if (!frame->delta)
	{
		for (int i = 0; i < count; i++)
			numbers[i] = first + scale * numbers[i];
		return;
	}
	numbers[0] = first;
#pragma GCC unroll 4
	for (int i = 1; i < count; i++)
		numbers[i] = first += scale * (step + numbers[i]);
}

void
frames_decode(const Frames *frames, Window window, int64_t *values)
{
	const Frame *frame = &frames->frames[window.first / FRAME_SIZE];
	int skip = window.first % FRAME_SIZE;
	uint64_t *numbers = (uint64_t *) values;
	uint64_t scale = frames->scale;
	uint64_t value = frames->origin + scale * frame->base;

	unpack_frame(frames, frame, skip, window.count, numbers);
	if (frame->delta)
		value += scale * sum_of_deltas(frames, frame, skip);
	if (scale == 1)
		restore_values(numbers, window.count, frame, value, 1);
	else
		restore_values(numbers, window.count, frame, value, scale);
}

int64_t
frames_first(const Frames *frames, int frame_number)
{
	const Frame *frame = &frames->frames[frame_number];
	uint64_t numbers[GROUP_SIZE] = {0};

	if (!frame->delta)
		unpack_frame(frames, frame, 0, 1, numbers);
	return (int64_t) (frames->origin + frames->scale * (frame->base + numbers[0]));
}
