/*
 * spec.c
 *	  Packing a scan's specification into lists, and unpacking it.
 */
#include "postgres.h"

#include "nodes/value.h"

#include "fdw/spec.h"

List *
condition_of_test(Test test)
{
	return list_make5_int(test.kind, test.attribute, test.passes, test.operand, (int) test.type);
}

Test
condition_test(const List *condition)
{
	return (Test){(TestKind) list_nth_int(condition, 0), (AttrNumber) list_nth_int(condition, 1),
				  list_nth_int(condition, 2), list_nth_int(condition, 3),
				  (Oid) list_nth_int(condition, 4)};
}

List *
condition_of_junction(bool is_or, List *conditions)
{
	if (list_length(conditions) <= 1)
		return conditions != NIL ? linitial(conditions) : NIL;
	return list_make2(makeBoolean(is_or), conditions);
}

List *
summary_to_list(Summary summary)
{
	return list_make4_int(summary.is_group, summary.kind, summary.attribute, (int) summary.type);
}

Summary
summary_from_list(const List *list)
{
	return (Summary){list_nth_int(list, 0), (TallyKind) list_nth_int(list, 1),
					 (AttrNumber) list_nth_int(list, 2), (Oid) list_nth_int(list, 3)};
}

List *
spec_to_list(const ScanSpec *spec)
{
	int numbers[] = {
		spec->order.reverse,
		spec->order.partitions_backward,
		spec->order.interleaved,
		spec->order.nulls_first,
		spec->purpose,
		spec->wait_policy,
		spec->limit,
		spec->offset,
		spec->per_partition,
		spec->from_both_ends,
		spec->by_partition,
		spec->removes_statics,
		spec->counts_rows,
	};
	List *list = NIL;

	for (size_t i = 0; i < lengthof(numbers); i++)
		list = lappend_int(list, numbers[i]);
	return list_make5(spec->attributes, spec->keys, spec->filter, spec->summaries, list);
}

ScanSpec
spec_from_list(const List *list)
{
	ScanSpec spec = {.attributes = linitial(list),
					 .keys = lsecond(list),
					 .filter = lthird(list),
					 .summaries = lfourth(list)};
	const ListCell *number = list_head(llast(list));

	spec.order.reverse = lfirst_int(number++);
	spec.order.partitions_backward = lfirst_int(number++);
	spec.order.interleaved = lfirst_int(number++);
	spec.order.nulls_first = lfirst_int(number++);
	spec.purpose = (ScanPurpose) lfirst_int(number++);
	spec.wait_policy = (LockWaitPolicy) lfirst_int(number++);
	spec.limit = lfirst_int(number++);
	spec.offset = lfirst_int(number++);
	spec.per_partition = lfirst_int(number++);
	spec.from_both_ends = lfirst_int(number++);
	spec.by_partition = lfirst_int(number++);
	spec.removes_statics = lfirst_int(number++);
	spec.counts_rows = lfirst_int(number);
	return spec;
}
