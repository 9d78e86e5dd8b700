/*
 * compare.c
 *	  Cross-type comparisons.
 *
 * An operand that the column's type cannot hold lies between two values that it
 * can.  Comparing with the lower one, and passing or failing equality along
 * with "less", then gives the same answer for every row.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/date.h"
#include "utils/timestamp.h"

#include "fdw/scan/compare.h"

/* More than any time zone's offset, or any jump in one. */
#define ZONE_SLACK (2 * USECS_PER_DAY)

/* Where an operand lies in relation to a word of the column's type. */
typedef struct Nearest
{
	int64 word;
	int order; /* of the operand: 1 if it is between the word and the next */
} Nearest;

static bool
is_integer(Oid type)
{
	return type == INT2OID || type == INT4OID || type == INT8OID;
}

static bool
is_float(Oid type)
{
	return type == FLOAT4OID || type == FLOAT8OID;
}

static bool
is_moment(Oid type)
{
	return type == DATEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID;
}

Comparability
comparability(Oid column_type, Oid operand_type)
{
	if (column_type == operand_type || (is_integer(column_type) && is_integer(operand_type)) ||
		(is_float(column_type) && is_float(operand_type)))
		return COMPARES_EXACTLY;

	/* Local times do not map onto instants in order, where the clocks change. */
	if (is_moment(column_type) && is_moment(operand_type))
		return operand_type == TIMESTAMPTZOID ? COMPARES_LOOSELY : COMPARES_EXACTLY;
	return COMPARES_NOT;
}

static Nearest
nearest_integer(int width, Datum operand, Oid type)
{
	int64 value = type == INT2OID   ? DatumGetInt16(operand)
				  : type == INT4OID ? DatumGetInt32(operand)
									: DatumGetInt64(operand);
	int64 most = PG_INT64_MAX >> (64 - 8 * width);
	int64 word = Max(Min(value, most), -most - 1);

	return (Nearest){word, THREE_WAY(value, word)};
}

static Nearest
nearest_float(ValueKind kind, Datum operand, Oid type)
{
	double value = type == FLOAT4OID ? DatumGetFloat4(operand) : DatumGetFloat8(operand);
	int64 word = word_from_double(kind, value);

	return (Nearest){word, THREE_WAY(value, word_to_double(kind, word))};
}

static Nearest
nearest_date(Timestamp time)
{
	int64 day = time / USECS_PER_DAY;

	if (TIMESTAMP_NOT_FINITE(time))
		return (Nearest){TIMESTAMP_IS_NOBEGIN(time) ? DATEVAL_NOBEGIN : DATEVAL_NOEND, 0};
	return (Nearest){day, THREE_WAY(time, day * USECS_PER_DAY)};
}

/* The latest, or the earliest, local time that could count as this instant. */
static Timestamp
local_time_near(TimestampTz instant, bool latest)
{
	int64 best = latest ? PG_INT64_MIN : PG_INT64_MAX;

	if (TIMESTAMP_NOT_FINITE(instant))
		return instant;
	for (int64 step = -ZONE_SLACK; step <= ZONE_SLACK; step += USECS_PER_DAY)
	{
		int64 offset = latest ? ZONE_SLACK : -ZONE_SLACK;
		struct pg_tm fields;
		fsec_t fraction;
		int zone;

		if (timestamp2tm(instant + step, &zone, &fields, &fraction, NULL, NULL) == 0)
			offset = -zone * USECS_PER_SEC;
		best = latest ? Max(best, offset) : Min(best, offset);
	}
	return instant + best;
}

static Nearest
nearest_timestamp(Oid column_type, Datum operand, Oid type)
{
	int overflow = 0;
	Timestamp time;

	if (type == TIMESTAMPOID)
		time = timestamp2timestamptz_opt_overflow(DatumGetTimestamp(operand), &overflow);
	else if (column_type == TIMESTAMPOID)
		time = date2timestamp_opt_overflow(DatumGetDateADT(operand), &overflow);
	else
		time = date2timestamptz_opt_overflow(DatumGetDateADT(operand), &overflow);

	/* An overflow is beyond every finite value, but short of infinity. */
	return (Nearest){time, -overflow};
}

static Nearest
nearest_word(const Attribute *attribute, int *passes, Datum operand, Oid type)
{
	if (is_integer(type))
		return nearest_integer(attribute->codec.type.width, operand, type);
	if (is_float(type))
		return nearest_float(attribute->codec.type.kind, operand, type);
	if (type == TIMESTAMPTZOID)
	{
		operand = TimestampGetDatum(
			local_time_near(DatumGetTimestampTz(operand), (*passes & PASS_LESS) != 0));
		*passes |= PASS_EQUAL;
		if (attribute->type == TIMESTAMPOID)
			return (Nearest){DatumGetTimestamp(operand), 0};
	}
	if (attribute->type == DATEOID)
		return nearest_date(DatumGetTimestamp(operand));
	return nearest_timestamp(attribute->type, operand, type);
}

Predicate
restate_comparison(const Attribute *attribute, int passes, Datum operand, Oid operand_type)
{
	Nearest nearest;

	if (operand_type == attribute->type ||
		!(is_integer(operand_type) || is_float(operand_type) || is_moment(operand_type)))
		return (Predicate){attribute->field, passes, value_from_datum(&attribute->codec, operand)};

	nearest = nearest_word(attribute, &passes, operand, operand_type);
	if (nearest.order != 0)
	{
		bool word_passes = (passes & (nearest.order > 0 ? PASS_LESS : PASS_GREATER)) != 0;

		passes = (passes & ~PASS_EQUAL) | (word_passes ? PASS_EQUAL : 0);
	}
	return (Predicate){attribute->field, passes, {nearest.word, NULL}};
}

Bytes
like_prefix(Bytes pattern, bool *complete)
{
	ByteBuf prefix = buf_make(current_arena());
	size_t at = 0;

	for (; at < pattern.size && pattern.data[at] != '%' && pattern.data[at] != '_'; at++)
	{
		if (pattern.data[at] == '\\' && ++at == pattern.size)
			break;
		buf_put_byte(&prefix, pattern.data[at]);
	}
	*complete = at < pattern.size;
	for (; at < pattern.size; at++)
		*complete &= pattern.data[at] == '%';
	return buf_bytes(&prefix);
}
