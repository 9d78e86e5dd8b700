/*
 * digest.c
 *	  clustore.digest(): a hash of the live cells and their write times.
 *
 * Each row is hashed as text in UTF-8, and the hashes are added up.  So neither
 * the order of the columns counts nor that of the rows, which under an enum key
 * or another encoding differs from server to server.
 */
#include "postgres.h"

#include "access/table.h"
#include "common/cryptohash.h"
#include "common/sha2.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "admin/access.h"
#include "admin/input.h"
#include "admin/pin.h"
#include "admin/printer.h"
#include "engine/row/collection.h"
#include "storage/store/view.h"
#include "storage/write/clock.h"

#define DIGEST_SIZE PG_SHA256_DIGEST_LENGTH

typedef struct Digest
{
	Merge *merge;
	Printer *printer;
	int64 now;
	MemoryContext row_context;
	pg_cryptohash_ctx *hash;
	ByteBuf text; /* of the current row */
	uint8 sum[DIGEST_SIZE];
} Digest;

PG_FUNCTION_INFO_V1(clustore_digest);

static void
add_hash(Digest *digest)
{
	uint8 hash[DIGEST_SIZE];
	unsigned carry = 0;

	if (pg_cryptohash_init(digest->hash) < 0 ||
		pg_cryptohash_update(digest->hash, digest->text.data, digest->text.size) < 0 ||
		pg_cryptohash_final(digest->hash, hash, sizeof(hash)) < 0)
		elog(ERROR, "could not compute SHA-256: %s", pg_cryptohash_error(digest->hash));
	for (int i = DIGEST_SIZE - 1; i >= 0; i--, carry >>= 8)
	{
		carry += digest->sum[i] + hash[i];
		digest->sum[i] = (uint8) carry;
	}
}

static void
put_cell(Digest *digest, Bytes name, Bytes path, const Cell *cell)
{
	if (!cell_is_live(cell, digest->now))
		return;
	buf_put_string(&digest->text, name);
	buf_put_string(&digest->text, path);
	buf_put_signed(&digest->text, cell->time);
	buf_put_string(&digest->text, value_bytes(cell->value));
}

/* A list's elements count by their order, not by the positions that give it. */
static void
put_column(Digest *digest, int index, const Cell *cell)
{
	const Printer *printer = digest->printer;
	CollectionKind kind = printer->table->by_field[printer->fields[index]]->collection;
	Bytes name = printer->layout.columns[index].name;
	CollectionReader reader;

	if (!kind || cell->state != CELL_WRITTEN)
	{
		put_cell(digest, name, (Bytes){0}, cell);
		return;
	}
	for (reader = collection_open(cell, &printer->table->schema.place); collection_next(&reader);)
		put_cell(digest, name, kind == COLLECTION_LIST ? (Bytes){0} : reader.element.path,
				 &reader.element.cell);
}

static void
add_live_row(Digest *digest, Bytes clustering, const Row *stored)
{
	MemoryContext caller;
	TextKey key;
	const Row *row;
	Cell marker = stored->marker;

	if (!row_is_live(digest->merge->schema, stored, digest->now))
		return;
	caller = MemoryContextSwitchTo(digest->row_context);
	key.count = 0;
	print_key(digest->printer, &key, buf_bytes(&digest->merge->partition), NULL);
	print_key(digest->printer, &key, clustering, NULL);
	row = print_row(digest->printer, stored);

	digest->text.size = 0;
	buf_put_varint(&digest->text, key.count);
	for (int i = 0; i < key.count; i++)
		buf_put_string(&digest->text, key.values[i]);
	marker.value = (Value){0};
	put_cell(digest, (Bytes){0}, (Bytes){0}, &marker);
	for (int i = 0; i < digest->printer->layout.column_count; i++)
		put_column(digest, i, &row->cells[i]);
	add_hash(digest);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(digest->row_context);
}

static void
add_partitions(Digest *digest, Slice range)
{
	Merge *merge = digest->merge;
	int level = pin_output_settings();
	FragmentKind kind;

	for (merge_list_partitions(merge, range, false); merge_find_partition(merge);)
	{
		merge_enter(merge, buf_bytes(&merge->found));
		add_live_row(digest, (Bytes){0}, merge->head);
		for (merge_seek(merge, SLICE_ALL); (kind = merge_next(merge)) != FRAGMENT_END;)
		{
			host_poll();
			if (kind == FRAGMENT_ROW)
				add_live_row(digest, merge->position.prefix, merge->row);
		}
	}
	AtEOXact_GUC(true, level);
}

static text *
digest_table(Relation relation, NullableDatum partition)
{
	Table *table = table_get(relation);
	const Input *input = input_create(relation, table, GetDatabaseEncoding());
	Slice range =
		partition.isnull ? SLICE_ALL : slice_of_prefix(input_partition(input, partition.value));
	View *view = view_open(table, GetActiveSnapshot(), 0);
	char hex[2 * DIGEST_SIZE];
	Digest digest = {
		.merge = view->merge,
		.printer = printer_create(table, true),
		.now = clock_now(),
		.hash = pg_cryptohash_create(PG_SHA256),
		.text = buf_make(arena_of(view->context)),
	};

	digest.row_context =
		AllocSetContextCreate(view->context, "clustore row", ALLOCSET_DEFAULT_SIZES);
	add_partitions(&digest, range);
	pg_cryptohash_free(digest.hash);
	view_close(view);
	hex_encode((const char *) digest.sum, DIGEST_SIZE, hex);
	return cstring_to_text_with_len(hex, sizeof(hex));
}

Datum
clustore_digest(PG_FUNCTION_ARGS)
{
	Relation relation;
	text *result;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	relation = open_permitted_table(PG_GETARG_OID(0), ACL_SELECT, AccessShareLock);
	result = digest_table(relation, fcinfo->args[1]);
	table_close(relation, NoLock);
	PG_RETURN_TEXT_P(result);
}
