/*
 * conditions.c
 *	  Translating clauses into conditions that the engine can test.
 *
 * A translation may pass rows that the clause does not, and then says so; it
 * never fails a row that the clause passes.
 */
#include "postgres.h"

#include "access/stratnum.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/typcache.h"

#include "compat.h"
#include "fdw/plan/conditions.h"
#include "fdw/scan/compare.h"

typedef struct Translator
{
	PlannerInfo *root;
	RelOptInfo *rel;
	const Table *table;
	List *operands;
	bool keys_only;
	bool exact; /* nothing has been left out or loosened */
} Translator;

/* "attribute <passes> operand", whichever way round it was written. */
typedef struct Comparison
{
	const Attribute *attribute;
	Node *operand;
	int passes;
	Oid type;
	Comparability comparability;
} Comparison;

static List *translate(Translator *translator, Node *clause);

const Attribute *
expression_attribute(const RelOptInfo *rel, const Table *table, Node *expression)
{
	Var *var;

	while (expression && IsA(expression, RelabelType))
		expression = (Node *) ((RelabelType *) expression)->arg;
	if (!expression || !IsA(expression, Var))
		return NULL;
	var = (Var *) expression;
	if ((Index) var->varno != rel->relid || var->varlevelsup != 0 || var->varattno <= 0)
		return NULL;
	return table_attribute(table, var->varattno);
}

Oid
attribute_family(const Attribute *attribute)
{
	Codec codec;

	/* Outside the key, values that SQL calls equal may be stored differently. */
	if (attribute->kind != ATTRIBUTE_KEY &&
		(attribute->kind != ATTRIBUTE_CELL || !codec_for_key(attribute->type, &codec) ||
		 (codec.form != attribute->codec.form && codec.form != FORM_FLOAT_KEY)))
		return InvalidOid;
	return lookup_type_cache(attribute->type, TYPECACHE_BTREE_OPFAMILY)->btree_opf;
}

static const Attribute *
testable_attribute(const Translator *translator, Node *expression)
{
	const Attribute *attribute =
		expression_attribute(translator->rel, translator->table, expression);

	if (attribute && (attribute->kind == ATTRIBUTE_KEY ||
					  (attribute->kind == ATTRIBUTE_CELL && !translator->keys_only)))
		return attribute;
	return NULL;
}

/* Has the expression one value throughout a scan? */
static bool
is_operand(const Translator *translator, Node *expression)
{
	return !bms_is_member((int) translator->rel->relid,
						  pull_varnos(translator->root, expression)) &&
		   !contain_volatile_functions(expression);
}

static int
add_operand(Translator *translator, Node *expression)
{
	/* A row comparison uses each of its operands several times. */
	for (int i = Max(0, list_length(translator->operands) - MAX_KEY_COLUMNS);
		 i < list_length(translator->operands); i++)
	{
		if (list_nth(translator->operands, i) == expression)
			return i;
	}
	translator->operands = lappend(translator->operands, expression);
	return list_length(translator->operands) - 1;
}

static List *
give_up(Translator *translator)
{
	translator->exact = false;
	return NIL;
}

bool
equality_is_bytewise(Oid collation)
{
	return !OidIsValid(collation) || get_collation_isdeterministic(collation);
}

/* Fills in what an operator of the attribute's family means, with the attribute on its left. */
static bool
interpret_operator(Comparison *comparison, Oid operator, Oid collation)
{
	static const int outcomes[] = {
		[BTLessStrategyNumber] = PASS_LESS,
		[BTLessEqualStrategyNumber] = PASS_LESS | PASS_EQUAL,
		[BTEqualStrategyNumber] = PASS_EQUAL,
		[BTGreaterEqualStrategyNumber] = PASS_GREATER | PASS_EQUAL,
		[BTGreaterStrategyNumber] = PASS_GREATER,
	};
	const Attribute *attribute = comparison->attribute;
	Oid family = attribute_family(attribute);
	bool negated = !op_in_opfamily(operator, family);
	Oid left_type;
	int strategy;

	if (negated)
		operator= get_negator(operator);
	if (!op_in_opfamily(operator, family))
		return false;
	get_op_opfamily_properties(operator, family, false, &strategy, &left_type, &comparison->type);
	if (strategy == BTEqualStrategyNumber
			? !equality_is_bytewise(collation)
			: (negated || !attribute_sorts_as_stored(attribute, collation)))
		return false;
	if (left_type != lookup_type_cache(attribute->type, TYPECACHE_BTREE_OPFAMILY)->btree_opintype)
		return false;

	comparison->passes = negated ? PASS_LESS | PASS_GREATER : outcomes[strategy];
	comparison->comparability = comparability(left_type, comparison->type);
	return comparison->comparability > (negated ? COMPARES_LOOSELY : COMPARES_NOT);
}

