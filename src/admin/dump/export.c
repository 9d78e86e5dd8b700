/*
 * export.c
 *	  clustore.export(): the merged stream, tombstones and all, cut into chunks.
 *
 * It calls the engine and runs no query, since pg_dump forbids its session to
 * read foreign tables.  It writes nothing, so it works on a standby.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "admin/dump/labels.h"
#include "admin/dump/portable.h"
#include "admin/pin.h"
#include "admin/printer.h"
#include "admin/stream.h"
#include "engine/text/row_cutter.h"
#include "storage/write/clock.h"

/* A chunk ends with the record that takes it past this size, before compression. */
#define CHUNK_SIZE ((size_t) 2 << 20)

/* A larger row takes several records, since the importer writes each as one row. */
#define PIECE_SIZE (MAX_ROW_SIZE / 4)

typedef struct Export
{
	Merge *merge;
	Printer *printer;
	ChunkWriter writer;
	MemoryContext record_context;
	bool in_partition;
	bool ended;

	RowCutter cutter; /* has the row or head that the merge is at */
	RecordKind kind;

	Tombstone open; /* a range is written when it ends */
	ByteBuf open_prefix;
	Side open_side;

	int64 ceiling; /* later write times were given by a user, not by the clock */
	int64 newest;  /* in the current chunk */
} Export;

PG_FUNCTION_INFO_V1(clustore_export);

/* The lease, unlike the clock itself, is also known to a standby. */
static int64
clock_ceiling(Table *table)
{
	Datum lease = ObjectIdGetDatum(store_ids(table)->lease);
	SavedUser saved = become_extension_owner();
	int64 ceiling = DatumGetInt64(DirectFunctionCall1(pg_sequence_last_value, lease));

	restore_user(saved);
	return ceiling;
}

static void *
begin_export(Stream *stream, FunctionCallInfo fcinfo)
{
	Export *export = palloc0(sizeof(Export));

	export->merge = stream_open_merge(stream, 0);
	export->printer = printer_create(stream->table, false);
	portable_keys(stream->table, &export->printer->layout);
	export->writer =
		chunk_writer_make(&export->printer->layout, &stream->table->schema.place, current_arena());
	export->record_context =
		AllocSetContextCreate(CurrentMemoryContext, "clustore record", ALLOCSET_DEFAULT_SIZES);
	export->cutter = row_cutter_make(&stream->table->schema, PIECE_SIZE, current_arena());
	export->open = NO_TOMBSTONE;
	export->open_prefix = buf_make(current_arena());
	export->ceiling = clock_ceiling(stream->table);
	merge_list_partitions(export->merge, SLICE_ALL, false);
	return export;
}

static void
begin_row(Export *export, RecordKind kind, const Row *row)
{
	export->kind = kind;
	row_cutter_start(&export->cutter, row);
}

static void
add_piece(Export *export)
{
	Printer *printer = export->printer;
	const Row *whole = export->cutter.whole;
	const Row *piece = row_cutter_next(&export->cutter, current_arena());
	int64 newest = row_stats(&printer->table->schema, piece).newest;
	ChunkRecord record;

	record.kind = export->kind;
	record.key.count = 0;
	print_key(printer, &record.key, buf_bytes(&export->merge->partition), whole);
	if (record.kind == RECORD_ROW)
		print_key(printer, &record.key, export->merge->position.prefix, whole);
	record.row = print_row(printer, piece);
	chunk_add(&export->writer, &record);
	export->newest = Max(export->newest, newest);

	/* Better now than when the dump is all that is left. */
	if (export->writer.records.size > MAX_RECORDS_SIZE)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("row of table \"%s\" is too large to export", printer->table->name),
				errdetail("Its values take more than %zu bytes as text.", MAX_RECORDS_SIZE));
}

static void
add_range(Slice slice, void *argument)
{
	Export *export = argument;
	ChunkRecord record = {.kind = RECORD_RANGE, .tombstone = export->open};

	print_key(export->printer, &record.key, buf_bytes(&export->merge->partition), NULL);
	print_bound(export->printer, &record.start, slice.start);
	print_bound(export->printer, &record.end, slice.end);
	chunk_add(&export->writer, &record);
	export->newest = Max(export->newest, export->open.time);
}

static void
enter_partition(Export *export)
{
	Merge *merge = export->merge;

	export->ended = !merge_find_partition(merge);
	if (export->ended)
		return;
	merge_enter(merge, buf_bytes(&merge->found));
	if (!row_is_empty(merge->schema, merge->head))
		begin_row(export, RECORD_HEAD, merge->head);
	merge_seek(merge, SLICE_ALL);
	export->in_partition = true;
}

static void
take_fragment(Export *export)
{
	Merge *merge = export->merge;
	FragmentKind kind = merge_next(merge);

	if (kind == FRAGMENT_ROW)
		begin_row(export, RECORD_ROW, merge->row);
	else if (kind == FRAGMENT_MARKER)
	{
		Slice range = {{buf_bytes(&export->open_prefix), export->open_side}, merge->position};

		if (tombstone_exists(export->open))
			cut_at_labels(export->printer->table, range, add_range, export);
		export->open = merge->open;
		buf_set(&export->open_prefix, merge->position.prefix);
		export->open_side = merge->position.side;
	}
	else
		export->in_partition = false;
}

static bool
next_chunk(void *state, Datum *result)
{
	Export *export = state;
	int level = pin_output_settings();
	MemoryContext caller = MemoryContextSwitchTo(export->record_context);

	export->newest = 0;
	while (!export->ended && export->writer.records.size < CHUNK_SIZE)
	{
		MemoryContextReset(export->record_context);
		if (!row_cutter_is_done(&export->cutter))
			add_piece(export);
		else if (export->in_partition)
			take_fragment(export);
		else
			enter_partition(export);
	}
	MemoryContextSwitchTo(caller);
	AtEOXact_GUC(true, level);

	if (export->writer.records.size == 0)
		return false;
	*result = PointerGetDatum(chunk_to_text(
		chunk_finish(&export->writer, Min(export->newest, export->ceiling), current_arena())));
	return true;
}

Datum
clustore_export(PG_FUNCTION_ARGS)
{
	static const StreamMethods methods = {begin_export, next_chunk};

	return stream_call(fcinfo, &methods);
}
