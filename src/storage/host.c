/*
 * host.c
 *	  The functions that engine/host.h asks for.
 */
#include "postgres.h"

#include "fmgr.h"
#include "miscadmin.h"
#include "port/pg_crc32c.h"
#include "utils/memutils.h"

#include "compat.h"
#include "storage/host.h"

#define MOST_KEYS_MB 512

Arena *
arena_create(Arena *parent)
{
	return arena_of(
		AllocSetContextCreate((MemoryContext) parent, "clustore arena", ALLOCSET_DEFAULT_SIZES));
}

void
arena_reset(Arena *arena)
{
	MemoryContextReset((MemoryContext) arena);
}

void
arena_destroy(Arena *arena)
{
	MemoryContextDelete((MemoryContext) arena);
}

void *
arena_alloc(Arena *arena, size_t size)
{
	return MemoryContextAllocHuge((MemoryContext) arena, size);
}

void
arena_free(Arena *arena, void *memory)
{
	pfree(memory);
}

void *
arena_resize(Arena *arena, void *memory, size_t size)
{
	return memory ? repalloc_huge(memory, size) : arena_alloc(arena, size);
}

void
host_corrupt(const Place *place, const char *fault)
{
	char *where = "";

	if (place->block != NO_BLOCK)
		where = psprintf(", run " INT64_FORMAT ", block %d", (int64) place->run, place->block);
	else if (place->run != NO_RUN)
		where = psprintf(", run " INT64_FORMAT, (int64) place->run);
	ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
			errmsg("damaged data in table \"%s\"%s: %s", place->table, where, fault),
			errhint("clustore.verify() lists all the damage in a table."));
	abort();
}

void
host_poll(void)
{
	CHECK_FOR_INTERRUPTS();
}

void
host_weigh_keys(Arena *arena)
{
	if (MemoryContextMemAllocated((MemoryContext) arena, false) > (Size) MOST_KEYS_MB << 20)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("conditions on key columns need more than %d MB", MOST_KEYS_MB),
				errhint("Join with unnest() of the longest list instead."));
}

uint32_t
host_checksum(uint32_t crc, const void *data, size_t size)
{
	pg_crc32c state = ~crc;

	COMP_CRC32C(state, data, size);
	FIN_CRC32C(state);
	return state;
}

static void *
allocated(void *context)
{
	if (!context)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"),
				errdetail("Failed while creating a zstd context."));
	return context;
}

ZSTD_CCtx *
host_compressor(void)
{
	static ZSTD_CCtx *context;

	if (!context)
		context = allocated(ZSTD_createCCtx());
	return context;
}

ZSTD_DCtx *
host_decompressor(void)
{
	static ZSTD_DCtx *context;

	if (!context)
		context = allocated(ZSTD_createDCtx());
	return context;
}

Bytes
bytes_from_varlena(Datum datum)
{
	struct varlena *value = PG_DETOAST_DATUM_PACKED(datum);

	return (Bytes){(const uint8_t *) VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

Datum
varlena_from_bytes(ByteBuf *buf, Bytes bytes)
{
	buf->size = 0;
	SET_VARSIZE(buf_reserve(buf, VARHDRSZ + bytes.size), VARHDRSZ + bytes.size);
	buf->size = VARHDRSZ;
	buf_put(buf, bytes);
	return PointerGetDatum(buf->data);
}