static bool
match_comparison(const Translator *translator, Comparison *comparison, Oid operator, Oid collation,
				 List *arguments)
{
	bool commuted = !testable_attribute(translator, linitial(arguments));

	comparison->attribute = testable_attribute(translator, list_nth(arguments, commuted));
	comparison->operand = list_nth(arguments, !commuted);
	return comparison->attribute && is_operand(translator, comparison->operand) &&
		   interpret_operator(comparison, commuted ? get_commutator(operator) : operator,
							  collation);
}

static List *
make_test(Translator *translator, TestKind kind, const Comparison *comparison, int passes)
{
	return condition_of_test((Test){kind, comparison->attribute->number, passes,
									add_operand(translator, comparison->operand),
									comparison->type});
}

static List *
make_comparison(Translator *translator, const Comparison *comparison, int passes)
{
	if (comparison->comparability == COMPARES_EXACTLY)
		return make_test(translator, TEST_VALUE, comparison, passes);

	translator->exact = false;
	if (passes != PASS_EQUAL)
		return make_test(translator, TEST_VALUE, comparison, passes);
	return condition_of_junction(
		false, list_make2(make_test(translator, TEST_VALUE, comparison, PASS_GREATER),
						  make_test(translator, TEST_VALUE, comparison, PASS_LESS)));
}

/* Strings with one prefix lie together in byte order, whatever their collation. */
static List *
translate_prefix(Translator *translator, Oid function, Oid collation, List *arguments)
{
	Comparison comparison = {testable_attribute(translator, linitial(arguments)),
							 lsecond(arguments), .type = TEXTOID};
	const Const *pattern = (const Const *) comparison.operand;
	bool complete = function == F_STARTS_WITH;

	if (!comparison.attribute || !translator->keys_only ||
		comparison.attribute->codec.form != FORM_VARLENA ||
		!is_operand(translator, comparison.operand) || !OidIsValid(collation) ||
		!equality_is_bytewise(collation))
		return give_up(translator);
	if (!complete && IsA(pattern, Const) && !pattern->constisnull &&
		like_prefix(bytes_from_varlena(pattern->constvalue), &complete).size == 0)
		return give_up(translator);
	translator->exact &= complete;
	return make_test(translator, function == F_STARTS_WITH ? TEST_STARTS_WITH : TEST_LIKE,
					 &comparison, PASS_EQUAL);
}

static List *
translate_operator(Translator *translator, OpExpr *clause)
{
	Oid function = get_opcode(clause->opno);
	Comparison comparison;

	if (list_length(clause->args) != 2)
		return give_up(translator);
	if (function == F_TEXTLIKE || function == F_STARTS_WITH)
		return translate_prefix(translator, function, clause->inputcollid, clause->args);
	if (!match_comparison(translator, &comparison, clause->opno, clause->inputcollid, clause->args))
		return give_up(translator);
	return make_comparison(translator, &comparison, comparison.passes);
}

static List *
translate_array(Translator *translator, ScalarArrayOpExpr *clause)
{
	Comparison comparison;

	if (!translator->keys_only || !testable_attribute(translator, linitial(clause->args)) ||
		!match_comparison(translator, &comparison, clause->opno, clause->inputcollid,
						  clause->args) ||
		comparison.comparability != COMPARES_EXACTLY)
		return give_up(translator);
	return make_test(translator, clause->useOr ? TEST_ANY : TEST_ALL, &comparison,
					 comparison.passes);
}

