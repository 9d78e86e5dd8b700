/*
 * payload.c
 *	  The formats of PostgreSQL's common types, which pg_upgrade keeps frozen.
 */
#include "postgres.h"

#include <sys/socket.h>

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/array.h"
#include "utils/fmgroids.h"
#include "utils/geo_decls.h"
#include "utils/inet.h"
#include "utils/jsonb.h"
#include "utils/lsyscache.h"
#include "utils/rangetypes.h"
#include "utils/typcache.h"

#include "compat.h"
#include "storage/table/payload.h"

/* These are private to PostgreSQL's numeric.c. */
#define NUMERIC_KIND_MASK 0xC000
#define NUMERIC_SHORT 0x8000
#define NUMERIC_SPECIAL 0xC000
#define NUMERIC_BASE 10000

typedef void (*PayloadCheck)(Oid type, Parser in);

/* A value that holds others.  They are aligned from the start of the header that it lacks. */
typedef struct Container
{
	Parser in;
	size_t size; /* with that header */
} Container;

/* How one of those others is laid out. */
typedef struct Member
{
	Oid type;
	PayloadCheck check; /* or NULL */
	int16 length;
	char alignment;
} Member;

static PayloadCheck check_for(Oid type);

static inline void
require(const Parser *in, bool condition)
{
	parser_require(in, condition, "value is invalid for its type");
}

static inline Parser
take(Parser *in, uint64 size)
{
	require(in, size <= in->left);
	return parser_make(parse_bytes(in, size), in->place);
}

static inline uint16
take_uint16(Parser *in)
{
	uint16 number;

	memcpy(&number, take(in, sizeof(number)).at, sizeof(number));
	return number;
}

static inline uint32
take_uint32(Parser *in)
{
	uint32 number;

	memcpy(&number, take(in, sizeof(number)).at, sizeof(number));
	return number;
}

/* Returns false if the value is compressed, which PostgreSQL's decompression checks. */
static bool
take_varlena(Parser *in, Parser *contents)
{
	union
	{
		uint32 word;
		varattrib_4b varlena;
	} header = {0};
	size_t header_size;

	require(in, in->left > 0 && !VARATT_IS_1B_E(in->at));
	header_size = VARATT_IS_1B(in->at) ? VARHDRSZ_SHORT : VARHDRSZ;
	memcpy(&header, take(in, header_size).at, header_size);
	*contents = take(in, (uint64) VARSIZE_ANY(&header) - header_size);
	return !VARATT_IS_COMPRESSED(&header);
}

static void
check_numeric(Oid type, Parser in)
{
	uint16 kind = take_uint16(&in) & NUMERIC_KIND_MASK;

	if (kind == NUMERIC_SPECIAL)
		return;
	if (kind != NUMERIC_SHORT)
		take_uint16(&in); /* the weight */
	while (in.left > 0)
		require(&in, take_uint16(&in) < NUMERIC_BASE);
}

static void
check_inet(Oid type, Parser in)
{
	uint8 family = *take(&in, 1).at;
	uint8 bits = *take(&in, 1).at;
	size_t size = family == PGSQL_AF_INET ? 4 : 16;

	require(&in, (family == PGSQL_AF_INET || family == PGSQL_AF_INET6) && in.left >= size &&
					 bits <= size * BITS_PER_BYTE);
}

static void
check_bits(Oid type, Parser in)
{
	uint64 bits = take_uint32(&in);

	require(&in, in.left == (bits + BITS_PER_BYTE - 1) / BITS_PER_BYTE);
}

static void
check_name(Oid type, Parser in)
{
	require(&in, memchr(in.at, '\0', in.left) != NULL);
}

static void
check_points(Oid type, Parser in)
{
	size_t size = VARHDRSZ + in.left;
	size_t start = type == PATHOID ? offsetof(PATH, p) : offsetof(POLYGON, p);
	uint64 count = take_uint32(&in);

	require(&in, count > 0 && size >= start + count * sizeof(Point));
}

static void check_jsonb(Oid type, Parser in);

