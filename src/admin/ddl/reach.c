/*
 * reach.c
 *	  Following inheritance, pg_depend and pg_constraint.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "admin/ddl/reach.h"
#include "storage/table/table.h"

/* The pg_depend rows of what depends on a type. */
static List *
dependents_of(Oid type)
{
	Relation catalog = table_open(DependRelationId, AccessShareLock);
	List *dependents = NIL;
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&keys[0], Anum_pg_depend_refclassid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(TypeRelationId));
	ScanKeyInit(&keys[1], Anum_pg_depend_refobjid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(type));
	scan = systable_beginscan(catalog, DependReferenceIndexId, true, NULL, lengthof(keys), keys);
	while ((tuple = systable_getnext(scan)))
		dependents = lappend(dependents, GETSTRUCT(heap_copytuple(tuple)));
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return dependents;
}

List *
constraints_of(Oid relid)
{
	Relation catalog = table_open(ConstraintRelationId, AccessShareLock);
	List *constraints = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&key, Anum_pg_constraint_conrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relid));
	scan = systable_beginscan(catalog, ConstraintRelidTypidNameIndexId, true, NULL, 1, &key);
	while ((tuple = systable_getnext(scan)))
		constraints = lappend(constraints, heap_copytuple(tuple));
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return constraints;
}

List *
relation_family(Oid relid)
{
	List *family = find_all_inheritors(relid, NoLock, NULL);
	ListCell *cell;

	if (get_rel_relkind(relid) != RELKIND_COMPOSITE_TYPE)
		return family;
	foreach (cell, dependents_of(get_rel_type_id(relid)))
	{
		Form_pg_depend dependent = lfirst(cell);

		if (dependent->classid == RelationRelationId && dependent->objsubid == 0 &&
			dependent->objid != relid)
			family = list_concat(family, find_all_inheritors(dependent->objid, NoLock, NULL));
	}
	return family;
}

static List *
add_type_uses(List *uses, Oid type, bool nested)
{
	ListCell *cell;

	check_stack_depth();
	if (!OidIsValid(type))
		return uses;
	foreach (cell, dependents_of(type))
	{
		Form_pg_depend dependent = lfirst(cell);
		Oid object = dependent->objid;

		if (dependent->classid == TypeRelationId)
			uses = add_type_uses(uses, object, nested || get_typtype(object) != TYPTYPE_DOMAIN);
		if (dependent->classid != RelationRelationId || dependent->objsubid <= 0)
			continue;
		if (relation_is_clustore(object))
		{
			TypeUse *use = palloc(sizeof(TypeUse));

			*use = (TypeUse){object, (AttrNumber) dependent->objsubid, nested};
			uses = lappend(uses, use);
		}
		uses = add_type_uses(uses, get_rel_type_id(object), true);
	}
	return uses;
}

List *
find_type_uses(Oid type)
{
	return add_type_uses(NIL, type, false);
}
