/*
 * settings.h
 *	  The values of the clustore.* settings.
 */
#ifndef CLUSTORE_SETTINGS_H
#define CLUSTORE_SETTINGS_H

/* A time or a span in microseconds, which may be left empty. */
typedef struct TimeSetting
{
	bool is_set;
	int64 value;
} TimeSetting;

extern TimeSetting setting_write_timestamp; /* since 1970 */
extern TimeSetting setting_ttl;
extern TimeSetting setting_test_clock; /* since 1970 */
extern int setting_write_buffer_kb;
extern int setting_cache_size_kb;
extern bool setting_auto_shrink;

extern void settings_define(void);

#endif