/* Numbers and containers begin with padding, which depends on where they lie. */
static void
check_jsonb_child(JEntry entry, size_t offset, Parser in)
{
	Parser number;

	if (JBE_ISSTRING(entry) || JBE_ISBOOL(entry) || JBE_ISNULL(entry))
		return;
	take(&in, INTALIGN(offset) - offset);
	if (JBE_ISCONTAINER(entry))
		check_jsonb(JSONBOID, in);
	else
	{
		require(&in, JBE_ISNUMERIC(entry) && take_varlena(&in, &number));
		check_numeric(NUMERICOID, number);
	}
}

static void
check_jsonb(Oid type, Parser in)
{
	uint32 header = take_uint32(&in);
	uint32 kind = header & ~JB_CMASK;
	uint64 count = header & JB_CMASK;
	uint64 keys = kind == JB_FOBJECT ? count : 0;
	Parser entries = take(&in, (keys + count) * sizeof(JEntry));
	size_t offset = 0;

	check_stack_depth();
	require(&in, kind == JB_FOBJECT || kind == JB_FARRAY ||
					 (kind == (JB_FARRAY | JB_FSCALAR) && count == 1));
	for (uint64 i = 0; i < keys + count; i++)
	{
		JEntry entry = take_uint32(&entries);
		size_t size = JBE_OFFLENFLD(entry) - (JBE_HAS_OFF(entry) ? offset : 0);

		require(&in, (i >= keys || JBE_ISSTRING(entry)) &&
						 !((kind & JB_FSCALAR) && JBE_ISCONTAINER(entry)));
		check_jsonb_child(entry, offset, take(&in, size));
		offset += size;
	}
}

static Container
open_container(Parser in)
{
	check_stack_depth();
	return (Container){in, VARHDRSZ + in.left};
}

static size_t
offset_in(const Container *container)
{
	return container->size - container->in.left;
}

static void
skip_to(Container *container, size_t offset)
{
	take(&container->in, offset - offset_in(container));
}

static Member
member_of_type(Oid type)
{
	const TypeCacheEntry *entry = lookup_type_cache(type, 0);

	return (Member){type, check_for(type), entry->typlen, entry->typalign};
}

/* Outside arrays, a varlena may be compressed, and has no padding before a short header. */
static void
check_member(Container *container, const Member *member, bool in_array)
{
	Parser *in = &container->in;
	Parser contents;
	bool plain = true;

	if (in_array || member->length > 0 || (in->left > 0 && *in->at == 0))
		skip_to(container, att_align_nominal(offset_in(container), member->alignment));
	if (member->length > 0)
		contents = take(in, member->length);
	else
		plain = take_varlena(in, &contents);
	require(in, plain || !in_array);
	if (plain && member->check)
		member->check(member->type, contents);
}

static uint64
take_dimensions(Parser *in, uint32 dimensions)
{
	Parser sizes = take(in, dimensions * sizeof(int32));
	uint64 count = dimensions > 0;

	while (sizes.left > 0)
	{
		int64 size = take_uint32(&sizes);

		count *= size;
		require(in, count <= MaxArraySize && (int32) take_uint32(in) + size <= PG_INT32_MAX);
	}
	return count;
}

/* A function may call its text[] a varchar[], and a heap table would take it. */
static bool
passes_for(Oid type, Oid expected)
{
	return type == expected ||
		   (get_typisdefined(type) && IsBinaryCoercible(type, getBaseType(expected)));
}

static void
check_array(Oid type, Parser in)
{
	Container array = open_container(in);
	Member element = member_of_type(lookup_type_cache(type, 0)->typelem);
	uint32 dimensions = take_uint32(&array.in);
	uint32 data_offset = take_uint32(&array.in); /* 0 if there is no bitmap of NULLs */
	const uint8 *bitmap = NULL;
	uint64 count;

	require(&in, passes_for(take_uint32(&array.in), element.type) && dimensions <= MAXDIM);
	count = take_dimensions(&array.in, dimensions);
	if (count == 0)
		return;
	if (data_offset != 0)
		bitmap = take(&array.in, BITMAPLEN(count)).at;
	require(&in, data_offset == 0 || data_offset == MAXALIGN(offset_in(&array)));
	skip_to(&array, MAXALIGN(offset_in(&array)));

	if (!bitmap && !element.check && element.length > 0)
	{
		take(&array.in,
			 (count - 1) * att_align_nominal(element.length, element.alignment) + element.length);
		return;
	}
	for (uint64 i = 0; i < count; i++)
	{
		if (!bitmap || !att_isnull((int) i, bitmap))
			check_member(&array, &element, true);
	}
}

