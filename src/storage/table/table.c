/*
 * table.c
 *	  From a foreign table's definition to its description.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/sysattr.h"
#include "catalog/partition.h"
#include "catalog/pg_partitioned_table.h"
#include "catalog/pg_type.h"
#include "foreign/foreign.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "compat.h"
#include "storage/table/table.h"

/* The description, and the arrays that its schema will treat as constant. */
typedef struct Draft
{
	Table *table;
	TupleDesc descriptor;
	ColumnOptions *options;
	KeyColumn *keys;
	Column *columns;
	int spellings;
} Draft;

static _Noreturn void
refuse(const Attribute *attribute, const char *reason)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_TABLE_DEFINITION),
			errmsg("column \"%s\" %s", attribute->name, reason));
}

static Attribute *
find_attribute(const Table *table, const char *name, const char *option)
{
	for (int i = 0; i < table->attribute_count; i++)
	{
		if (table->attributes[i].kind != ATTRIBUTE_DROPPED &&
			strcmp(table->attributes[i].name, name) == 0)
			return &table->attributes[i];
	}
	ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
			errmsg("column \"%s\" named in option \"%s\" of table \"%s\" does not exist", name,
				   option, table->name));
}

static void
describe_attribute(Draft *draft, int index)
{
	Form_pg_attribute form = TupleDescAttr(draft->descriptor, index);
	Attribute *attribute = &draft->table->attributes[index];
	ColumnOptions *options = &draft->options[index];

	*attribute = (Attribute){.number = form->attnum, .field = NO_FIELD};
	if (form->attisdropped)
		return;
	*options = parse_column_options(GetForeignColumnOptions(draft->table->relid, form->attnum));
	attribute->kind = ATTRIBUTE_CELL;
	attribute->name = pstrdup(NameStr(form->attname));
	attribute->type = getBaseType(form->atttypid);
	attribute->collation = form->attcollation;
	attribute->codec = codec_for_cell(attribute->type);
	attribute->has_default = form->atthasdef || form->attidentity || get_typdefault(form->atttypid);
	attribute->collection = options->collection;

	/* Its NULL would reach us in place of the value, to be taken for a key or an expired cell. */
	if (column_is_virtual(form))
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("column \"%s\" of clustore table \"%s\" cannot be a virtual generated column",
				   attribute->name, draft->table->name),
			errhint("Declare it STORED."));

	if (!options->writetime_of && !options->ttl_of)
		return;
	attribute->kind = options->ttl_of ? ATTRIBUTE_TTL : ATTRIBUTE_WRITETIME;
	if (options->is_static || options->collection || (options->writetime_of && options->ttl_of))
		refuse(attribute, "is not stored, and can have no other option");
	if (form->atttypid != (options->ttl_of ? INTERVALOID : INT8OID))
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("column \"%s\" must be of type %s", attribute->name,
					   options->ttl_of ? "interval" : "bigint"));
	if (form->attnotnull || form->attgenerated)
		refuse(attribute, "is not stored, and cannot be NOT NULL or generated");
}

static void
check_key_column(const Draft *draft, Attribute *attribute)
{
	const ColumnOptions *options = &draft->options[attribute->number - 1];

	if (attribute->kind == ATTRIBUTE_KEY)
		ereport(ERROR, errcode(ERRCODE_DUPLICATE_COLUMN),
				errmsg("column \"%s\" appears twice in the key", attribute->name));
	if (attribute->kind != ATTRIBUTE_CELL || options->is_static || options->collection)
		refuse(attribute, "is part of the key, and can have no options");
	if (!codec_for_key(attribute->type, &attribute->codec))
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("key column \"%s\" has unsupported type %s", attribute->name,
				   format_type_be(attribute->type)),
			errhint(
				"Key columns take boolean, smallint, integer, bigint, real, double precision, "
				"numeric, date, time, timestamp, timestamptz, text, varchar, char, bytea, uuid, "
				"inet, enums, and domains over these."));
	if (OidIsValid(attribute->collation) && !get_collation_isdeterministic(attribute->collation))
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("key column \"%s\" has a nondeterministic collation", attribute->name),
			errhint(
				"Keys are compared by their bytes; use a deterministic collation, such as \"C\"."));
}

