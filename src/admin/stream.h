/*
 * stream.h
 *	  Set-returning functions that read a table one result at a time.
 *
 * The table and its views are closed when the results end, or when the query
 * loses interest in them.
 */
#ifndef CLUSTORE_STREAM_H
#define CLUSTORE_STREAM_H

#include "funcapi.h"

#include "storage/store/view.h"

typedef struct Stream
{
	Relation relation;
	Table *table;
	List *views;
	void *state; /* the function's own */
} Stream;

typedef struct StreamMethods
{
	/* Returns the state.  The current context lasts as long as the stream. */
	void *(*begin)(Stream *stream, FunctionCallInfo fcinfo);

	/* Returns false at the end.  The current context lasts for this call. */
	bool (*next)(void *state, Datum *result);
} StreamMethods;

/* The whole of a function whose first argument is a table, on which it needs SELECT. */
extern Datum stream_call(FunctionCallInfo fcinfo, const StreamMethods *methods);

/* For "begin".  See view_open(). */
extern Merge *stream_open_merge(Stream *stream, int flags);

#endif