static void
check_range(Oid type, Parser in)
{
	Member bound =
		member_of_type(lookup_type_cache(type, TYPECACHE_RANGE_INFO)->rngelemtype->type_id);
	Container range;
	uint8 flags;

	require(&in, in.left > 0);
	flags = in.at[--in.left];
	range = open_container(in);
	require(&in, take_uint32(&range.in) == type);
	if (RANGE_HAS_LBOUND(flags))
		check_member(&range, &bound, false);
	if (RANGE_HAS_UBOUND(flags))
		check_member(&range, &bound, false);
}

/* The type may have gained or lost attributes since the value was stored. */
static void
check_attributes(Container *tuple, TupleDesc descriptor, int count, const uint8 *bitmap)
{
	for (int i = 0; i < Min(count, descriptor->natts); i++)
	{
		Form_pg_attribute form = TupleDescAttr(descriptor, i);
		Member member = {form->atttypid, form->attisdropped ? NULL : check_for(form->atttypid),
						 form->attlen, form->attalign};

		if (!bitmap || !att_isnull(i, bitmap))
			check_member(tuple, &member, false);
	}
}

static void
check_composite(Oid type, Parser in)
{
	Container tuple = open_container(in);
	size_t size = SizeofHeapTupleHeader - VARHDRSZ;
	HeapTupleHeaderData header = {0};
	const uint8 *bitmap = NULL;
	TupleDesc descriptor;

	memcpy((char *) &header + VARHDRSZ, take(&tuple.in, size).at, size);
	if (header.t_infomask & HEAP_HASNULL)
		bitmap = take(&tuple.in, BITMAPLEN(HeapTupleHeaderGetNatts(&header))).at;
	require(&in,
			HeapTupleHeaderGetTypeId(&header) == type && header.t_hoff == MAXALIGN(header.t_hoff));
	skip_to(&tuple, header.t_hoff);

	descriptor = lookup_rowtype_tupdesc(type, -1);
	check_attributes(&tuple, descriptor, HeapTupleHeaderGetNatts(&header), bitmap);
	ReleaseTupleDesc(descriptor);
}

static void
check_domain(Oid type, Parser in)
{
	payload_check(lookup_type_cache(type, TYPECACHE_DOMAIN_BASE_INFO)->domainBaseType, in);
}

static PayloadCheck
check_for_family(Oid type)
{
	const TypeCacheEntry *entry = lookup_type_cache(type, 0);

	if (entry->typtype == TYPTYPE_DOMAIN)
		return check_domain;
	if (entry->typtype == TYPTYPE_COMPOSITE)
		return check_composite;
	if (entry->typtype == TYPTYPE_RANGE)
		return check_range;
	return IsTrueArrayType(entry) ? check_array : NULL;
}

static PayloadCheck
check_for(Oid type)
{
	switch (type)
	{
		case NUMERICOID:
			return check_numeric;
		case JSONBOID:
			return check_jsonb;
		case INETOID:
		case CIDROID:
			return check_inet;
		case BITOID:
		case VARBITOID:
			return check_bits;
		case NAMEOID:
			return check_name;
		case PATHOID:
		case POLYGONOID:
			return check_points;
		default:
			return check_for_family(type);
	}
}

bool
payload_is_checked(Oid type)
{
	return check_for(type) != NULL;
}

void
payload_check(Oid type, Parser in)
{
	PayloadCheck check = check_for(type);

	if (check)
		check(type, in);
}
