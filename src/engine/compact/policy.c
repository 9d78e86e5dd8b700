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

static bool
has_garbage(const RunHeader *run)
{
	return run->stats.tombstones > 0 &&
		   (run->ranges > 0 || run->stats.tombstones >= run->rows / GARBAGE_SHARE);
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

/*
 * Tombstones that were written out after their grace might only be kept again.
 * They get another try if that leaves fewer runs, and so cannot go on for ever.
 */
static bool
is_promising(const RunHeader *deleter, int chosen_count, GarbageTerms terms)
{
	if (deleter->stats.last_made > wrapping_sub(deleter->created, terms.grace))
		return chosen_count > 0;
	return terms.is_idle && chosen_count > 1;
}

int
policy_choose_garbage(const RunHeader *const *runs, int count, GarbageTerms terms, bool *chosen)
{
	for (int i = 0; i < count; i++)
	{
		int chosen_count;

		if (!has_garbage(runs[i]) || runs[i]->stats.last_made > terms.now - terms.grace)
			continue;
		chosen_count = choose_covered(runs, count, runs[i], terms.now, chosen);
		if (is_promising(runs[i], chosen_count, terms))
			return chosen_count;
	}
	return 0;
}

/* The earlier of "next" and the end of a wait, unless that is over. */
static int64_t
sooner(int64_t next, int64_t now, int64_t start, int64_t wait)
{
	return start > now - wait && start < next - wait ? start + wait : next;
}

int64_t
policy_next_ripening(const RunHeader *const *runs, int count, int64_t now, int64_t grace)
{
	int64_t next = NEVER;
	bool any_ranges = false;

	for (int i = 0; i < count; i++)
	{
		const TimeStats *stats = &runs[i]->stats;

		next = sooner(next, now, GREATER(stats->last_expiry, stats->last_made), grace);
		if (has_garbage(runs[i]))
			next = sooner(next, now, stats->last_made, grace);
		any_ranges |= runs[i]->ranges > 0;
	}
	for (int i = 0; any_ranges && i < count; i++)
	{
		if (runs[i]->stored_bytes >= LARGE_SIZE)
			next = sooner(next, now, runs[i]->created, RANGE_REWRITE_INTERVAL);
	}
	return next;
}
