/*
 * edit.c
 *	  Finding the elements that an UPDATE adds or removes.
 */
#include "postgres.h"

#include "utils/array.h"
#include "utils/jsonb.h"
#include "utils/typcache.h"

#include "fdw/modify/edit.h"
#include "storage/write/clock.h"

typedef struct Edit
{
	Modify *modify;
	const Attribute *attribute;
	WriteStamp stamp;
	NullableDatum old_value;
	NullableDatum new_value;
	NullableDatum operand;
	ElementList elements;
} Edit;

/*
 * Orders this statement's additions to a list after all earlier ones.  It is
 * the same for a partition's rows, so that a static list is added to once.
 */
static int64
list_order(const Edit *edit)
{
	Modify *modify = edit->modify;
	Bytes partition = row_key_partition(&modify->old_key);
	int64 order;

	if (edit->stamp.time != PENDING_TIME)
		return edit->stamp.time;
	if (!attribute_is_shared(modify->table, edit->attribute))
		return clock_tick(modify->table);

	if (!modify->list_orders)
		modify->list_orders = key_map_create(modify->context);
	order = key_map_get(modify->list_orders, partition, NO_TIME);
	if (order == NO_TIME)
	{
		order = clock_tick(modify->table);
		key_map_set(modify->list_orders, partition, order);
	}
	return order;
}

static ElementList
elements_of(const Edit *edit, NullableDatum value, ListEnd end)
{
	ElementStamp stamp = {edit->stamp.time, edit->stamp.expiry, end,
						  edit->attribute->collection == COLLECTION_LIST ? list_order(edit) : 0};

	return value.isnull ? (ElementList){0}
						: elements_from_datum(edit->attribute, value.value, stamp);
}

/* The new array is the old one with the additions at one end. */
static void
extend(Edit *edit, ListEnd end)
{
	int old_count = elements_count(edit->attribute, edit->old_value);

	edit->elements = elements_of(edit, edit->new_value, end);
	edit->elements.count -= old_count;
	if (end == LIST_BACK && edit->elements.count > 0)
		edit->elements.items += old_count;
}

static void
put_missing(Edit *edit)
{
	ElementList all = elements_of(edit, edit->operand, LIST_WHOLE);
	Jsonb *old = edit->old_value.isnull ? NULL : DatumGetJsonbP(edit->old_value.value);

	for (int i = 0; i < all.count; i++)
	{
		Bytes key = all.items[i].path;

		if (!old || !getKeyJsonValueFromContainer(&old->root, (const char *) key.data,
												  (int) key.size, NULL))
			elements_add(&edit->elements, all.items[i]);
	}
}

static void
remove_path(Edit *edit, Bytes path)
{
	Cell deleted = {CELL_DELETED, edit->stamp.time, edit->modify->mutation->now, {0}};

	elements_add(&edit->elements, (Element){bytes_copy(path, current_arena()), deleted});
}

static void
remove_keys(Edit *edit)
{
	ArrayIterator keys = array_create_iterator(DatumGetArrayTypeP(edit->operand.value), 0, NULL);
	Datum key;
	bool null;

	while (array_iterate(keys, &key, &null))
	{
		if (!null)
			remove_path(edit, bytes_from_varlena(key));
	}
}

static bool
equals_operand(const Edit *edit, Bytes encoded)
{
	const Attribute *attribute = edit->attribute;
	TypeCacheEntry *type = lookup_type_cache(attribute->element_type, TYPECACHE_EQ_OPR_FINFO);
	bool null;
	Datum value = element_decode(attribute, encoded, &null, &edit->modify->table->schema.place);

	if (null || edit->operand.isnull)
		return null && edit->operand.isnull;
	return DatumGetBool(
		FunctionCall2Coll(&type->eq_opr_finfo, attribute->collation, value, edit->operand.value));
}

/* Only the stored collection tells a list's positions, or the other spellings in a set. */
static void
remove_value(Edit *edit)
{
	Table *table = edit->modify->table;
	const Attribute *attribute = edit->attribute;
	bool is_set = attribute->collection == COLLECTION_SET;
	Found found = modify_find_old_row(edit->modify);
	const Row *row = attribute_is_shared(table, attribute) ? found.head : found.row;
	const Cell *cell = row ? &row->cells[attribute->field - table->schema.key_count] : NULL;

	if (is_set)
		remove_path(edit, element_encode(attribute, edit->operand.value, edit->operand.isnull));
	if (cell && cell->state == CELL_WRITTEN)
	{
		CollectionReader reader = collection_open(cell, &table->schema.place);
		const Element *element = &reader.element;

		while (collection_next(&reader))
		{
			if (cell_is_live(&element->cell, edit->modify->mutation->now) &&
				equals_operand(edit, is_set ? element->path : value_bytes(element->cell.value)))
				remove_path(edit, element->path);
		}
	}
}

static NullableDatum
planned_value(TupleTableSlot *plan_slot, AttrNumber column)
{
	NullableDatum result = {.isnull = true};

	if (column)
		result.value = slot_getattr(plan_slot, column, &result.isnull);
	return result;
}

bool
edit_collection(Modify *modify, const CellWrite *write, TupleTableSlot *slot,
				TupleTableSlot *plan_slot)
{
	Edit edit = {
		.modify = modify,
		.attribute = write->attribute,
		.stamp = modify_stamp(modify, write, slot),
		.old_value = slot_value(modify->old_slot, write->attribute->number),
		.new_value = slot_value(slot, write->attribute->number),
		.operand = planned_value(plan_slot, write->operand),
	};

	/* The jsonb operators are strict. */
	if (write->edit == EDIT_REPLACE ||
		(edit.attribute->collection == COLLECTION_MAP && edit.operand.isnull))
		return false;

	/* After a trigger, the new value need not be what the expression gave. */
	if (modify_has_before_triggers(modify) &&
		!same_image(edit.new_value, planned_value(plan_slot, write->assigned), false, -1))
		return false;

	if (write->edit == EDIT_APPEND || write->edit == EDIT_PREPEND)
		extend(&edit, write->edit == EDIT_APPEND ? LIST_BACK : LIST_FRONT);
	else if (write->edit == EDIT_PUT)
		edit.elements = elements_of(&edit, edit.operand, LIST_WHOLE);
	else if (write->edit == EDIT_PUT_MISSING)
		put_missing(&edit);
	else if (write->edit == EDIT_REMOVE_VALUE)
		remove_value(&edit);
	else if (write->edit == EDIT_REMOVE_KEY)
		remove_path(&edit, bytes_from_varlena(edit.operand.value));
	else
		remove_keys(&edit);
	mutation_set_elements(modify->mutation, edit.attribute, edit.elements, edit.stamp);
	return true;
}
