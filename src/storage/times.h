/*
 * times.h
 *	  Between SQL's timestamps and intervals and the engine's times and spans.
 *
 * Times are microseconds since 1970, and spans are microseconds.
 */
#ifndef CLUSTORE_TIMES_H
#define CLUSTORE_TIMES_H

#include "utils/timestamp.h"

/* These raise an error for a value out of range.  A day counts 24 hours, a month 30 days. */
extern int64 checked_write_time(int64 time);
extern int64 time_from_timestamp(TimestampTz timestamp);
extern int64 span_from_interval(const Interval *interval);
extern int64 span_from_text(const char *text);

extern TimestampTz timestamp_from_time(int64 time);
extern Interval *interval_from_span(int64 span);

#endif