/* (a, b, ...) > (x, y, ...) is a > x OR (a = x AND (b, ...) > (y, ...)). */
static List *
translate_row(Translator *translator, RowCompareExpr *clause, int index)
{
	List *pair = list_make2(list_nth(clause->largs, index), list_nth(clause->rargs, index));
	Comparison comparison;
	List *rest;

	if (!match_comparison(translator, &comparison, list_nth_oid(clause->opnos, index),
						  list_nth_oid(clause->inputcollids, index), pair))
		return give_up(translator);
	if (index + 1 == list_length(clause->opnos))
		return make_comparison(translator, &comparison, comparison.passes);

	rest = comparison.comparability == COMPARES_EXACTLY
			   ? translate_row(translator, clause, index + 1)
			   : NIL;
	if (rest == NIL)
		return make_comparison(translator, &comparison, comparison.passes | PASS_EQUAL);
	rest = condition_of_junction(
		false, list_make2(make_comparison(translator, &comparison, PASS_EQUAL), rest));
	return condition_of_junction(
		true, list_make2(make_comparison(translator, &comparison, comparison.passes & ~PASS_EQUAL),
						 rest));
}

static List *
translate_boolean(Translator *translator, Node *expression, bool value)
{
	Comparison comparison = {testable_attribute(translator, expression),
							 makeBoolConst(value, false), .type = BOOLOID};

	return comparison.attribute ? make_test(translator, TEST_VALUE, &comparison, PASS_EQUAL)
								: give_up(translator);
}

static List *
translate_boolean_test(Translator *translator, BooleanTest *clause)
{
	if (clause->booltesttype != IS_TRUE && clause->booltesttype != IS_FALSE)
		return give_up(translator);
	return translate_boolean(translator, (Node *) clause->arg, clause->booltesttype == IS_TRUE);
}

static List *
translate_junction(Translator *translator, BoolExpr *clause)
{
	List *members = NIL;
	ListCell *cell;

	if (clause->boolop == NOT_EXPR)
		return translate_boolean(translator, linitial(clause->args), false);
	foreach (cell, clause->args)
	{
		List *member = translate(translator, lfirst(cell));

		if (member != NIL)
			members = lappend(members, member);
		else if (clause->boolop == OR_EXPR)
			return NIL;
	}
	return condition_of_junction(clause->boolop == OR_EXPR, members);
}

/* A clustering column is NULL on a row of statics alone. */
static bool
is_never_null(const Table *table, const Attribute *attribute)
{
	return attribute->kind == ATTRIBUTE_KEY &&
		   (!table->has_statics || attribute_is_shared(table, attribute));
}

static List *
translate_null_test(Translator *translator, NullTest *clause)
{
	const Attribute *attribute = testable_attribute(translator, (Node *) clause->arg);

	if (!attribute || clause->argisrow)
		return give_up(translator);

	/* Keyset paging often says "OR c IS NULL".  Like "c = NULL", that adds no key. */
	if (clause->nulltesttype == IS_NULL && is_never_null(translator->table, attribute))
	{
		Comparison comparison = {attribute, (Node *) makeNullConst(attribute->type, -1, InvalidOid),
								 .type = attribute->type};

		return make_test(translator, TEST_VALUE, &comparison, PASS_EQUAL);
	}
	if (translator->keys_only)
		return give_up(translator);
	return condition_of_test((Test){TEST_NULL, attribute->number,
									clause->nulltesttype == IS_NULL ? PASS_NULL : PASS_NOT_NULL,
									NO_OPERAND, InvalidOid});
}

static List *
translate(Translator *translator, Node *clause)
{
	FuncExpr *call = (FuncExpr *) clause;

	check_stack_depth();
	switch (nodeTag(clause))
	{
		case T_OpExpr:
			return translate_operator(translator, (OpExpr *) clause);
		case T_ScalarArrayOpExpr:
			return translate_array(translator, (ScalarArrayOpExpr *) clause);
		case T_RowCompareExpr:
			return translate_row(translator, (RowCompareExpr *) clause, 0);
		case T_BoolExpr:
			return translate_junction(translator, (BoolExpr *) clause);
		case T_BooleanTest:
			return translate_boolean_test(translator, (BooleanTest *) clause);
		case T_NullTest:
			return translate_null_test(translator, (NullTest *) clause);
		case T_FuncExpr:
			return call->funcid == F_STARTS_WITH
					   ? translate_prefix(translator, call->funcid, call->inputcollid, call->args)
					   : give_up(translator);
		default:
			return translate_boolean(translator, clause, true);
	}
}

