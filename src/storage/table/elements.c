/*
 * elements.c
 *	  Taking collections apart and putting them together.
 *
 * An array's element is stored as a tag and then its value, with a word as
 * eight big-endian bytes.  A list position is its ListEnd, an order of eight
 * bytes and an index of four.  Replacing a list always uses the same
 * positions, so writing one twice at one write time leaves it there once.
 */
#include "postgres.h"

#include "lib/qunique.h"
#include "miscadmin.h"
#include "port/pg_bswap.h"
#include "utils/array.h"
#include "utils/jsonb.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "compat.h"
#include "storage/table/elements.h"

/* Stored: the numbers are frozen. */
#define TAG_VALUE 0
#define TAG_NULL 1

typedef struct ElementOrder
{
	FmgrInfo *compare;
	Oid collation;
} ElementOrder;

void
elements_add(ElementList *list, Element element)
{
	CHECK_FOR_INTERRUPTS();
	ARENA_GROW(current_arena(), list->items, list->count, list->capacity);
	list->items[list->count++] = element;
}

Bytes
element_encode(const Attribute *attribute, Datum datum, bool null)
{
	Value value = null ? (Value){0} : value_from_datum(&attribute->element_codec, datum);
	uint64 word = pg_hton64((uint64) value.word);
	Bytes bytes = value_bytes(value);
	uint8_t *encoded;

	if (!null && attribute->element_codec.form == FORM_WORD)
		bytes = (Bytes){(const uint8_t *) &word, sizeof(word)};
	encoded = palloc(bytes.size + 1);
	encoded[0] = null ? TAG_NULL : TAG_VALUE;
	if (bytes.data)
		memcpy(encoded + 1, bytes.data, bytes.size);
	return (Bytes){encoded, bytes.size + 1};
}

Datum
element_decode(const Attribute *attribute, Bytes bytes, bool *null, const Place *place)
{
	Parser in = parser_make(bytes, place);
	ByteBuf scratch = buf_make(current_arena());
	uint64 word;

	*null = parse_count(&in, TAG_NULL) == TAG_NULL;
	if (*null)
		return (Datum) 0;
	if (attribute->element_codec.form != FORM_WORD)
		return datum_from_value(&attribute->element_codec,
								value_of_bytes(parse_bytes(&in, in.left)), 0, &scratch, place);
	memcpy(&word, parse_bytes(&in, sizeof(word)).data, sizeof(word));
	return (Datum) pg_ntoh64(word);
}

static Bytes
list_position(ElementStamp stamp, int index)
{
	uint64 rising = (uint64) stamp.order ^ (UINT64CONST(1) << 63);
	uint64 order = pg_hton64(stamp.end == LIST_FRONT ? ~rising : rising);
	uint32 place = pg_hton32((uint32) index);
	size_t size = 1 + sizeof(order) + sizeof(place);
	uint8_t *path = palloc(size);

	path[0] = stamp.end;
	memcpy(path + 1, &order, sizeof(order));
	memcpy(path + 1 + sizeof(order), &place, sizeof(place));
	return (Bytes){path, size};
}

static Element
written_element(Bytes path, Bytes value, ElementStamp stamp)
{
	return (Element){path, {CELL_WRITTEN, stamp.time, stamp.expiry, value_of_bytes(value)}};
}

static ElementList
array_elements(const Attribute *attribute, ArrayType *array, ElementStamp stamp)
{
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	ElementList list = {0};
	Datum datum;
	bool null;

	if (ARR_NDIM(array) > 1)
		ereport(
			ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
			errmsg("collection column \"%s\" takes only one-dimensional arrays", attribute->name));
	while (array_iterate(iterator, &datum, &null))
	{
		Bytes encoded = element_encode(attribute, datum, null);

		if (attribute->collection == COLLECTION_SET)
			elements_add(&list, written_element(encoded, (Bytes){0}, stamp));
		else
			elements_add(&list, written_element(list_position(stamp, list.count), encoded, stamp));
	}
	return list;
}

static ElementList
object_elements(const Attribute *attribute, Jsonb *object, ElementStamp stamp)
{
	JsonbIterator *iterator = JsonbIteratorInit(&object->root);
	ElementList list = {0};
	JsonbValue key;
	JsonbValue value;

	if (!JB_ROOT_IS_OBJECT(object))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("map column \"%s\" takes only jsonb objects", attribute->name));
	JsonbIteratorNext(&iterator, &key, true);
	while (JsonbIteratorNext(&iterator, &key, true) == WJB_KEY)
	{
		Bytes path = {(const uint8_t *) key.val.string.val, key.val.string.len};

		JsonbIteratorNext(&iterator, &value, true);
		elements_add(
			&list, written_element(
					   path, bytes_from_varlena(JsonbPGetDatum(JsonbValueToJsonb(&value))), stamp));
	}
	return list;
}

