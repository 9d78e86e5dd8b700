/*
 * times.c
 *	  Converting times and spans, and keeping them in range.
 */
#include "postgres.h"

#include "common/int.h"
#include "utils/fmgrprotos.h"

#include "engine/row/row.h"
#include "storage/times.h"

#define UNIX_EPOCH_OFFSET ((POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * USECS_PER_DAY)

/* Ten thousand years: adding it to any real time cannot overflow. */
#define MAX_SPAN (INT64CONST(3652500) * USECS_PER_DAY)

int64
checked_write_time(int64 time)
{
	if (time < -MAX_WRITE_TIME || time > MAX_WRITE_TIME)
		ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
				errmsg("write time %lld is out of range", (long long) time),
				errdetail("Write times lie between -2^62 and 2^62."));
	return time;
}

int64
time_from_timestamp(TimestampTz timestamp)
{
	if (timestamp < MIN_TIMESTAMP || timestamp > MAX_WRITE_TIME)
		ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
				errmsg("timestamp out of range"));
	return timestamp + UNIX_EPOCH_OFFSET;
}

TimestampTz
timestamp_from_time(int64 time)
{
	return time - UNIX_EPOCH_OFFSET;
}

int64
span_from_interval(const Interval *interval)
{
	int64 days = (int64) interval->month * DAYS_PER_MONTH + interval->day;
	int64 span;

	if (pg_mul_s64_overflow(days, USECS_PER_DAY, &span) ||
		pg_add_s64_overflow(span, interval->time, &span) || span < 0 || span > MAX_SPAN)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("interval must be between zero and 10000 years"));
	return span;
}

int64
span_from_text(const char *text)
{
	return span_from_interval(DatumGetIntervalP(DirectFunctionCall3(
		interval_in, CStringGetDatum(text), ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1))));
}

Interval *
interval_from_span(int64 span)
{
	Interval *interval = palloc0(sizeof(Interval));

	interval->day = (int32) (span / USECS_PER_DAY);
	interval->time = span % USECS_PER_DAY;
	return interval;
}
