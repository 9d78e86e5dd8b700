/*
 * bytes.h
 *	  Byte strings: viewing, building and parsing them.
 *
 * Fixed-size integers are little-endian.  A varint holds seven bits a byte,
 * lowest first; a signed varint is zigzag-coded.
 */
#ifndef CLUSTORE_ENGINE_BYTES_H
#define CLUSTORE_ENGINE_BYTES_H

#include "engine/host.h"

#define MAX_VARINT_SIZE 10
#define CHECKSUM_SIZE 4

/* A view of bytes that someone else owns.  "data" may be NULL if "size" is 0. */
typedef struct Bytes
{
	const uint8_t *data;
	size_t size;
} Bytes;

typedef struct ByteBuf
{
	uint8_t *data;
	size_t size;
	size_t capacity;
	Arena *arena;
} ByteBuf;

/* Reads untrusted bytes; running past their end is reported as damage. */
typedef struct Parser
{
	const uint8_t *at;
	size_t left;
	const Place *place;
} Parser;

/* Converts between the machine's byte order and the named one, either way. */
static inline uint64_t
little_endian(uint64_t word)
{
	return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? word : __builtin_bswap64(word);
}

static inline uint64_t
big_endian(uint64_t word)
{
	return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? word : __builtin_bswap64(word);
}

/* Eight little-endian bytes, at any alignment. */
static inline uint64_t
load_word(const uint8_t *at)
{
	uint64_t word;

	memcpy(&word, at, sizeof(word));
	return little_endian(word);
}

static inline void
store_word(uint8_t *at, uint64_t word)
{
	word = little_endian(word);
	memcpy(at, &word, sizeof(word));
}

/* Most keys are one number, for which a call to memcmp() costs more than the work. */
static inline bool
is_word_sized(size_t size)
{
	return size >= sizeof(uint32_t) && size <= sizeof(uint64_t);
}

/* A number that sorts like a word-sized string: its first four bytes, then its last four. */
static inline uint64_t
short_string_rank(const uint8_t *data, size_t size)
{
	uint32_t first;
	uint32_t last;

	memcpy(&first, data, sizeof(first));
	memcpy(&last, data + size - sizeof(last), sizeof(last));
	return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? (uint64_t) first << 32 | last
												  : big_endian((uint64_t) last << 32 | first);
}

/* Compares as far as the shorter string goes. */
static inline int
bytes_compare_common(Bytes a, Bytes b)
{
	size_t size = LESSER(a.size, b.size);

	if (size == 0)
		return 0;
	if (is_word_sized(size))
		return THREE_WAY(short_string_rank(a.data, size), short_string_rank(b.data, size));
	return memcmp(a.data, b.data, size);
}

static inline int
bytes_compare(Bytes a, Bytes b)
{
	int order = bytes_compare_common(a, b);

	return order != 0 ? order : THREE_WAY(a.size, b.size);
}

static inline bool
bytes_equal(Bytes a, Bytes b)
{
	return a.size == b.size && bytes_compare_common(a, b) == 0;
}

static inline Bytes
bytes_after(Bytes bytes, size_t offset)
{
	return offset < bytes.size ? (Bytes){bytes.data + offset, bytes.size - offset} : (Bytes){0};
}

extern Bytes bytes_copy(Bytes bytes, Arena *arena);

/* Differences wrap around, so that any two integers have one. */
static inline int64_t
wrapping_add(int64_t a, int64_t b)
{
	return (int64_t) ((uint64_t) a + (uint64_t) b);
}

static inline int64_t
wrapping_sub(int64_t a, int64_t b)
{
	return (int64_t) ((uint64_t) a - (uint64_t) b);
}

static inline ByteBuf
buf_make(Arena *arena)
{
	return (ByteBuf){.arena = arena};
}

static inline Bytes
buf_bytes(const ByteBuf *buf)
{
	return (Bytes){buf->data, buf->size};
}

extern void buf_grow(ByteBuf *buf, size_t more);

/* Returns room for "more" bytes; the caller adds what it used to buf->size. */
static inline uint8_t *
buf_reserve(ByteBuf *buf, size_t more)
{
	if (buf->capacity - buf->size <= more)
		buf_grow(buf, more);
	return buf->data + buf->size;
}

static inline void
buf_put_byte(ByteBuf *buf, uint8_t byte)
{
	*buf_reserve(buf, 1) = byte;
	buf->size++;
}

