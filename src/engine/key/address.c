/*
 * address.c
 *	  The sortable form of a network address.
 *
 *	  size | network part, padded with zeros | mask bits | whole address
 *
 * SQL compares the network bits that two addresses share, then the masks.  The
 * padding agrees: it can only put the shorter mask first.
 */
#include "engine/key/address.h"

void
address_key_write(ByteBuf *out, const NetAddress *address)
{
	buf_put_byte(out, (uint8_t) address->size);
	for (int i = 0; i < address->size; i++)
	{
		int bits = GREATER(0, LESSER(8, address->mask_bits - 8 * i));

		buf_put_byte(out, address->bytes[i] & (uint8_t) (0xFF00 >> bits));
	}
	buf_put_byte(out, (uint8_t) address->mask_bits);
	buf_put(out, (Bytes){address->bytes, (size_t) address->size});
}

NetAddress
address_key_parse(Parser in)
{
	NetAddress address = {.size = parse_byte(&in)};
	size_t size = (size_t) address.size;

	parser_require(&in, size == 4 || size == 16, "address key is invalid");
	parse_bytes(&in, size);
	address.mask_bits = parse_byte(&in);
	parser_require(&in, address.mask_bits <= 8 * address.size && in.left == size,
				   "address key is invalid");
	memcpy(address.bytes, in.at, size);
	return address;
}
