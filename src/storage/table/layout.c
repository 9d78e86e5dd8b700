/*
 * layout.c
 *	  Keeping layouts in clustore_data.layouts (rel, layout).
 *
 *	  layout	version, admits_bare, count, check OID..., count, column...
 *	  column	kind, then unless it is dropped: name and the numbers in write_column()
 *
 * Numbers are varints, and those of the enums are frozen.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/indexing.h"
#include "catalog/namespace.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "storage/store/store.h"
#include "storage/table/layout.h"

#define LAYOUT_VERSION 1

/* The table of layouts, open, and one table's row in it. */
typedef struct LayoutRecord
{
	Relation layouts;
	LOCKMODE lock;
	HeapTuple tuple; /* or NULL */
} LayoutRecord;

static ColumnLayout
describe_column(const Table *table, const Attribute *attribute, Form_pg_attribute form)
{
	const Schema *schema = &table->schema;
	bool is_key = attribute->kind == ATTRIBUTE_KEY;
	ColumnLayout column = {
		.kind = attribute->kind,
		.name = attribute->name,
		.declared_type = form->atttypid,
		.typmod = form->atttypmod,
		.codec = attribute->codec,
		.key_field = is_key ? attribute->field : NO_FIELD,
		.in_partition_key = is_key && attribute_is_shared(table, attribute),
		.descending = is_key && schema->keys[attribute->field].descending,
		.is_static = attribute->kind == ATTRIBUTE_CELL && attribute_is_shared(table, attribute),
		.collection = attribute->collection,
		.not_null = form->attnotnull,
	};

	column.type = getBaseTypeAndTypmod(form->atttypid, &column.typmod);
	return column;
}

Layout *
layout_describe(Relation relation, const Table *table)
{
	Layout *layout = palloc0(sizeof(Layout));

	layout->count = table->attribute_count;
	layout->columns = palloc0(sizeof(ColumnLayout) * layout->count);
	layout->admits_bare = table->allows_null_clustering;
	for (int i = 0; i < layout->count; i++)
	{
		ColumnLayout *column = &layout->columns[i];

		if (table->attributes[i].kind != ATTRIBUTE_DROPPED)
			*column = describe_column(table, &table->attributes[i],
									  TupleDescAttr(RelationGetDescr(relation), i));
		if (column_is_required(column) && !column->is_static)
			layout->admits_bare = false;
	}
	return layout;
}

static void
write_column(ByteBuf *out, const ColumnLayout *column)
{
	buf_put_varint(out, column->kind);
	if (column->kind == ATTRIBUTE_DROPPED)
		return;
	buf_put_string(out, (Bytes){(const uint8_t *) column->name, strlen(column->name)});
	buf_put_varint(out, column->declared_type);
	buf_put_varint(out, column->type);
	buf_put_signed(out, column->typmod);
	buf_put_varint(out, column->codec.form);
	buf_put_varint(out, column->codec.type.kind);
	buf_put_varint(out, column->codec.type.width);
	buf_put_varint(out, column->key_field - NO_FIELD);
	buf_put_varint(out, column->in_partition_key);
	buf_put_varint(out, column->descending);
	buf_put_varint(out, column->is_static);
	buf_put_varint(out, column->collection);
	buf_put_varint(out, column->not_null);
}

static void
parse_column(Parser *in, ColumnLayout *column)
{
	Bytes name;

	column->kind = (AttributeKind) parse_count(in, ATTRIBUTE_TTL);
	if (column->kind == ATTRIBUTE_DROPPED)
		return;
	name = parse_string(in);
	column->name = pnstrdup((const char *) name.data, name.size);
	column->declared_type = (Oid) parse_varint(in);
	column->type = (Oid) parse_varint(in);
	column->typmod = (int32) parse_signed(in);
	column->codec.form = (CodecForm) parse_count(in, FORM_INET_KEY);
	column->codec.type.kind = (ValueKind) parse_count(in, VALUE_BYTES);
	column->codec.type.width = parse_count(in, PG_INT16_MAX);
	column->key_field = parse_count(in, MAX_KEY_COLUMNS) + NO_FIELD;
	column->in_partition_key = parse_count(in, 1);
	column->descending = parse_count(in, 1);
	column->is_static = parse_count(in, 1);
	column->collection = (CollectionKind) parse_count(in, COLLECTION_MAP);
	column->not_null = parse_count(in, 1);
	parser_require(in, (column->kind == ATTRIBUTE_KEY) == (column->key_field != NO_FIELD),
				   "layout's key is invalid");
}

