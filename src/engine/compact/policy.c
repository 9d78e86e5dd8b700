/*
 * policy.c
 *	  Size tiers over runs that are neighbours in time.
 *
 * Only neighbours are merged, so data that arrives in time order stays in runs
 * with disjoint clustering ranges: a read of the latest rows opens one run, and
 * a run of expiring data dies whole.  No run is merged unless the result is
 * GROWTH times its size, and none at all once it has FINAL_SIZE.  That bounds
 * how often a row is rewritten, however long the table lives.
 */
#include "engine/compact/policy.h"

#include <stdlib.h>

#include "engine/compact/compact.h"

#define GROWTH 3
#define MOST_RUNS 32

/* Smaller runs count as this size: rewriting them costs nothing to speak of. */
#define LEAST_SIZE (INT64_C(32) << 10)

/* From this size on, a run has long blocks already, and merging can wait for more. */
#define LARGE_SIZE (INT64_C(1) << 20)
#define SMALL_FAN_IN 4
#define LARGE_FAN_IN 10

#define FINAL_SIZE (INT64_C(256) << 20)

/* Tombstones are worth a rewrite if there is one to so many rows. */
#define GARBAGE_SHARE 4

/* A range tombstone may cover any amount; it has a large run rewritten at most daily. */
#define RANGE_REWRITE_INTERVAL (INT64_C(86400) * 1000000)

static int
compare_age(const void *a, const void *b)
{
	const RunHeader *left = *(const RunHeader *const *) a;
	const RunHeader *right = *(const RunHeader *const *) b;

	if (left->stats.newest != right->stats.newest)
		return THREE_WAY(left->stats.newest, right->stats.newest);
	return THREE_WAY(left->id, right->id);
}

void
policy_sort(const RunHeader **runs, int count)
{
	if (count > 1)
		qsort(runs, (size_t) count, sizeof(runs[0]), compare_age);
}

/* The length of the longest acceptable merge that starts with runs[0], or 0. */
static int
longest_tier(const RunHeader *const *runs, int count, int patience)
{
	int64_t total = 0;
	int64_t largest = 0;
	int longest = 0;

	for (int length = 1; length <= LESSER(count, MOST_RUNS); length++)
	{
		int64_t size = GREATER(runs[length - 1]->stored_bytes, LEAST_SIZE);
		int fan_in;

		if (size >= FINAL_SIZE)
			break;
		total += size;
		largest = GREATER(largest, size);
		fan_in = (largest < LARGE_SIZE ? SMALL_FAN_IN : LARGE_FAN_IN) * patience;
		if (length >= LESSER(fan_in, MOST_RUNS) && total >= GROWTH * largest)
			longest = length;
	}
	return longest;
}

int
policy_choose_tier(const RunHeader *const *runs, int count, int patience, bool *chosen)
{
	int best_start = 0;
	int best_length = 0;

	for (int start = 0; start < count; start++)
	{
		int length = longest_tier(runs + start, count - start, patience);

		if (length > 0 && length >= best_length)
		{
			best_start = start;
			best_length = length;
		}
	}
	for (int i = 0; i < count; i++)
		chosen[i] = i >= best_start && i < best_start + best_length;
	return best_length;
}

/* Has the grace of the run's tombstones ended since it was written? */
static bool
has_ripe_garbage(const RunHeader *run, int64_t now, int64_t grace)
{
	int64_t made = run->stats.last_made;

	return run->stats.tombstones > 0 && made <= now - grace &&
		   (run->ranges > 0 || run->stats.tombstones >= run->rows / GARBAGE_SHARE) &&
		   made > wrapping_sub(run->created, grace);
}

static bool
is_worth_rewriting(const RunHeader *run, const RunHeader *deleter, int64_t now)
{
	return run->stored_bytes < LARGE_SIZE ||
		   deleter->stats.tombstones >= run->rows / GARBAGE_SHARE ||
		   (deleter->ranges > 0 && run->created <= now - RANGE_REWRITE_INTERVAL);
}

/* Chooses a run and all that its tombstones could cover, or nothing. */
static int
choose_covered(const RunHeader *const *runs, int count, const RunHeader *deleter, int64_t now,
			   bool *chosen)
{
	int chosen_count = 0;

	for (int i = 0; i < count; i++)
	{
		chosen[i] = runs[i] == deleter || (runs[i]->stats.oldest <= deleter->stats.newest &&
										   runs_overlap(runs[i], deleter));
		if (chosen[i] && !is_worth_rewriting(runs[i], deleter, now))
			return 0;
		chosen_count += chosen[i];
	}
	return chosen_count;
}

int
policy_choose_garbage(const RunHeader *const *runs, int count, int64_t now, int64_t grace,
					  bool *chosen)
{
	for (int i = 0; i < count; i++)
	{
		int chosen_count = has_ripe_garbage(runs[i], now, grace)
							   ? choose_covered(runs, count, runs[i], now, chosen)
							   : 0;

		if (chosen_count > 0)
			return chosen_count;
	}
	return 0;
}
