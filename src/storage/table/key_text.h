/*
 * key_text.h
 *	  Keys and slices as people read them.
 *
 * "first_field" is the key column that the bytes begin with.
 */
#ifndef CLUSTORE_KEY_TEXT_H
#define CLUSTORE_KEY_TEXT_H

#include "lib/stringinfo.h"

#include "engine/key/slice.h"
#include "storage/table/table.h"

/* 7, or 'a', or (7, 'a'). */
extern void append_key_text(StringInfo text, const Table *table, int first_field, Bytes key);

/* [1, 5) or (5, 1], as the read meets the bounds; an open end is "..". */
extern void append_slice_text(StringInfo text, const Table *table, int first_field, Slice slice,
							  bool backward);

#endif
