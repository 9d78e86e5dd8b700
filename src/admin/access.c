/*
 * access.c
 *	  Privilege checks for the SQL functions.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "admin/access.h"
#include "compat.h"

Relation
open_owned_table(Oid relid, LOCKMODE lock)
{
	Relation relation = open_clustore_table(relid, lock);

	if (!user_owns_relation(relid, GetUserId()))
		aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_FOREIGN_TABLE, RelationGetRelationName(relation));
	return relation;
}

Relation
open_permitted_table(Oid relid, AclMode privileges, LOCKMODE lock)
{
	Relation relation = open_clustore_table(relid, lock);
	AclMode missing = privileges & ~pg_class_aclmask(relid, GetUserId(), privileges, ACLMASK_ALL);

	for (AclMode privilege = 1; privilege <= missing; privilege <<= 1)
	{
		if ((missing & privilege) &&
			(!(privilege & ACL_ALL_RIGHTS_COLUMN) ||
			 pg_attribute_aclcheck_all(relid, GetUserId(), privilege, ACLMASK_ALL) != ACLCHECK_OK))
			aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FOREIGN_TABLE,
						   RelationGetRelationName(relation));
	}
	return relation;
}
