/*
 * clock.h
 *	  Write times, and the present as expiry sees it.
 *
 * Times are microseconds since 1970, and spans are microseconds.
 */
#ifndef CLUSTORE_CLOCK_H
#define CLUSTORE_CLOCK_H

#include "utils/timestamp.h"

#include "storage/table/table.h"

/* A write time above every earlier one in this database, whatever happened since. */
extern int64 clock_tick(Table *table);

/* Makes later ticks exceed "time". */
extern void clock_raise(Table *table, int64 time);

/* The start of the statement, or of the transaction above READ COMMITTED. */
extern int64 clock_now(void);

/* These raise an error for a value out of range.  A day counts 24 hours, a month 30 days. */
extern int64 checked_write_time(int64 time);
extern int64 time_from_timestamp(TimestampTz timestamp);
extern int64 span_from_interval(const Interval *interval);
extern int64 span_from_text(const char *text);

extern TimestampTz timestamp_from_time(int64 time);
extern Interval *interval_from_span(int64 span);

#endif
