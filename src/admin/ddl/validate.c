/*
 * validate.c
 *	  One pass over the rows for all of a statement's new constraints.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/partcache.h"

#include "admin/ddl/definition.h"
#include "admin/ddl/validate.h"
#include "admin/ddl/walk.h"

/* A CHECK constraint or a partition's bounds. */
typedef struct Requirement
{
	const char *name; /* NULL for bounds */
	ExprState *whole;

	/* Statics that are not shown today must pass this part, as an insert would show them. */
	ExprState *shared;
} Requirement;

struct Validator
{
	Relation relation;
	const Table *table;
	const Validation *validation;
	EState *estate;
	List *requirements;
	void **domain_caches; /* by attribute number */
};

static void
add_requirement(Validator *validator, const char *name, List *conjuncts)
{
	Requirement *requirement = palloc(sizeof(Requirement));
	List *shared = NIL;
	ListCell *cell;

	foreach (cell, conjuncts)
	{
		if (expression_is_shared(validator->table, lfirst(cell)))
			shared = lappend(shared, lfirst(cell));
	}
	*requirement = (Requirement){name, ExecPrepareCheck(conjuncts, validator->estate),
								 ExecPrepareCheck(shared, validator->estate)};
	validator->requirements = lappend(validator->requirements, requirement);
}

Validator *
validator_begin(Relation relation, const Table *table, const Validation *validation)
{
	Validator *validator = palloc(sizeof(Validator));
	ListCell *cell;

	*validator = (Validator){
		.relation = relation,
		.table = table,
		.validation = validation,
		.estate = CreateExecutorState(),
		.domain_caches = palloc0(sizeof(void *) * (table->attribute_count + 1)),
	};
	foreach (cell, validation->checks)
	{
		const Check *check = lfirst(cell);

		add_requirement(validator, check->name,
						make_ands_implicit(expression_planner(check->expression)));
	}
	if (validation->bounds != BOUNDS_UNCHANGED)
		add_requirement(validator, NULL, RelationGetPartitionQual(relation));
	return validator;
}

static _Noreturn void
report_violation(const Validator *validator, const Requirement *requirement)
{
	const char *table = validator->table->name;

	if (requirement->name)
		ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
				errmsg("check constraint \"%s\" of relation \"%s\" is violated by some row",
					   requirement->name, table),
				errtableconstraint(validator->relation, requirement->name));
	ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
			validator->validation->bounds == BOUNDS_ATTACHED
				? errmsg("partition constraint of relation \"%s\" is violated by some row", table)
				: errmsg("updated partition constraint for default partition \"%s\" would be "
						 "violated by some row",
						 table),
			errtable(validator->relation));
}

/* "shared_only" spares the columns that are NULL because the statics stand alone. */
static void
test_not_null(const Validator *validator, TupleTableSlot *row, bool shared_only)
{
	for (int number = -1; (number = bms_next_member(validator->validation->not_null, number)) >= 0;)
	{
		const Attribute *attribute = table_attribute(validator->table, (AttrNumber) number);

		if (row->tts_isnull[number - 1] &&
			(!shared_only || attribute_is_shared(validator->table, attribute)))
			ereport(ERROR, errcode(ERRCODE_NOT_NULL_VIOLATION),
					errmsg("column \"%s\" of relation \"%s\" contains null values", attribute->name,
						   validator->table->name),
					errtablecol(validator->relation, number));
	}
}

static void
test_domains(const Validator *validator, TupleTableSlot *row, bool shared_only)
{
	for (int number = -1; (number = bms_next_member(validator->validation->domains, number)) >= 0;)
	{
		const Attribute *attribute = table_attribute(validator->table, (AttrNumber) number);

		if (!shared_only || attribute_is_shared(validator->table, attribute))
			domain_check(row->tts_values[number - 1], row->tts_isnull[number - 1],
						 TupleDescAttr(row->tts_tupleDescriptor, number - 1)->atttypid,
						 &validator->domain_caches[number], validator->estate->es_query_cxt);
	}
}

void
validator_test(const Validator *validator, TupleTableSlot *row, bool bare)
{
	ExprContext *context = GetPerTupleExprContext(validator->estate);
	bool hidden = bare && !validator->validation->showed_bare;
	ListCell *cell;

	test_not_null(validator, row, hidden);
	test_domains(validator, row, bare);
	ResetExprContext(context);
	context->ecxt_scantuple = row;
	foreach (cell, validator->requirements)
	{
		const Requirement *requirement = lfirst(cell);

		if (!ExecCheck(hidden ? requirement->shared : requirement->whole, context))
			report_violation(validator, requirement);
	}
}

void
validator_end(Validator *validator)
{
	FreeExecutorState(validator->estate);
}

static void
report_bare_statics(const Table *table, const Validation *validation, unsigned long partitions)
{
	if (partitions == 0 || validation->showed_bare == validation->shows_bare)
		return;
	if (validation->showed_bare)
		ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
				errmsg("table \"%s\" has partitions with statics and no rows", table->name),
				errdetail("They would no longer be shown."),
				errhint("Delete the rows whose clustering columns are NULL."));
	ereport(NOTICE, errmsg_plural("table \"%s\" now shows %lu partition with statics and no rows",
								  "table \"%s\" now shows %lu partitions with statics and no rows",
								  partitions, table->name, partitions));
}

bool
validation_is_needed(const Table *table, const Validation *validation)
{
	return validation->not_null || validation->domains || validation->checks != NIL ||
		   validation->bounds != BOUNDS_UNCHANGED ||
		   (table->has_statics && validation->showed_bare != validation->shows_bare);
}

void
validate_rows(Relation relation, const Table *table, const Validation *validation)
{
	Validator *validator = validator_begin(relation, table, validation);
	Walk *walk = walk_begin(relation, table);
	unsigned long bare = 0;

	while (walk_next(walk))
	{
		validator_test(validator, walk_row(walk), walk->batch->bare);
		bare += walk->batch->bare;
	}
	walk_end(walk);
	validator_end(validator);
	report_bare_statics(table, validation, bare);
}
