/*
 * bytes.c
 *	  The slow paths of bytes.h.
 */
#include "engine/bytes.h"

#define FIRST_CAPACITY 64

/* Past this size, doubling would reserve much that is never used. */
#define DOUBLING_LIMIT ((size_t) 16 << 20)

/* The bit of each of a varint's first eight bytes that tells that more follow. */
#define MORE_BITS UINT64_C(0x8080808080808080)

Bytes
bytes_copy(Bytes bytes, Arena *arena)
{
	if (bytes.size == 0)
		return (Bytes){0};
	return (Bytes){memcpy(arena_alloc(arena, bytes.size), bytes.data, bytes.size), bytes.size};
}

void
buf_grow(ByteBuf *buf, size_t more)
{
	size_t needed = buf->size + more + 1;
	size_t step = buf->capacity < DOUBLING_LIMIT ? buf->capacity : buf->capacity / 4;
	size_t capacity = GREATER(buf->capacity + step, GREATER(needed, FIRST_CAPACITY));

	buf->data = arena_resize(buf->arena, buf->data, capacity);
	buf->capacity = capacity;
}

void
buf_put_checksum(ByteBuf *buf, uint32_t seed)
{
	uint64_t crc = little_endian(host_checksum(seed, buf->data, buf->size));

	buf_put(buf, (Bytes){(const uint8_t *) &crc, CHECKSUM_SIZE});
}

Parser
parser_make_checked(Bytes bytes, uint32_t seed, const Place *place)
{
	Parser in = parser_make(bytes, place);
	uint64_t stored = 0;

	parser_require(&in, bytes.size >= CHECKSUM_SIZE, "data ends too soon");
	in.left -= CHECKSUM_SIZE;
	memcpy(&stored, in.at + in.left, CHECKSUM_SIZE);
	parser_require(&in, little_endian(stored) == host_checksum(seed, in.at, in.left),
				   "checksum does not match");
	return in;
}

/* Gives each seven of the low 56 bits a byte: halves move apart, then quarters, then eighths. */
static inline uint64_t
spread_bits(uint64_t bits)
{
	bits = (bits & UINT64_C(0x000000000FFFFFFF)) | (bits & UINT64_C(0x00FFFFFFF0000000)) << 4;
	bits = (bits & UINT64_C(0x00003FFF00003FFF)) | (bits & UINT64_C(0x0FFFC0000FFFC000)) << 2;
	return (bits & UINT64_C(0x007F007F007F007F)) | (bits & UINT64_C(0x3F803F803F803F80)) << 1;
}

static inline uint64_t
gather_bits(uint64_t bits)
{
	bits = (bits & UINT64_C(0x007F007F007F007F)) | (bits & UINT64_C(0x7F007F007F007F00)) >> 1;
	bits = (bits & UINT64_C(0x00003FFF00003FFF)) | (bits & UINT64_C(0x3FFF00003FFF0000)) >> 2;
	return (bits & UINT64_C(0x000000000FFFFFFF)) | (bits & UINT64_C(0x0FFFFFFF00000000)) >> 4;
}

uint8_t *
put_long_varint(uint8_t *at, uint64_t value)
{
	int last = (63 - __builtin_clzll(value)) / 7;

	store_word(at, spread_bits(value) | MORE_BITS);
	at[8] = (uint8_t) (value >> 56 | 0x80);
	at[9] = 1;
	at[last] &= 0x7F;
	return at + last + 1;
}

/* Times and floats take eight bytes or more, so those are read at once if they are there. */
Varint
peek_long_varint(Bytes bytes, const Place *place)
{
	Varint varint = {0};

	if (bytes.size >= sizeof(uint64_t))
	{
		uint64_t word = load_word(bytes.data);
		uint64_t ends = ~word & MORE_BITS;

		if (ends != 0)
			return (Varint){gather_bits(word & (ends ^ (ends - 1))),
							(size_t) __builtin_ctzll(ends) / 8 + 1};
		varint = (Varint){gather_bits(word), sizeof(word)};
	}
	while (varint.size < LESSER(bytes.size, MAX_VARINT_SIZE))
	{
		uint8_t byte = bytes.data[varint.size];

		varint.value |= (uint64_t) (byte & 0x7F) << (7 * varint.size++);
		if (byte < 0x80)
			return varint;
	}
	host_corrupt(place, "integer does not end");
}