static void
add_key_columns(Draft *draft, List *names, const char *option)
{
	Table *table = draft->table;
	ListCell *cell;

	foreach (cell, names)
	{
		const KeyName *key = lfirst(cell);
		Attribute *attribute = find_attribute(table, key->name, option);

		check_key_column(draft, attribute);
		if (table->schema.key_count == MAX_KEY_COLUMNS)
			ereport(ERROR, errcode(ERRCODE_TOO_MANY_COLUMNS),
					errmsg("cannot use more than %d columns in a key", MAX_KEY_COLUMNS));
		attribute->kind = ATTRIBUTE_KEY;
		attribute->field = table->schema.key_count++;
		if (codec_has_spelling(&attribute->codec))
			attribute->spelling = draft->spellings++;
		draft->keys[attribute->field] = (KeyColumn){attribute->codec.type, key->descending};
		table->by_field[attribute->field] = attribute;
	}
}

static void
describe_collection(Attribute *attribute)
{
	if (attribute->collection == COLLECTION_MAP)
	{
		if (attribute->type != JSONBOID)
			ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
					errmsg("map column \"%s\" must be of type jsonb", attribute->name));
		return;
	}

	attribute->element_type = get_element_type(attribute->type);
	if (!OidIsValid(attribute->element_type) ||
		get_array_type(attribute->element_type) != attribute->type)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("collection column \"%s\" must be of an array type", attribute->name));
	attribute->element_codec = codec_for_cell(getBaseType(attribute->element_type));
	if (attribute->collection == COLLECTION_SET &&
		!OidIsValid(lookup_type_cache(attribute->element_type, TYPECACHE_CMP_PROC)->cmp_proc))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg("elements of set column \"%s\" cannot be sorted", attribute->name),
				errhint("Use a list for elements of type %s.",
						format_type_be(attribute->element_type)));
}

/* Returns the new column's field. */
static int
add_column(Draft *draft, Column column, const Attribute *attribute)
{
	Schema *schema = &draft->table->schema;
	int field = schema_field_count(schema);

	draft->columns[schema->column_count++] = column;
	draft->table->by_field[field] = attribute;
	return field;
}

static void
add_cell_column(Draft *draft, Attribute *attribute)
{
	Column column = {
		.id = attribute->number,
		.type = attribute->codec.type,
		.role = attribute->collection ? COLUMN_COLLECTION : COLUMN_PLAIN,
		.is_static = draft->options[attribute->number - 1].is_static,
		.required = TupleDescAttr(draft->descriptor, attribute->number - 1)->attnotnull,
	};

	if (column.is_static && !schema_has_clustering(&draft->table->schema))
		refuse(attribute, "cannot be static in a table with no clustering key");
	if (attribute->collection)
		describe_collection(attribute);
	draft->table->has_statics |= column.is_static;
	attribute->field = add_column(draft, column, attribute);
}

static void
link_computed(const Draft *draft, Attribute *attribute)
{
	const ColumnOptions *options = &draft->options[attribute->number - 1];
	const Attribute *target =
		options->ttl_of ? find_attribute(draft->table, options->ttl_of, "ttl_of")
						: find_attribute(draft->table, options->writetime_of, "writetime_of");

	if (target->kind != ATTRIBUTE_CELL)
		refuse(target, "has no cell, and so no write time or expiry");
	attribute->field = target->field;
}

/*
 * The attributes in a parent's partition key, numbered as by pull_varattnos().
 * The relation cache would simplify its expressions, and so run their owner's
 * functions with the rights of whoever is describing the table.
 */
static Bitmapset *
partitioning_attributes(Oid parent)
{
	HeapTuple tuple = SearchSysCacheCopy1(PARTRELID, ObjectIdGetDatum(parent));
	Form_pg_partitioned_table form;
	Bitmapset *used = NULL;
	Datum expressions;
	bool null;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for partition key of relation %u", parent);
	form = (Form_pg_partitioned_table) GETSTRUCT(tuple);
	for (int i = 0; i < form->partnatts; i++)
	{
		if (form->partattrs.values[i] != InvalidAttrNumber)
			used = bms_add_member(used,
								  form->partattrs.values[i] - FirstLowInvalidHeapAttributeNumber);
	}
	expressions = SysCacheGetAttr(PARTRELID, tuple, Anum_pg_partitioned_table_partexprs, &null);
	if (!null)
		pull_varattnos(stringToNode(TextDatumGetCString(expressions)), 1, &used);
	return used;
}

static Bitmapset *
add_bounded_by(Bitmapset *bounded, Relation relation, Oid parent)
{
	Bitmapset *used = partitioning_attributes(parent);
	bool whole_row = bms_is_member(InvalidAttrNumber - FirstLowInvalidHeapAttributeNumber, used);

	for (int i = 0; i < RelationGetDescr(relation)->natts; i++)
	{
		Form_pg_attribute form = TupleDescAttr(RelationGetDescr(relation), i);
		AttrNumber in_parent = get_attnum(parent, NameStr(form->attname));

		if (!form->attisdropped &&
			(whole_row || bms_is_member(in_parent - FirstLowInvalidHeapAttributeNumber, used)))
			bounded = bms_add_member(bounded, form->attnum);
	}
	return bounded;
}

