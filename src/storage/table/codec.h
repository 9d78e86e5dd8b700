/*
 * codec.h
 *	  Between Datums and the engine's values.
 */
#ifndef CLUSTORE_CODEC_H
#define CLUSTORE_CODEC_H

#include "compat.h"
#include "engine/schema.h"
#include "storage/host.h"

/* Stored in layouts: the order is frozen. */
typedef enum CodecForm
{
	FORM_WORD,    /* passed by value */
	FORM_FIXED,   /* passed by reference, of one size */
	FORM_VARLENA, /* its contents, without the header */

	/* Only keys, in which values that SQL calls equal must have equal bytes. */
	FORM_FLOAT_KEY,
	FORM_BPCHAR_KEY,
	FORM_NUMERIC_KEY,
	FORM_INET_KEY,
} CodecForm;

typedef struct Codec
{
	CodecForm form;
	ValueType type;
	Oid checked_as; /* the type, if payload.h has a check for it */
} Codec;

/* Both take a base type.  The second returns false if it cannot be a key. */
extern Codec codec_for_cell(Oid type);
extern bool codec_for_key(Oid type, Codec *codec);

/*
 * A spelling is what a key's value leaves out: the sign of a float's zero, the
 * padding of a char(n) or the scale of a numeric.
 */
static inline bool
codec_has_spelling(const Codec *codec)
{
	return codec->form == FORM_FLOAT_KEY || codec->form == FORM_BPCHAR_KEY ||
		   codec->form == FORM_NUMERIC_KEY;
}

/* These may allocate in the current context, and the value may point into the datum. */
extern Value value_from_pointer(const Codec *codec, Datum datum);

static inline Value
value_from_datum(const Codec *codec, Datum datum)
{
	int unused_bits = 64 - 8 * codec->type.width;

	if (codec->form == FORM_VARLENA && !VARATT_IS_EXTENDED(DatumGetPointer(datum)))
		return (Value){VARSIZE(DatumGetPointer(datum)) - VARHDRSZ,
					   (const uint8_t *) VARDATA(DatumGetPointer(datum))};
	if (codec->type.kind == VALUE_BYTES)
		return value_from_pointer(codec, datum);
	return (Value){(int64) ((uint64) datum << unused_bits) >> unused_bits, NULL};
}

extern int spelling_from_datum(const Codec *codec, Datum datum);

/* The result lies in "scratch", which it overwrites, or in the current context. */
extern Datum datum_from_value(const Codec *codec, Value value, int spelling, ByteBuf *scratch,
							  const Place *place);

#endif
