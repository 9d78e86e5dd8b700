/*
 * address.h
 *	  Network addresses as byte strings that sort as SQL's inet does.
 *
 * The result is the value of a VALUE_BYTES key column.
 */
#ifndef CLUSTORE_ENGINE_ADDRESS_H
#define CLUSTORE_ENGINE_ADDRESS_H

#include "engine/bytes.h"

typedef struct NetAddress
{
	int size; /* 4 or 16 bytes */
	int mask_bits;
	uint8_t bytes[16];
} NetAddress;

extern void address_key_write(ByteBuf *out, const NetAddress *address);
extern NetAddress address_key_parse(Parser in);

#endif
