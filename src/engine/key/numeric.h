/*
 * numeric.h
 *	  Decimal numbers as byte strings that sort as the numbers do.
 *
 * The result is the value of a VALUE_BYTES key column.  Equal numbers give
 * equal bytes, whatever their scale.
 */
#ifndef CLUSTORE_ENGINE_NUMERIC_H
#define CLUSTORE_ENGINE_NUMERIC_H

#include "engine/bytes.h"

/* "text" is [-]digits[.digits], "NaN", "Infinity" or "-Infinity". */
extern void numeric_key_write(ByteBuf *out, const char *text);

/* Appends the number's text, with at least "scale" decimals, and a zero byte. */
extern void numeric_key_format(ByteBuf *text, Parser in, int scale);

#endif
