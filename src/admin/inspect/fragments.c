/*
 * fragments.c
 *	  clustore.fragments(): one partition's merged stream, for people to read.
 *
 * The merge yields markers, but a range tombstone is shown whole, ahead of the
 * rows within it.  Rather than hold those rows back, the partition is read
 * twice: one merge gives the rows, and another runs ahead for the ranges.
 *
 * A legacy read is a native one with two conversions.  Its slices and ranges
 * have their bounds in the stored order, and a range is placed by its end's key
 * alone: [2, 4) comes before row 4, although it does not cover it.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "admin/input.h"
#include "admin/inspect/detail.h"
#include "admin/stream.h"
#include "engine/text/slice_list.h"

typedef enum Direction
{
	DIRECTION_FORWARD,
	DIRECTION_NATIVE,
	DIRECTION_LEGACY,
} Direction;

typedef enum Stage
{
	STAGE_START,
	STAGE_STATICS,
	STAGE_CLUSTERING,
	STAGE_DONE,
} Stage;

typedef struct Fragments
{
	Direction direction;
	TupleDesc descriptor;
	Printer *printer;
	Stage stage;
	Slice *slices; /* in the order of the read, and so are their bounds */
	int slice_count;
	int next_slice;

	Merge *rows; /* stands on the next row, if there is one */
	bool has_row;
	Merge *ranges; /* stands on the end of the next range, if there is one */
	Tombstone tombstone;
	ByteBuf start_prefix;
	Side start_side;
} Fragments;

PG_FUNCTION_INFO_V1(clustore_fragments);

static Direction
parse_direction(const char *name)
{
	static const char *const names[] = {[DIRECTION_FORWARD] = "forward",
										[DIRECTION_NATIVE] = "native",
										[DIRECTION_LEGACY] = "legacy"};

	for (size_t i = 0; i < lengthof(names); i++)
	{
		if (pg_strcasecmp(name, names[i]) == 0)
			return (Direction) i;
	}
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid direction \"%s\"", name),
			errhint("Valid directions are forward, native and legacy."));
}

static void
check_order(const Fragments *state, Slice slice)
{
	static const char *const examples[] = {[DIRECTION_FORWARD] = "[1, 2], [4, 5]",
										   [DIRECTION_NATIVE] = "[5, 4], [2, 1]",
										   [DIRECTION_LEGACY] = "[4, 5], [1, 2]"};
	const Schema *schema = state->rows->schema;
	int count = state->slice_count;

	if (clustering_compare(schema, slice.start, slice.end) >= 0 ||
		(count > 0 && clustering_compare(schema, state->slices[count - 1].end, slice.start) > 0))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("slice %d is empty or out of order", count + 1),
				errhint("In this direction, slices of an ascending key are written as %s.",
						examples[state->direction]));
}

static void
parse_slices(Fragments *state, const Input *input, const char *text)
{
	SliceScanner scanner = {
		.at = text, .backward = state->direction == DIRECTION_NATIVE, .arena = current_arena()};
	WrittenSlice written;
	int capacity = 0;

	while (slice_list_next(&scanner, &written))
	{
		Slice slice = {input_bound(input, &written.left), input_bound(input, &written.right)};

		CHECK_FOR_INTERRUPTS();
		if (state->direction == DIRECTION_LEGACY)
			slice = slice_reverse(slice);
		check_order(state, slice);
		ARENA_GROW(current_arena(), state->slices, state->slice_count, capacity);
		state->slices[state->slice_count++] = slice;
	}
	if (scanner.expected)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
			errmsg("malformed slices: \"%s\"", text),
			errdetail("Expected %s at byte %d.", scanner.expected, (int) (scanner.at - text) + 1));
}

static bool
partition_exists(Merge *merge)
{
	merge_seek(merge, merge->schema->reversed ? slice_reverse(SLICE_ALL) : SLICE_ALL);
	return !row_is_empty(merge->schema, merge->head) || merge_next(merge) != FRAGMENT_END;
}

static void *
begin_fragments(Stream *stream, FunctionCallInfo fcinfo)
{
	Fragments *state = palloc0(sizeof(Fragments));
	const Input *input = input_create(stream->relation, stream->table, GetDatabaseEncoding());
	Bytes partition = input_partition(input, PG_GETARG_DATUM(1));
	int flags;

	get_call_result_type(fcinfo, NULL, &state->descriptor);
	BlessTupleDesc(state->descriptor);
	state->direction = parse_direction(TextDatumGetCString(PG_GETARG_DATUM(2)));
	state->printer = printer_create(stream->table, false);
	state->tombstone = NO_TOMBSTONE;
	state->start_prefix = buf_make(current_arena());

	flags = state->direction == DIRECTION_FORWARD ? 0 : VIEW_REVERSE;
	state->rows = stream_open_merge(stream, flags);
	state->ranges = stream_open_merge(stream, flags);
	parse_slices(state, input, PG_ARGISNULL(3) ? "(,)" : TextDatumGetCString(PG_GETARG_DATUM(3)));
	merge_enter(state->rows, partition);
	merge_enter(state->ranges, partition);
	state->stage = partition_exists(state->rows) ? STAGE_START : STAGE_DONE;
	return state;
}