ElementList
elements_from_datum(const Attribute *attribute, Datum value, ElementStamp stamp)
{
	if (attribute->collection == COLLECTION_MAP)
		return object_elements(attribute, DatumGetJsonbP(value), stamp);
	return array_elements(attribute, DatumGetArrayTypeP(value), stamp);
}

int
elements_count(const Attribute *attribute, NullableDatum value)
{
	ArrayType *array;

	if (value.isnull)
		return 0;
	if (attribute->collection == COLLECTION_MAP)
		return (int) JB_ROOT_COUNT(DatumGetJsonbP(value.value));
	array = DatumGetArrayTypeP(value.value);
	return ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
}

static int
compare_paths(const void *a, const void *b, void *argument)
{
	return bytes_compare(((const Element *) a)->path, ((const Element *) b)->path);
}

Cell
elements_to_cell(ElementList list, Tombstone deletion)
{
	size_t count = 0;

	if (list.count > 0)
	{
		qsort_interruptible(list.items, list.count, sizeof(Element), compare_paths, NULL);
		count = qunique_arg(list.items, list.count, sizeof(Element), compare_paths, NULL);
	}
	return collection_build(deletion, list.items, (int) count, current_arena());
}

static int
compare_datums(const void *a, const void *b, void *argument)
{
	const NullableDatum *left = a;
	const NullableDatum *right = b;
	const ElementOrder *order = argument;

	if (left->isnull || right->isnull)
		return left->isnull - right->isnull;
	return DatumGetInt32(
		FunctionCall2Coll(order->compare, order->collation, left->value, right->value));
}

/* Paths sort by their bytes, and two of them may spell one value. */
static int
sort_set(const Attribute *attribute, NullableDatum *datums, int count)
{
	TypeCacheEntry *type = lookup_type_cache(attribute->element_type, TYPECACHE_CMP_PROC_FINFO);
	ElementOrder order = {&type->cmp_proc_finfo, attribute->collation};

	qsort_interruptible(datums, count, sizeof(NullableDatum), compare_datums, &order);
	return (int) qunique_arg(datums, count, sizeof(NullableDatum), compare_datums, &order);
}

static Datum
build_array(const Attribute *attribute, ElementList live, const Place *place)
{
	NullableDatum *datums = palloc(sizeof(NullableDatum) * live.count);
	ArrayBuildState *array = initArrayResult(attribute->element_type, CurrentMemoryContext, false);
	bool is_set = attribute->collection == COLLECTION_SET;
	int count = live.count;

	for (int i = 0; i < count; i++)
		datums[i].value = element_decode(
			attribute, is_set ? live.items[i].path : value_bytes(live.items[i].cell.value),
			&datums[i].isnull, place);
	if (is_set)
		count = sort_set(attribute, datums, count);
	for (int i = 0; i < count; i++)
		accumArrayResult(array, datums[i].value, datums[i].isnull, attribute->element_type,
						 CurrentMemoryContext);
	return makeArrayResult(array, CurrentMemoryContext);
}

static Datum
build_object(const Attribute *attribute, ElementList live, const Place *place)
{
	JsonbParseState *state = NULL;

	pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
	for (int i = 0; i < live.count; i++)
	{
		const Element *element = &live.items[i];
		ByteBuf aligned = buf_make(current_arena());
		JsonbValue value = {.type = jbvString,
							.val.string = {(int) element->path.size, (char *) element->path.data}};

		pushJsonbValue(&state, WJB_KEY, &value);
		JsonbToJsonbValue(DatumGetJsonbP(datum_from_value(&attribute->codec, element->cell.value, 0,
														  &aligned, place)),
						  &value);
		pushJsonbValue(&state, WJB_VALUE, &value);
	}
	return JsonbPGetDatum(JsonbValueToJsonb(pushJsonbValue(&state, WJB_END_OBJECT, NULL)));
}

Datum
elements_to_datum(const Attribute *attribute, const Cell *cell, int64 now, const Place *place)
{
	CollectionReader reader = collection_open(cell, place);
	ElementList live = {0};

	while (collection_next(&reader))
	{
		if (cell_is_live(&reader.element.cell, now))
			elements_add(&live, reader.element);
	}
	return attribute->collection == COLLECTION_MAP ? build_object(attribute, live, place)
												   : build_array(attribute, live, place);
}