/* How many values a condition lists for the one attribute that it tests; 0 if it does not. */
static double
count_values(const Translator *translator, const List *condition, int *attribute)
{
	double count = 0;
	ListCell *cell;

	if (condition_is_test(condition))
	{
		Test test = condition_test(condition);

		if (test.passes != PASS_EQUAL || test.kind > TEST_ANY ||
			(*attribute != 0 && *attribute != test.attribute))
			return 0;
		*attribute = test.attribute;
		return test.kind == TEST_VALUE
				   ? 1
				   : Max(1, array_length_estimate(translator->root,
												  list_nth(translator->operands, test.operand)));
	}
	foreach (cell, junction_members(condition))
	{
		double more =
			junction_is_or(condition) ? count_values(translator, lfirst(cell), attribute) : 0;

		if (more == 0)
			return 0;
		count += more;
	}
	return count;
}

/* Returns NIL, and leaves the operands as they were, if nothing of the clause translates. */
static List *
translate_clause(Translator *translator, const RestrictInfo *clause, bool keys_only)
{
	int operand_count = list_length(translator->operands);
	List *condition;

	translator->keys_only = keys_only;
	translator->exact = true;
	condition = translate(translator, (Node *) clause->clause);
	if (condition == NIL || (!keys_only && !condition_is_test(condition)))
	{
		translator->operands = list_truncate(translator->operands, operand_count);
		return NIL;
	}
	return condition;
}

static void
note_listed(Conditions *conditions, Translator *translator, const RestrictInfo *clause)
{
	List *condition = translate_clause(translator, clause, true);
	int number = 0;
	double count = condition != NIL ? count_values(translator, condition, &number) : 0;
	int field;

	translator->operands = NIL;
	if (count == 0)
		return;
	field = table_attribute(translator->table, (AttrNumber) number)->field;
	if (conditions->listed[field] == 0 || count < conditions->listed[field])
		conditions->listed[field] = count;
	if (condition_is_test(condition) && condition_test(condition).kind == TEST_VALUE)
		conditions->pinned |= (uint32) 1 << field;
}

/* Is it a test of a clustering column that no seek can reach, and so better done on vectors? */
static bool
suits_filter(const Conditions *conditions, const Table *table, const List *condition)
{
	const Attribute *attribute = test_attribute(table, condition_test(condition));

	if (attribute->kind != ATTRIBUTE_KEY || condition_test(condition).kind == TEST_NULL)
		return true;
	for (int field = table->schema.partition_key_count; field < attribute->field; field++)
	{
		if (conditions->listed[field] == 0)
			return true;
	}
	return false;
}

static void
place_clause(Conditions *conditions, Translator *translator, RestrictInfo *clause)
{
	int operand_count = list_length(translator->operands);
	List *condition = translate_clause(translator, clause, false);

	if (condition != NIL && suits_filter(conditions, translator->table, condition))
	{
		conditions->filter = lappend(conditions->filter, condition);
		conditions->filter_clauses = lappend(conditions->filter_clauses, clause);
	}
	else
	{
		translator->operands = list_truncate(translator->operands, operand_count);
		condition = translate_clause(translator, clause, true);
		if (condition != NIL)
		{
			conditions->keys = lappend(conditions->keys, condition);
			conditions->key_clauses = lappend(conditions->key_clauses, clause);
		}
	}
	if (condition == NIL || !translator->exact)
		conditions->local_clauses = lappend(conditions->local_clauses, clause);
}

Conditions
conditions_analyze(PlannerInfo *root, RelOptInfo *rel, const Table *table, List *clauses)
{
	Translator translator = {.root = root, .rel = rel, .table = table};
	Conditions conditions = {0};
	ListCell *cell;

	foreach (cell, clauses)
		note_listed(&conditions, &translator, lfirst_node(RestrictInfo, cell));
	foreach (cell, clauses)
	{
		if (!lfirst_node(RestrictInfo, cell)->pseudoconstant)
			place_clause(&conditions, &translator, lfirst(cell));
	}
	conditions.operands = translator.operands;
	return conditions;
}

bool
condition_tests_clustering(const Table *table, const List *condition)
{
	ListCell *cell;

	if (condition_is_test(condition))
		return !attribute_is_shared(table, test_attribute(table, condition_test(condition)));
	foreach (cell, junction_members(condition))
	{
		if (condition_tests_clustering(table, lfirst(cell)))
			return true;
	}
	return false;
}
