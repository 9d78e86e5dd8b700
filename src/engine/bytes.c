/*
 * bytes.c
 *	  The slow paths of bytes.h.
 */
#include "engine/bytes.h"

#define FIRST_CAPACITY 64

/* Past this size, doubling would reserve much that is never used. */
#define DOUBLING_LIMIT ((size_t) 16 << 20)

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

uint64_t
parse_long_varint(Parser *in)
{
	size_t most = LESSER(in->left, MAX_VARINT_SIZE);
	uint64_t value = 0;

	for (size_t i = 0; i < most; i++)
	{
		value |= (uint64_t) (in->at[i] & 0x7F) << (7 * i);
		if (in->at[i] < 0x80)
		{
			parse_bytes(in, i + 1);
			return value;
		}
	}
	host_corrupt(in->place, "integer does not end");
}
