/*
 * stream.c
 *	  The value-per-call protocol, with scans that stay open between calls.
 */
#include "postgres.h"

#include "access/table.h"
#include "executor/executor.h"
#include "utils/snapmgr.h"

#include "admin/access.h"
#include "admin/stream.h"

/* Not called after an error, when the resource owner does this. */
static void
close_stream(Datum argument)
{
	Stream *stream = (Stream *) DatumGetPointer(argument);
	ListCell *cell;

	foreach (cell, stream->views)
		view_close(lfirst(cell));
	table_close(stream->relation, NoLock);
}

static ExprContext *
context_of(FunctionCallInfo fcinfo)
{
	return ((ReturnSetInfo *) fcinfo->resultinfo)->econtext;
}

static void
open_stream(FunctionCallInfo fcinfo, const StreamMethods *methods)
{
	FuncCallContext *call = SRF_FIRSTCALL_INIT();
	MemoryContext caller = MemoryContextSwitchTo(call->multi_call_memory_ctx);
	Stream *stream = call->user_fctx = palloc0(sizeof(Stream));

	stream->relation = open_permitted_table(PG_GETARG_OID(0), ACL_SELECT, AccessShareLock);
	stream->table = table_get(stream->relation);
	stream->state = methods->begin(stream, fcinfo);

	/* Callbacks run latest first, so this one precedes the release of our memory. */
	RegisterExprContextCallback(context_of(fcinfo), close_stream, PointerGetDatum(stream));
	MemoryContextSwitchTo(caller);
}

Datum
stream_call(FunctionCallInfo fcinfo, const StreamMethods *methods)
{
	FuncCallContext *call;
	Stream *stream;
	Datum result;

	if (SRF_IS_FIRSTCALL())
		open_stream(fcinfo, methods);
	call = SRF_PERCALL_SETUP();
	stream = call->user_fctx;
	if (methods->next(stream->state, &result))
		SRF_RETURN_NEXT(call, result);

	UnregisterExprContextCallback(context_of(fcinfo), close_stream, PointerGetDatum(stream));
	close_stream(PointerGetDatum(stream));
	SRF_RETURN_DONE(call);
}

Merge *
stream_open_merge(Stream *stream, int flags)
{
	View *view = view_open(stream->table, GetActiveSnapshot(), flags);

	stream->views = lappend(stream->views, view);
	return view->merge;
}