static Bytes
write_layout(const Layout *layout)
{
	ByteBuf out = buf_make(current_arena());
	ListCell *cell;

	buf_put_varint(&out, LAYOUT_VERSION);
	buf_put_varint(&out, layout->admits_bare);
	buf_put_varint(&out, list_length(layout->checks));
	foreach (cell, layout->checks)
		buf_put_varint(&out, lfirst_oid(cell));
	buf_put_varint(&out, layout->count);
	for (int i = 0; i < layout->count; i++)
		write_column(&out, &layout->columns[i]);
	return buf_bytes(&out);
}

static Layout *
parse_layout(Parser in)
{
	Layout *layout = palloc0(sizeof(Layout));

	parser_require(&in, parse_varint(&in) == LAYOUT_VERSION, "layout's version is unknown");
	layout->admits_bare = parse_count(&in, 1);
	for (int left = parse_count(&in, PG_INT16_MAX); left > 0; left--)
		layout->checks = lappend_oid(layout->checks, (Oid) parse_varint(&in));
	layout->count = parse_count(&in, MaxHeapAttributeNumber);
	layout->columns = palloc0(sizeof(ColumnLayout) * layout->count);
	for (int i = 0; i < layout->count; i++)
		parse_column(&in, &layout->columns[i]);
	return layout;
}

Oid
layouts_relid(void)
{
	return get_relname_relid("layouts", get_namespace_oid(PRIVATE_SCHEMA, false));
}

static LayoutRecord
open_record(Oid relid, LOCKMODE lock)
{
	LayoutRecord record = {table_open(layouts_relid(), lock), lock, NULL};
	ScanKeyData key;
	SysScanDesc scan;

	ScanKeyInit(&key, LAYOUTS_REL, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(relid));
	scan =
		systable_beginscan(record.layouts, primary_key_index(record.layouts), true, NULL, 1, &key);
	record.tuple = heap_copytuple(systable_getnext(scan));
	systable_endscan(scan);
	return record;
}

static void
close_record(LayoutRecord record)
{
	table_close(record.layouts, record.lock == AccessShareLock ? AccessShareLock : NoLock);
}

static Bytes
record_bytes(LayoutRecord record)
{
	bool null;
	Datum value =
		heap_getattr(record.tuple, LAYOUTS_LAYOUT, RelationGetDescr(record.layouts), &null);

	return null ? (Bytes){0} : bytes_from_varlena(value);
}

Layout *
layout_fetch(Oid relid)
{
	LayoutRecord record = open_record(relid, AccessShareLock);
	Place place = {get_rel_name(relid), NO_RUN, NO_BLOCK};
	Layout *layout = record.tuple ? parse_layout(parser_make(record_bytes(record), &place)) : NULL;

	close_record(record);
	return layout;
}

void
layout_record(Oid relid, const Layout *layout)
{
	LayoutRecord record = open_record(relid, RowExclusiveLock);
	Bytes bytes = write_layout(layout);
	ByteBuf buf = buf_make(current_arena());
	HeapTuple tuple =
		heap_form_tuple(RelationGetDescr(record.layouts),
						(Datum[]){ObjectIdGetDatum(relid), varlena_from_bytes(&buf, bytes)},
						(bool[]){false, false});

	if (!record.tuple)
		CatalogTupleInsert(record.layouts, tuple);
	else if (!bytes_equal(bytes, record_bytes(record)))
		CatalogTupleUpdate(record.layouts, &record.tuple->t_self, tuple);
	close_record(record);
	CommandCounterIncrement();
}

