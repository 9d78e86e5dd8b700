/*
 * payload.h
 *	  Checking the insides of a stored value before PostgreSQL trusts them.
 *
 * A checksum catches what happens to bytes by accident.  This is for those that
 * were already wrong when it was computed: sizes and offsets within a value,
 * which the type's own functions would follow unchecked.
 */
#ifndef CLUSTORE_PAYLOAD_H
#define CLUSTORE_PAYLOAD_H

#include "engine/bytes.h"

/* False if any bytes will do for the type, or if we do not know its format. */
extern bool payload_is_checked(Oid type);

/* Reports damage.  A varlena comes without its header; its alignment does not matter. */
extern void payload_check(Oid type, Parser in);

#endif
