/*
 * spec.h
 *	  What the planner tells the executor about a scan.
 *
 * A plan may hold only nodes, so each of these has a form made of lists.  An
 * "operand" is an index into the plan's fdw_exprs, which are evaluated each
 * time the scan starts.
 */
#ifndef CLUSTORE_SPEC_H
#define CLUSTORE_SPEC_H

#include "nodes/lockoptions.h"
#include "nodes/pg_list.h"
#include "nodes/value.h"

#include "engine/read/tally.h"
#include "storage/table/table.h"

#define NO_OPERAND (-1)

typedef enum TestKind
{
	TEST_VALUE,
	TEST_ANY, /* these two take an array */
	TEST_ALL,
	TEST_LIKE, /* these two pass the strings with the operand's literal prefix */
	TEST_STARTS_WITH,
	TEST_NULL, /* has no operand */
} TestKind;

/* A condition on one attribute. */
typedef struct Test
{
	TestKind kind;
	AttrNumber attribute;
	int passes; /* see engine/read/filter.h */
	int operand;
	Oid type; /* of the operand, or of its elements */
} Test;

static inline const Attribute *
test_attribute(const Table *table, Test test)
{
	return table_attribute(table, test.attribute);
}

/* A condition is a test, or a junction of conditions.  NIL holds for every row. */
extern List *condition_of_test(Test test);
extern List *condition_of_junction(bool is_or, List *conditions);
extern Test condition_test(const List *condition);

static inline bool
condition_is_test(const List *condition)
{
	return condition != NIL && IsA(condition, IntList);
}

static inline bool
junction_is_or(const List *junction)
{
	return boolVal(linitial(junction));
}

static inline List *
junction_members(const List *junction)
{
	return lsecond(junction);
}

/* The order in which a scan gives its rows. */
typedef struct ScanOrder
{
	bool reverse; /* of the clustering order */
	bool partitions_backward;
	bool interleaved; /* by clustering key, across partitions */
	bool nulls_first; /* there, of rows that stand for statics alone */
} ScanOrder;

/* A column of what an aggregating scan gives. */
typedef struct Summary
{
	bool is_group; /* it is the attribute's one value in the partition, and no aggregate */
	TallyKind kind;
	AttrNumber attribute; /* 0 for a count of rows */
	Oid type;
} Summary;

extern List *summary_to_list(Summary summary);
extern Summary summary_from_list(const List *list);

typedef enum ScanPurpose
{
	SCAN_TO_READ,
	SCAN_TO_SHARE, /* FOR SHARE */
	SCAN_TO_LOCK,  /* FOR UPDATE */
	SCAN_TO_UPDATE,
	SCAN_TO_DELETE, /* or to change keys */
} ScanPurpose;

typedef struct ScanSpec
{
	List *attributes; /* the numbers of those needed */
	List *keys;       /* conditions on key columns, all of which must hold */
	List *filter;     /* tests for the column filter */
	ScanOrder order;
	ScanPurpose purpose;
	LockWaitPolicy wait_policy;

	/* Operands of type bigint, where NULL sets no limit.  Only for SCAN_TO_READ. */
	int limit;
	int offset;
	int per_partition;
	bool from_both_ends; /* of a partition, each up to that limit; a row may come twice */

	/* Only for a scan that aggregates: one row for each partition, or for them all. */
	List *summaries;
	bool by_partition;

	/* Only for a DELETE of slices. */
	bool removes_statics;
	bool counts_rows;
} ScanSpec;

#define EMPTY_SCAN_SPEC                                                                            \
	((ScanSpec){.limit = NO_OPERAND, .offset = NO_OPERAND, .per_partition = NO_OPERAND})

extern List *spec_to_list(const ScanSpec *spec);
extern ScanSpec spec_from_list(const List *list);

#endif
