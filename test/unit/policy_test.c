/*
 * policy_test.c
 *	  The compaction policy, over headers alone: long ingests, and garbage.
 */
#include "engine/compact/policy.h"
#include "harness/test.h"

#define KB (INT64_C(1) << 10)
#define MB (INT64_C(1) << 20)
#define DAY (INT64_C(86400) * 1000000)

/* Runs of this size are left alone, so their number grows with the data. */
#define FINAL_SIZE (256 * MB)

/* How many runs there may be beyond two for each FINAL_SIZE of data. */
#define SPARE_RUNS 30

#define MOST_RUNS 1000

typedef struct Ingest
{
	RunHeader runs[MOST_RUNS];
	const RunHeader *sorted[MOST_RUNS];
	int count;
	int64_t flushed;
	int64_t written;
	int peak; /* of the count, once compaction has caught up */
} Ingest;

/* Returns false if the policy chose nothing. */
static bool
compact_once(Ingest *ingest)
{
	bool chosen[MOST_RUNS];
	int length = policy_choose_tier(ingest->sorted, ingest->count, 1, chosen);
	RunHeader *merged = ingest->runs;

	if (length == 0)
		return false;
	while (!chosen[merged - ingest->runs])
		merged++;
	for (int i = 1; i < length; i++)
	{
		CHECK(chosen[merged - ingest->runs + i]);
		merged->stored_bytes += merged[i].stored_bytes;
	}
	ingest->written += merged->stored_bytes;
	ingest->count -= length - 1;
	memmove(merged + 1, merged + length,
			sizeof(RunHeader) * (size_t) (ingest->runs + ingest->count - merged - 1));
	return true;
}

static void
flush(Ingest *ingest, int64_t size)
{
	ingest->sorted[ingest->count] = &ingest->runs[ingest->count];
	ingest->runs[ingest->count++].stored_bytes = size;
	ingest->flushed += size;
	ingest->written += size;
	while (compact_once(ingest))
		;
	ingest->peak = GREATER(ingest->peak, ingest->count);
	CHECK_INT(ingest->count, <=, SPARE_RUNS + 2 * ingest->flushed / FINAL_SIZE);
}

/* Each flush has the least size, doubled up to so many times. */
static void
check_ingest(int64_t least, int doublings, int64_t total, int most_writes, Arena *arena)
{
	Ingest *ingest = ARENA_NEW(arena, Ingest);

	while (ingest->flushed < total)
		flush(ingest, least << random_between(0, doublings));
	test_note("%d MB in flushes of %d to %d kB: written %.1f times, in at most %d runs",
			  (int) (total / MB), (int) (least / KB), (int) ((least << doublings) / KB),
			  (double) ingest->written / (double) ingest->flushed, ingest->peak);
	CHECK_INT(ingest->written, <=, most_writes * ingest->flushed);
}

TEST(policy_bounds_runs_and_rewrites)
{
	check_ingest(4 * KB, 0, 100 * MB, 9, arena);
	check_ingest(64 * KB, 0, 4096 * MB, 7, arena);
	check_ingest(2 * MB, 0, 51200 * MB, 5, arena);
	check_ingest(1 * KB, 9, 10240 * MB, 7, arena);
	check_ingest(1 * KB, 14, 51200 * MB, 5, arena);
}

static RunHeader
run_written_at(int64_t time, int64_t rows)
{
	return (RunHeader){
		.id = time,
		.created = time,
		.rows = rows,
		.stored_bytes = 4 * rows,
		.stats = {time, time, NEVER, NEVER, NO_TIME, 0},
		.first_partition = BYTES("a"),
		.last_partition = BYTES("z"),
		.clustering = SLICE_ALL,
	};
}

TEST(policy_collects_garbage_once_ripe)
{
	const int64_t grace = 100;
	RunHeader data = run_written_at(1, 1000);
	RunHeader deleter = run_written_at(2, 0);
	RunHeader later = run_written_at(3, 1000);
	const RunHeader *runs[] = {&later, &data, &deleter};
	bool chosen[COUNT_OF(runs)];

	deleter.ranges = deleter.stats.tombstones = 1;
	deleter.stats.last_made = 2;
	policy_sort(runs, COUNT_OF(runs));
	CHECK(runs[0] == &data && runs[1] == &deleter);
	CHECK_INT(policy_choose_garbage(runs, 3, (GarbageTerms){1 + grace, grace, false}, chosen), ==,
			  0);
	CHECK(policy_choose_garbage(runs, 3, (GarbageTerms){2 + grace, grace, false}, chosen) == 2 &&
		  !chosen[2]);

	/* One range does not have a large run rewritten at once. */
	data = run_written_at(1, 1000000);
	CHECK_INT(policy_choose_garbage(runs, 3, (GarbageTerms){2 + grace, grace, false}, chosen), ==,
			  0);
	CHECK_INT(policy_choose_garbage(runs, 3, (GarbageTerms){1 + DAY, grace, false}, chosen), ==, 2);

	/* Tombstones that a compaction kept after their grace would only be kept again. */
	deleter.created = 2 + grace;
	CHECK_INT(policy_choose_garbage(runs, 3, (GarbageTerms){1 + DAY, grace, false}, chosen), ==, 0);
	CHECK_INT(policy_choose_garbage(runs, 3, (GarbageTerms){1 + DAY, grace, true}, chosen), ==, 2);
	CHECK_INT(policy_choose_garbage(runs + 1, 2, (GarbageTerms){1 + DAY, grace, true}, chosen), ==,
			  0);
}

TEST(policy_foresees_ripening)
{
	const int64_t grace = 100;
	RunHeader lasting = run_written_at(1, 1000000);
	RunHeader expiring = run_written_at(2, 1000);
	RunHeader deleter = run_written_at(3, 1000);
	const RunHeader *runs[] = {&lasting, &expiring, &deleter};

	expiring.stats.last_expiry = 500;
	deleter.ranges = deleter.stats.tombstones = 1;
	deleter.stats.last_made = 3;
	CHECK_INT(policy_next_ripening(runs, 1, 4, grace), ==, NEVER);
	CHECK_INT(policy_next_ripening(runs, 3, 4, grace), ==, 3 + grace);
	CHECK_INT(policy_next_ripening(runs, 3, 3 + grace, grace), ==, 500 + grace);
	CHECK_INT(policy_next_ripening(runs, 3, 500 + grace, grace), ==, 1 + DAY);
	CHECK_INT(policy_next_ripening(runs, 3, 1 + DAY, grace), ==, NEVER);
}
