/*
 * settings.c
 *	  Defining and checking the clustore.* settings.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/guc.h"

#include "compat.h"
#include "settings.h"
#include "storage/times.h"

#define MAX_MEMORY_KB (1024 * 1024)

TimeSetting setting_write_timestamp;
TimeSetting setting_ttl;
TimeSetting setting_test_clock;
int setting_write_buffer_kb = 64 * 1024;
int setting_cache_size_kb = 8 * 1024;
bool setting_auto_shrink = true;

static char *write_timestamp_text;
static char *ttl_text;
static char *test_clock_text;

static int64
parse_write_timestamp(const char *text)
{
	return checked_write_time(pg_strtoint64(text));
}

static int64
parse_test_clock(const char *text)
{
	Datum time = DirectFunctionCall3(timestamptz_in, CStringGetDatum(text),
									 ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));

	return time_from_timestamp(DatumGetTimestampTz(time));
}

/*
 * A check hook may not throw, since it also runs when the configuration is
 * reloaded.  The parsers touch nothing but memory, so catching them is safe.
 */
static bool
check_time(const char *text, int64 (*parse)(const char *), void **extra)
{
	MemoryContext context = CurrentMemoryContext;
	volatile int64 value = 0;
	volatile bool valid = true;

	PG_TRY();
	{
		if (text[0] != '\0')
			value = parse(text);
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		GUC_check_errdetail("%s", CopyErrorData()->message);
		FlushErrorState();
		valid = false;
	}
	PG_END_TRY();

	if (!valid || !(*extra = allocate_guc_extra(sizeof(TimeSetting))))
		return false;
	*(TimeSetting *) *extra = (TimeSetting){text[0] != '\0', value};
	return true;
}

static bool
check_write_timestamp(char **text, void **extra, GucSource source)
{
	return check_time(*text, parse_write_timestamp, extra);
}

static bool
check_ttl(char **text, void **extra, GucSource source)
{
	return check_time(*text, span_from_text, extra);
}

static bool
check_test_clock(char **text, void **extra, GucSource source)
{
	return check_time(*text, parse_test_clock, extra);
}

static void
assign_write_timestamp(const char *text, void *extra)
{
	setting_write_timestamp = *(TimeSetting *) extra;
}

static void
assign_ttl(const char *text, void *extra)
{
	setting_ttl = *(TimeSetting *) extra;
}

static void
assign_test_clock(const char *text, void *extra)
{
	setting_test_clock = *(TimeSetting *) extra;
}

void
settings_define(void)
{
	DefineCustomStringVariable(
		"clustore.write_timestamp", "Sets the write time, in microseconds since 1970.",
		"If empty, writes take their time from the clock.", &write_timestamp_text, "", PGC_USERSET,
		0, check_write_timestamp, assign_write_timestamp, NULL);
	DefineCustomStringVariable("clustore.ttl", "Sets the interval after which writes expire.",
							   "0 means never.  If empty, each table's default_ttl applies.",
							   &ttl_text, "", PGC_USERSET, 0, check_ttl, assign_ttl, NULL);
	DefineCustomStringVariable("clustore.test_clock",
							   "Sets the time that expiry and gc_grace take for now.", NULL,
							   &test_clock_text, "", PGC_SUSET, GUC_NOT_IN_SAMPLE, check_test_clock,
							   assign_test_clock, NULL);
	DefineCustomIntVariable("clustore.write_buffer",
							"Sets the memory for a session's pending writes.", NULL,
							&setting_write_buffer_kb, setting_write_buffer_kb, 64, MAX_MEMORY_KB,
							PGC_USERSET, GUC_UNIT_KB, NULL, NULL, NULL);
	DefineCustomIntVariable("clustore.cache_size",
							"Sets the memory for a session's cache of hot blocks.",
							"0 turns the cache off.", &setting_cache_size_kb, setting_cache_size_kb,
							0, MAX_MEMORY_KB, PGC_USERSET, GUC_UNIT_KB, NULL, NULL, NULL);
	DefineCustomBoolVariable(
		"clustore.auto_shrink", "Lets the worker give idle tables' free space back.",
		"That takes a brief exclusive lock, which can cancel queries on a standby.",
		&setting_auto_shrink, setting_auto_shrink, PGC_SUSET, 0, NULL, NULL, NULL);
	MarkGUCPrefixReserved("clustore");
}