void
layout_forget(Oid relid)
{
	LayoutRecord record = open_record(relid, RowExclusiveLock);

	if (record.tuple)
		CatalogTupleDelete(record.layouts, &record.tuple->t_self);
	close_record(record);
}

const ColumnLayout *
layout_column(const Layout *layout, int index)
{
	static const ColumnLayout absent = {.kind = ATTRIBUTE_DROPPED};

	return index < layout->count ? &layout->columns[index] : &absent;
}

bool
layout_keeps_place(const ColumnLayout *before, const ColumnLayout *after)
{
	if (before->kind == ATTRIBUTE_DROPPED || after->kind == ATTRIBUTE_DROPPED)
		return before->kind != ATTRIBUTE_KEY && after->kind != ATTRIBUTE_KEY;
	return column_is_stored(before) == column_is_stored(after) &&
		   before->key_field == after->key_field &&
		   before->in_partition_key == after->in_partition_key &&
		   before->descending == after->descending && before->is_static == after->is_static &&
		   before->collection == after->collection;
}

Schema
layout_schema(const Layout *layout, const Table *table)
{
	KeyColumn *keys = palloc0(sizeof(KeyColumn) * MAX_KEY_COLUMNS);
	Column *columns = palloc(sizeof(Column) * (layout->count + 1));
	Schema schema = table->schema;

	schema.keys = keys;
	schema.columns = columns;
	schema.partition_key_count = schema.key_count = schema.column_count = 0;
	for (int i = 0; i < layout->count; i++)
	{
		const ColumnLayout *column = &layout->columns[i];

		if (column->kind != ATTRIBUTE_KEY)
			continue;
		keys[column->key_field] = (KeyColumn){column->codec.type, column->descending};
		schema.key_count = Min(schema.key_count + 1, MAX_KEY_COLUMNS);
		schema.partition_key_count += column->in_partition_key;
		if (codec_has_spelling(&column->codec) && schema.column_count == 0)
			columns[schema.column_count++] = SPELLING_COLUMN;
	}
	for (int i = 0; i < layout->count; i++)
	{
		const ColumnLayout *column = &layout->columns[i];

		if (column->kind == ATTRIBUTE_CELL)
			columns[schema.column_count++] = (Column){
				.id = i + 1,
				.type = column->codec.type,
				.role = column->collection ? COLUMN_COLLECTION : COLUMN_PLAIN,
				.is_static = column->is_static,
				.required = column->not_null,
			};
	}
	return schema;
}

/*
 * Writes must also wait for a new column, or the end of a NOT NULL, to be
 * recorded.  Whoever does that takes all rows to be older than the change, and
 * gives them the default, or deletes those that lack the value.
 */
static bool
columns_match(const ColumnLayout *before, const ColumnLayout *after)
{
	if (!layout_keeps_place(before, after) ||
		(column_is_required(before) && !column_is_required(after)))
		return false;
	return !column_is_stored(after) || (column_is_stored(before) && before->type == after->type);
}

/* They differ only until an ALTER's event trigger has run, or if none fired. */
void
layout_require_match(Relation relation, const Table *table)
{
	const Layout *recorded = layout_fetch(table->relid);
	const Layout *current = layout_describe(relation, table);

	for (int i = 0; recorded && i < current->count; i++)
	{
		const ColumnLayout *before = layout_column(recorded, i);
		const ColumnLayout *after = layout_column(current, i);

		if (!columns_match(before, after))
			ereport(
				ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("definition of table \"%s\" does not match its stored data", table->name),
				errdetail("Column \"%s\" is being altered, or was altered without firing the "
						  "extension's event triggers.",
						  after->name ? after->name : before->name),
				errhint("Any ALTER FOREIGN TABLE completes the change, or says why it cannot."));
	}
}
