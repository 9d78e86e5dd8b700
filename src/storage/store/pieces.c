/*
 * pieces.c
 *	  Walking the separators of all runs in one order, through the index alone.
 */
#include "postgres.h"

#include "access/itup.h"
#include "access/relscan.h"
#include "access/stratnum.h"
#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/memutils.h"

#include "engine/key/key.h"
#include "storage/store/pieces.h"

typedef struct RunWalk
{
	IndexScanDesc scan;
	bool ended;
	ByteBuf separator;
} RunWalk;

struct Pieces
{
	const Schema *schema;
	const KeySet *keys;
	int64 blocks;
	int columns; /* how many of the key's a cut may have */
	Bound end;   /* of the keys */
	Part part;
	RunWalk *walks;
	int walk_count;
	MemoryContext context;
	MemoryContext piece_context;

	/* The current piece, from "low" to before "high".  An empty cut sets no bound. */
	int64 number;
	ByteBuf low;
	ByteBuf high;
};

/* Returns false if the entry repeats the separator. */
static bool
read_entry(Pieces *pieces, RunWalk *walk)
{
	MemoryContext caller = MemoryContextSwitchTo(pieces->context);
	IndexScanDesc scan = walk->scan;
	bool differs = true;
	bool null;

	CHECK_FOR_INTERRUPTS();
	walk->ended = !index_getnext_tid(scan, ForwardScanDirection);
	MemoryContextReset(pieces->piece_context);
	MemoryContextSwitchTo(pieces->piece_context);
	if (!walk->ended)
	{
		Datum separator = index_getattr(scan->xs_itup, BLOCKS_SEPARATOR, scan->xs_itupdesc, &null);
		Bytes bytes;

		if (null)
			host_corrupt(&pieces->schema->place, "block has no separator");
		bytes = bytes_from_varlena(separator);
		differs = !bytes_equal(bytes, buf_bytes(&walk->separator));
		buf_set(&walk->separator, bytes);
		walk->ended = bound_compare(bound_at(buf_bytes(&walk->separator)), pieces->end) > 0;
	}
	MemoryContextSwitchTo(caller);
	return differs;
}

/* A block that is moved has two entries for a while, and not every process need meet both. */
static void
step(Pieces *pieces, RunWalk *walk)
{
	while (!read_entry(pieces, walk))
		;
}

static void
begin_walk(Pieces *pieces, Snapshot snapshot, int64 run, Bytes start)
{
	RunWalk *walk = &pieces->walks[pieces->walk_count++];
	ByteBuf target = buf_make(current_arena());
	ScanKeyData keys[2];

	*walk = (RunWalk){part_begin_scan(&pieces->part, snapshot, lengthof(keys)),
					  .separator = buf_make(current_arena())};
	walk->scan->xs_want_itup = true;
	ScanKeyInit(&keys[0], BLOCKS_RUN, BTEqualStrategyNumber, F_INT8EQ, Int64GetDatum(run));
	ScanKeyInit(&keys[1], BLOCKS_SEPARATOR, BTGreaterStrategyNumber, F_BYTEAGT,
				varlena_from_bytes(&target, start));
	index_rescan(walk->scan, keys, lengthof(keys), NULL, 0);
	step(pieces, walk);
}

Pieces *
pieces_open(Table *table, Snapshot snapshot, const KeySet *keys, int64 blocks)
{
	const Schema *schema = &table->schema;
	KeyRanges ranges = keyset_partitions(schema, keys, false, current_arena());
	RunList runs = runs_list(table, snapshot);
	Pieces *pieces = palloc(sizeof(Pieces));

	/* Only a read of a whole partition can tell that it has statics and no rows. */
	*pieces = (Pieces){
		.schema = schema,
		.keys = keys,
		.blocks = blocks,
		.columns = table->shows_bare_statics ? schema->partition_key_count : schema->key_count,
		.end = ranges.count > 0 ? ranges.items[ranges.count - 1].slice.end : BOUND_LOWEST,
		.part = part_open(store_ids(table)->blocks, AccessShareLock),
		.walks = palloc(sizeof(RunWalk) * runs.count),
		.context = CurrentMemoryContext,
		.number = -1,
		.low = buf_make(current_arena()),
		.high = buf_make(current_arena()),
	};
	pieces->piece_context =
		AllocSetContextCreate(CurrentMemoryContext, "clustore piece", ALLOCSET_DEFAULT_SIZES);
	for (int i = 0; i < runs.count && ranges.count > 0; i++)
		begin_walk(pieces, snapshot, runs.items[i]->id, ranges.items[0].slice.start.prefix);
	return pieces;
}

