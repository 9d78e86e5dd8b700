/*
 * ranks.h
 *	  The least and the greatest word_rank() of many words.
 */
#ifndef CLUSTORE_ENGINE_RANKS_H
#define CLUSTORE_ENGINE_RANKS_H

#include "engine/schema.h"

typedef struct RankRange
{
	int64_t least;
	int64_t most;
} RankRange;

/* "count" is at least one. */
extern RankRange rank_range(ValueKind kind, const int64_t *words, int count);

#endif
