/*
 * slice.c
 *	  Storing bounds, and turning them into seeks.
 */
#include "engine/key/slice.h"

#include "engine/key/key.h"

Bound
bound_copy(Bound bound, Arena *arena)
{
	return (Bound){bytes_copy(bound.prefix, arena), bound.side};
}

void
bound_write(ByteBuf *out, Bound bound)
{
	buf_put_byte(out, (uint8_t) (bound.side + 1));
	buf_put_string(out, bound.prefix);
}

Bound
bound_parse(Parser *in)
{
	Side side = (Side) (parse_count(in, 2) - 1);

	return (Bound){parse_string(in), side};
}

bool
seek_target(ByteBuf *target, Bytes partition, Bound bound)
{
	buf_set(target, partition);
	buf_put(target, bound.prefix);
	return bound.side != SIDE_AFTER || key_successor(target);
}

Seek
seek_for_slice(Slice slice, bool backward)
{
	if (slice_is_prefix(slice))
		return backward ? SEEK_PREFIX_LAST : SEEK_EXACT;
	if (slice.start.side == SIDE_AFTER)
		return backward ? SEEK_PREFIX_LAST_OR_BEFORE : SEEK_AFTER;
	return backward ? SEEK_BEFORE : SEEK_AT_OR_AFTER;
}

const char *
seek_name(Seek seek)
{
	static const char *const names[] = {
		[SEEK_EXACT] = "exact",
		[SEEK_AT_OR_AFTER] = "at or after",
		[SEEK_AFTER] = "after",
		[SEEK_BEFORE] = "before",
		[SEEK_PREFIX_LAST] = "last of prefix",
		[SEEK_PREFIX_LAST_OR_BEFORE] = "last of prefix or before",
	};

	return names[seek];
}