/* Passes over fragments until one of this kind, or the end of the slice. */
static bool
advance_to(Merge *merge, FragmentKind wanted)
{
	FragmentKind kind;

	while ((kind = merge_next(merge)) != wanted && kind != FRAGMENT_END)
		CHECK_FOR_INTERRUPTS();
	return kind == wanted;
}

/* The marker that ends one range may open the next. */
static void
advance_range(Fragments *state)
{
	Merge *merge = state->ranges;

	if (!tombstone_exists(merge->open))
		advance_to(merge, FRAGMENT_MARKER);
	state->tombstone = merge->open;
	if (!tombstone_exists(merge->open))
		return;
	buf_set(&state->start_prefix, merge->position.prefix);
	state->start_side = merge->position.side;
	advance_to(merge, FRAGMENT_MARKER);
}

/* Returns false if no slice has anything left. */
static bool
find_clustering(Fragments *state)
{
	while (!state->has_row && !tombstone_exists(state->tombstone))
	{
		if (state->next_slice == state->slice_count)
			return false;
		merge_seek(state->rows, state->slices[state->next_slice]);
		merge_seek(state->ranges, state->slices[state->next_slice++]);
		state->has_row = advance_to(state->rows, FRAGMENT_ROW);
		advance_range(state);
	}
	return true;
}

static Bound
range_start(const Fragments *state)
{
	return (Bound){buf_bytes(&state->start_prefix), state->start_side};
}

static bool
range_comes_first(const Fragments *state)
{
	Bound place = range_start(state);

	if (!state->has_row || !tombstone_exists(state->tombstone))
		return !state->has_row;
	if (state->direction == DIRECTION_LEGACY)
		place = bound_entering(true, place.prefix);
	return clustering_compare(state->rows->schema, place, state->rows->position) < 0;
}

static Datum
make_fragment(const Fragments *state, const char *kind, Bytes inside, Datum detail)
{
	char *text = psprintf("%s{%.*s}", kind, (int) inside.size,
						  inside.size > 0 ? (const char *) inside.data : "");

	return HeapTupleGetDatum(heap_form_tuple(
		state->descriptor, (Datum[]){CStringGetTextDatum(text), detail}, (bool[]){false, false}));
}

static Bytes
key_text(const Fragments *state, int first_field, Bytes key, const Row *row)
{
	TextKey whole = {.count = first_field};
	TextKey own = {0};
	ByteBuf text = buf_make(current_arena());

	print_key(state->printer, &whole, key, row);
	for (int i = first_field; i < whole.count; i++)
		own.values[own.count++] = whole.values[i];
	text_key_write(&text, &own);
	return buf_bytes(&text);
}

static Datum
take_range(Fragments *state)
{
	Slice slice = {range_start(state), state->ranges->position};
	Datum detail = detail_of_tombstone(state->tombstone);
	ByteBuf text = buf_make(current_arena());
	WrittenSlice written;

	if (state->direction == DIRECTION_LEGACY)
		slice = slice_reverse(slice);
	print_bound(state->printer, &written.left, slice.start);
	print_bound(state->printer, &written.right, slice.end);
	slice_list_write(&text, &written, state->direction == DIRECTION_NATIVE);
	advance_range(state);
	return make_fragment(state, "rt", buf_bytes(&text), detail);
}

static Datum
take_row(Fragments *state)
{
	Merge *merge = state->rows;
	Bytes key =
		key_text(state, merge->schema->partition_key_count, merge->position.prefix, merge->row);
	Datum fragment = make_fragment(state, "cr", key, detail_of_row(state->printer, merge->row));

	state->has_row = advance_to(merge, FRAGMENT_ROW);
	return fragment;
}

static Datum
take_clustering(Fragments *state)
{
	if (find_clustering(state))
		return range_comes_first(state) ? take_range(state) : take_row(state);
	state->stage = STAGE_DONE;
	return make_fragment(state, "pe", (Bytes){0}, detail_of_tombstone(NO_TOMBSTONE));
}

static bool
next_fragment(void *argument, Datum *result)
{
	Fragments *state = argument;
	const Merge *merge = state->rows;
	Row statics = {NO_TOMBSTONE, merge->head->marker, merge->head->cells};

	switch (state->stage)
	{
		case STAGE_START:
			state->stage = row_is_empty(merge->schema, &statics) ? STAGE_CLUSTERING : STAGE_STATICS;
			*result = make_fragment(state, "ps",
									key_text(state, 0, buf_bytes(&merge->partition), &statics),
									detail_of_tombstone(merge->head->deletion));
			return true;
		case STAGE_STATICS:
			state->stage = STAGE_CLUSTERING;
			*result =
				make_fragment(state, "sr", (Bytes){0}, detail_of_row(state->printer, &statics));
			return true;
		case STAGE_CLUSTERING:
			*result = take_clustering(state);
			return true;
		case STAGE_DONE:
			break;
	}
	return false;
}

Datum
clustore_fragments(PG_FUNCTION_ARGS)
{
	static const StreamMethods methods = {begin_fragments, next_fragment};

	if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("table, partition key and direction must not be null"));
	return stream_call(fcinfo, &methods);
}
