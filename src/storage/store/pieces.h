/*
 * pieces.h
 *	  Cutting a set of keys into pieces of about one size, without reading a block.
 *
 * The cuts are at the separators of all the runs' blocks, so each row is in one
 * piece, whichever sources it has.  All who have one snapshot get the same pieces.
 */
#ifndef CLUSTORE_PIECES_H
#define CLUSTORE_PIECES_H

#include "engine/key/keyset.h"
#include "storage/store/runs.h"

typedef struct Pieces Pieces;

/* A piece spans "blocks" separators.  The result is in the current context, and must be closed. */
extern Pieces *pieces_open(Table *table, Snapshot snapshot, const KeySet *keys, int64 blocks);
extern void pieces_close(Pieces *pieces);

/*
 * Sets *keys to the piece with this number, which counts from 0 and must rise
 * from call to call.  They last until the next.  Returns false past the last.
 */
extern bool pieces_get(Pieces *pieces, int64 number, const KeySet **keys);

#endif
