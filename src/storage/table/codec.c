/*
 * codec.c
 *	  Converting single values.
 */
#include "postgres.h"

#include <sys/socket.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/inet.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"

#include "compat.h"
#include "engine/key/address.h"
#include "engine/key/numeric.h"
#include "storage/table/codec.h"
#include "storage/table/payload.h"

#define MAX_NUMERIC_SCALE 16383

Codec
codec_for_cell(Oid type)
{
	int16 length;
	bool by_value;

	get_typlenbyval(type, &length, &by_value);
	if (type == FLOAT4OID || type == FLOAT8OID)
		return (Codec){FORM_WORD, {type == FLOAT4OID ? VALUE_FLOAT4 : VALUE_FLOAT8, length}};
	if (by_value)
		return (Codec){FORM_WORD, {VALUE_INT, length}};
	return (Codec){length > 0 ? FORM_FIXED : FORM_VARLENA,
				   {VALUE_BYTES, Max(length, 0)},
				   payload_is_checked(type) ? type : InvalidOid};
}

bool
codec_for_key(Oid type, Codec *codec)
{
	*codec = codec_for_cell(type);
	codec->checked_as = InvalidOid; /* numbers and addresses have encodings of their own here */
	switch (type)
	{
		case FLOAT4OID:
		case FLOAT8OID:
			codec->form = FORM_FLOAT_KEY;
			return true;
		case BPCHAROID:
			codec->form = FORM_BPCHAR_KEY;
			return true;
		case NUMERICOID:
			codec->form = FORM_NUMERIC_KEY;
			return true;
		case INETOID:
			codec->form = FORM_INET_KEY;
			return true;
		case BOOLOID:
		case INT2OID:
		case INT4OID:
		case INT8OID:
		case DATEOID:
		case TIMEOID:
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
		case TEXTOID:
		case VARCHAROID:
		case BYTEAOID:
		case UUIDOID:
			return true;
		default:
			return type_is_enum(type);
	}
}

static Bytes
without_padding(Bytes text)
{
	while (text.size > 0 && text.data[text.size - 1] == ' ')
		text.size--;
	return text;
}

static pg_noinline Value
numeric_value(Datum datum)
{
	ByteBuf out = buf_make(current_arena());

	numeric_key_write(&out, DatumGetCString(DirectFunctionCall1(numeric_out, datum)));
	return value_of_bytes(buf_bytes(&out));
}

static pg_noinline Value
inet_value(Datum datum)
{
	inet *source = DatumGetInetPP(datum);
	NetAddress address = {.size = ip_addrsize(source), .mask_bits = ip_bits(source)};
	ByteBuf out = buf_make(current_arena());

	memcpy(address.bytes, ip_addr(source), address.size);
	address_key_write(&out, &address);
	return value_of_bytes(buf_bytes(&out));
}

Value
value_from_pointer(const Codec *codec, Datum datum)
{
	switch (codec->form)
	{
		case FORM_WORD:
		case FORM_FLOAT_KEY:
			break;
		case FORM_FIXED:
			return (Value){codec->type.width, (const uint8_t *) DatumGetPointer(datum)};
		case FORM_VARLENA:
			return value_of_bytes(bytes_from_varlena(datum));
		case FORM_BPCHAR_KEY:
			return value_of_bytes(without_padding(bytes_from_varlena(datum)));
		case FORM_NUMERIC_KEY:
			return numeric_value(datum);
		case FORM_INET_KEY:
			return inet_value(datum);
	}
	pg_unreachable();
}

int
spelling_from_datum(const Codec *codec, Datum datum)
{
	if (codec->form == FORM_FLOAT_KEY)
	{
		int64 word = value_from_datum(codec, datum).word;

		return word < 0 && word_rank(codec->type.kind, word) == 0;
	}
	if (codec->form == FORM_BPCHAR_KEY)
	{
		Bytes text = bytes_from_varlena(datum);

		return (int) (text.size - without_padding(text).size);
	}
	if (codec->form == FORM_NUMERIC_KEY && !numeric_is_nan(DatumGetNumeric(datum)) &&
		!numeric_is_inf(DatumGetNumeric(datum)))
		return DatumGetInt32(DirectFunctionCall1(numeric_scale, datum));
	return 0;
}

static Datum
padded_datum(Bytes text, int padding, ByteBuf *scratch)
{
	varlena_from_bytes(scratch, text);
	memset(buf_reserve(scratch, padding), ' ', padding);
	SET_VARSIZE(scratch->data, scratch->size + padding);
	return PointerGetDatum(scratch->data);
}

static Datum
numeric_datum(Parser in, int scale, ByteBuf *scratch)
{
	parser_require(&in, scale <= MAX_NUMERIC_SCALE, "numeric key's scale is out of range");
	scratch->size = 0;
	numeric_key_format(scratch, in, scale);
	return DirectFunctionCall3(numeric_in, PointerGetDatum(scratch->data),
							   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
}

static Datum
inet_datum(Parser in)
{
	NetAddress address = address_key_parse(in);
	inet *result = palloc0(sizeof(inet));

	ip_family(result) = address.size == 4 ? PGSQL_AF_INET : PGSQL_AF_INET6;
	ip_bits(result) = (unsigned char) address.mask_bits;
	memcpy(ip_addr(result), address.bytes, address.size);
	SET_INET_VARSIZE(result);
	return InetPGetDatum(result);
}

Datum
datum_from_value(const Codec *codec, Value value, int spelling, ByteBuf *scratch,
				 const Place *place)
{
	if (OidIsValid(codec->checked_as))
		payload_check(codec->checked_as, parser_make(value_bytes(value), place));
	switch (codec->form)
	{
		case FORM_WORD:
			return (Datum) value.word;
		case FORM_FLOAT_KEY:
			return (Datum) (spelling != 0 ? word_from_double(codec->type.kind, -0.0) : value.word);
		case FORM_FIXED:
			if (value.word != codec->type.width)
				host_corrupt(place, "value has the wrong size");
			buf_set(scratch, value_bytes(value)); /* for its alignment */
			return PointerGetDatum(scratch->data);
		case FORM_VARLENA:
			return varlena_from_bytes(scratch, value_bytes(value));
		case FORM_BPCHAR_KEY:
			return padded_datum(value_bytes(value), spelling, scratch);
		case FORM_NUMERIC_KEY:
			return numeric_datum(parser_make(value_bytes(value), place), spelling, scratch);
		case FORM_INET_KEY:
			return inet_datum(parser_make(value_bytes(value), place));
	}
	pg_unreachable();
}
