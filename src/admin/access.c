/*
 * access.c
 *	  Privilege checks for the SQL functions.
 *
 * Each is made before the lock, so that a stranger cannot queue for one and
 * hold others up, and again after it, as the wait may have changed the answer.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "admin/access.h"
#include "compat.h"

static void
require_owner(Oid relid)
{
	if (!user_owns_relation(relid, GetUserId()))
		aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_FOREIGN_TABLE, get_rel_name(relid));
}

static void
require_privileges(Oid relid, AclMode privileges)
{
	AclMode missing = privileges & ~pg_class_aclmask(relid, GetUserId(), privileges, ACLMASK_ALL);

	for (AclMode privilege = 1; privilege <= missing; privilege <<= 1)
	{
		if ((missing & privilege) &&
			(!(privilege & ACL_ALL_RIGHTS_COLUMN) ||
			 pg_attribute_aclcheck_all(relid, GetUserId(), privilege, ACLMASK_ALL) != ACLCHECK_OK))
			aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FOREIGN_TABLE, get_rel_name(relid));
	}
}

Relation
open_owned_table(Oid relid, LOCKMODE lock)
{
	Relation relation;

	require_clustore_table(relid);
	require_owner(relid);
	relation = open_clustore_table(relid, lock);
	require_owner(relid);
	return relation;
}

Relation
open_permitted_table(Oid relid, AclMode privileges, LOCKMODE lock)
{
	Relation relation;

	require_clustore_table(relid);
	require_privileges(relid, privileges);
	relation = open_clustore_table(relid, lock);
	require_privileges(relid, privileges);
	return relation;
}