/*
 * A default partition's own bounds would not do: they change as its siblings come
 * and go.  The parents need no lock, since whatever changes this locks the child.
 */
Bitmapset *
bounded_attributes(Relation relation)
{
	Bitmapset *bounded = NULL;
	ListCell *cell;

	if (!relation->rd_rel->relispartition)
		return NULL;
	foreach (cell, get_partition_ancestors(RelationGetRelid(relation)))
		bounded = add_bounded_by(bounded, relation, lfirst_oid(cell));
	return bounded;
}

/* The planner trusts NOT NULL and a partition's bounds, which a NULL clustering key could break. */
static bool
allows_null_clustering(const Table *table, Relation relation)
{
	Bitmapset *bounded = bounded_attributes(relation);

	for (int field = table->schema.partition_key_count; field < table->schema.key_count; field++)
	{
		AttrNumber number = table->by_field[field]->number;

		if (TupleDescAttr(RelationGetDescr(relation), number - 1)->attnotnull ||
			bms_is_member(number, bounded))
			return false;
	}
	return true;
}

static Draft
begin_draft(Relation relation)
{
	int count = RelationGetDescr(relation)->natts;
	Draft draft = {
		.table = palloc0(sizeof(Table)),
		.descriptor = RelationGetDescr(relation),
		.options = palloc0(sizeof(ColumnOptions) * count),
		.keys = palloc(sizeof(KeyColumn) * count),
		.columns = palloc(sizeof(Column) * (count + 1)),
	};
	Table *table = draft.table;

	table->relid = RelationGetRelid(relation);
	table->name = pstrdup(RelationGetRelationName(relation));
	table->options = parse_table_options(GetForeignTable(table->relid)->options);
	table->attribute_count = count;
	table->attributes = palloc(sizeof(Attribute) * count);
	table->by_field = palloc(sizeof(Attribute *) * (count + 1));
	table->spelling_field = NO_FIELD;
	table->schema = (Schema){
		.place = {table->name, NO_RUN, NO_BLOCK},
		.keys = draft.keys,
		.columns = draft.columns,
		.block_rows = table->options.block_rows,
		.compression_level = table->options.compression_level,
	};
	return draft;
}

Table *
table_describe(Relation relation)
{
	Draft draft = begin_draft(relation);
	Table *table = draft.table;

	if (table->options.partition_key == NIL)
		ereport(ERROR, errcode(ERRCODE_FDW_OPTION_NAME_NOT_FOUND),
				errmsg("table \"%s\" needs the option \"partition_key\"", table->name),
				errhint("Name the columns that choose a partition: OPTIONS (partition_key 'column, "
						"...')."));
	for (int i = 0; i < table->attribute_count; i++)
		describe_attribute(&draft, i);

	add_key_columns(&draft, table->options.partition_key, "partition_key");
	table->schema.partition_key_count = table->schema.key_count;
	add_key_columns(&draft, table->options.clustering_key, "clustering_key");

	if (draft.spellings > 0)
		table->spelling_field = add_column(&draft, SPELLING_COLUMN, NULL);
	for (int i = 0; i < table->attribute_count; i++)
	{
		if (table->attributes[i].kind == ATTRIBUTE_CELL)
			add_cell_column(&draft, &table->attributes[i]);
	}
	for (int i = 0; i < table->attribute_count; i++)
	{
		if (table->attributes[i].kind >= ATTRIBUTE_WRITETIME)
			link_computed(&draft, &table->attributes[i]);
	}
	table->allows_null_clustering = allows_null_clustering(table, relation);
	table->shows_bare_statics = table->has_statics && table->allows_null_clustering;
	return table;
}

bool
attribute_sorts_as_stored(const Attribute *attribute, Oid collation)
{
	if (OidIsValid(attribute->collation))
		return OidIsValid(collation) && collation_is_bytewise(collation);
	return !type_is_enum(attribute->type);
}

List *
attributes_used(const Table *table, Node *expression, Index varno)
{
	Bitmapset *used = NULL;
	List *numbers = NIL;

	pull_varattnos(expression, varno, &used);
	for (int number = 1; number <= table->attribute_count; number++)
	{
		if (table->attributes[number - 1].kind != ATTRIBUTE_DROPPED &&
			(bms_is_member(number - FirstLowInvalidHeapAttributeNumber, used) ||
			 bms_is_member(InvalidAttrNumber - FirstLowInvalidHeapAttributeNumber, used)))
			numbers = lappend_int(numbers, number);
	}
	return numbers;
}