/* The put_ functions write into reserved room, and return the place after what they wrote. */
static inline uint8_t *
put_bytes(uint8_t *at, Bytes bytes)
{
	size_t word = sizeof(uint64_t);

	/* Two words that may overlap cover most keys, at a fraction of the cost of a call. */
	if (bytes.size >= word && bytes.size <= 2 * word)
	{
		memcpy(at, bytes.data, word);
		memcpy(at + bytes.size - word, bytes.data + bytes.size - word, word);
	}
	else if (bytes.size > 0)
		memcpy(at, bytes.data, bytes.size);
	return at + bytes.size;
}

static inline void
buf_put(ByteBuf *buf, Bytes bytes)
{
	if (bytes.size > 0)
		put_bytes(buf_reserve(buf, bytes.size), bytes);
	buf->size += bytes.size;
}

/* Replaces the contents; "bytes" must lie outside the buffer. */
static inline void
buf_set(ByteBuf *buf, Bytes bytes)
{
	buf->size = 0;
	buf_put(buf, bytes);
}

extern uint8_t *put_long_varint(uint8_t *at, uint64_t value);

/* Needs room for MAX_VARINT_SIZE.  No branch parts one byte from two: it would be hard to predict.
 */
static inline uint8_t *
put_varint(uint8_t *at, uint64_t value)
{
	bool more = value >= 0x80;

	if (value >= 0x4000)
		return put_long_varint(at, value);
	at[0] = (uint8_t) (value | (uint64_t) more << 7);
	at[1] = (uint8_t) (value >> 7);
	return at + 1 + more;
}

static inline uint8_t *
put_signed(uint8_t *at, int64_t value)
{
	return put_varint(at, ((uint64_t) value << 1) ^ (uint64_t) (value >> 63));
}

/* Takes the reserved room before "end" into the contents. */
static inline void
buf_extend_to(ByteBuf *buf, const uint8_t *end)
{
	buf->size = (size_t) (end - buf->data);
}

static inline void
buf_put_varint(ByteBuf *buf, uint64_t value)
{
	buf_extend_to(buf, put_varint(buf_reserve(buf, MAX_VARINT_SIZE), value));
}

static inline void
buf_put_signed(ByteBuf *buf, int64_t value)
{
	buf_extend_to(buf, put_signed(buf_reserve(buf, MAX_VARINT_SIZE), value));
}

/* Writes a length and then the bytes. */
static inline void
buf_put_string(ByteBuf *buf, Bytes bytes)
{
	buf_put_varint(buf, bytes.size);
	buf_put(buf, bytes);
}

/* Appends the checksum of the contents, continuing from "seed". */
extern void buf_put_checksum(ByteBuf *buf, uint32_t seed);

static inline Parser
parser_make(Bytes bytes, const Place *place)
{
	return (Parser){bytes.data, bytes.size, place};
}

/* Checks and strips what buf_put_checksum() appended. */
extern Parser parser_make_checked(Bytes bytes, uint32_t seed, const Place *place);

static inline void
parser_require(const Parser *in, bool condition, const char *fault)
{
	if (__builtin_expect(!condition, 0))
		host_corrupt(in->place, fault);
}

static inline Bytes
parse_bytes(Parser *in, uint64_t size)
{
	Bytes bytes = {in->at, (size_t) size};

	parser_require(in, size <= in->left, "data ends too soon");
	if (size > 0)
		in->at += size;
	in->left -= (size_t) size;
	return bytes;
}

static inline uint8_t
parse_byte(Parser *in)
{
	return *parse_bytes(in, 1).data;
}

typedef struct Varint
{
	uint64_t value;
	size_t size;
} Varint;

/* Takes no parser, so that the caller's can stay in registers. */
extern Varint peek_long_varint(Bytes bytes, const Place *place);

static inline uint64_t
parse_varint(Parser *in)
{
	Varint varint = in->left > 0 && *in->at < 0x80
						? (Varint){*in->at, 1}
						: peek_long_varint((Bytes){in->at, in->left}, in->place);

	in->at += varint.size;
	in->left -= varint.size;
	return varint.value;
}

static inline int64_t
parse_signed(Parser *in)
{
	uint64_t value = parse_varint(in);

	return (int64_t) ((value >> 1) ^ (0 - (value & 1)));
}

/* A varint that is at most "most". */
static inline int
parse_count(Parser *in, int most)
{
	uint64_t value = parse_varint(in);

	parser_require(in, value <= (uint64_t) most, "count is out of range");
	return (int) value;
}

static inline Bytes
parse_string(Parser *in)
{
	return parse_bytes(in, parse_varint(in));
}

#endif