void
pieces_close(Pieces *pieces)
{
	for (int i = 0; i < pieces->walk_count; i++)
		index_endscan(pieces->walks[i].scan);
	part_close(&pieces->part);
	MemoryContextDelete(pieces->piece_context);
}

static RunWalk *
least_walk(const Pieces *pieces)
{
	RunWalk *least = NULL;

	for (RunWalk *walk = pieces->walks; walk < pieces->walks + pieces->walk_count; walk++)
	{
		if (!walk->ended && (!least || bytes_compare(buf_bytes(&walk->separator),
													 buf_bytes(&least->separator)) < 0))
			least = walk;
	}
	return least;
}

/* A separator need not be a key, so a cut is the whole columns that it begins with. */
static Bytes
cut_at(const Pieces *pieces, Bytes separator)
{
	size_t size = 0;

	for (int i = 0; i < pieces->columns && size < separator.size; i++)
	{
		size_t more = key_column_size((Bytes){separator.data + size, separator.size - size},
									  &pieces->schema->keys[i]);

		if (more == 0)
			break;
		size += more;
	}
	return (Bytes){separator.data, size};
}

static void
next_piece(Pieces *pieces)
{
	RunWalk *walk;

	pieces->number++;
	buf_set(&pieces->low, buf_bytes(&pieces->high));
	pieces->high.size = 0;
	for (int64 passed = 1; pieces->high.size == 0 && (walk = least_walk(pieces)); passed++)
	{
		Bytes cut = cut_at(pieces, buf_bytes(&walk->separator));

		if (passed >= pieces->blocks && bytes_compare(cut, buf_bytes(&pieces->low)) > 0)
			buf_set(&pieces->high, cut);
		step(pieces, walk);
	}
}

/* The keys that, from this column on, are below the cut, or else are not. */
static const KeySet *
keys_beside(const Schema *schema, int column, Bytes cut, bool below)
{
	Arena *arena = current_arena();
	size_t size;
	Slice value;

	if (cut.size == 0)
		return below ? &keyset_empty : NULL;
	size = key_column_size(cut, &schema->keys[column]);
	value = slice_of_prefix((Bytes){cut.data, size});
	return keyset_or(
		keyset_of(column,
				  below ? (Slice){BOUND_LOWEST, value.start} : (Slice){value.end, BOUND_HIGHEST},
				  arena),
		keyset_and(
			keyset_of(column, value, arena),
			keys_beside(schema, column + 1, (Bytes){cut.data + size, cut.size - size}, below),
			arena),
		arena);
}

bool
pieces_get(Pieces *pieces, int64 number, const KeySet **keys)
{
	MemoryContext caller;
	const KeySet *piece;

	while (pieces->number < number)
	{
		if (pieces->number >= 0 && pieces->high.size == 0)
			return false;
		next_piece(pieces);
	}

	caller = MemoryContextSwitchTo(pieces->piece_context);
	piece = keys_beside(pieces->schema, 0, buf_bytes(&pieces->low), false);
	if (pieces->high.size > 0)
		piece = keyset_and(piece, keys_beside(pieces->schema, 0, buf_bytes(&pieces->high), true),
						   current_arena());
	*keys = keyset_and(pieces->keys, piece, current_arena());
	MemoryContextSwitchTo(caller);
	return true;
}
