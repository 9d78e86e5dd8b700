/*
 * input.h
 *	  From text to stored keys and values, through the types' input functions.
 *
 * Results are allocated in the current context.
 */
#ifndef CLUSTORE_INPUT_H
#define CLUSTORE_INPUT_H

#include "fmgr.h"
#include "mb/pg_wchar.h"

#include "engine/text/text_key.h"
#include "storage/table/table.h"

typedef struct TypeInput
{
	FmgrInfo function;
	Oid parameter;
	int32 typmod;
} TypeInput;

/*
 * A value that can be shown must pass its column's domain and typmod.  One that
 * only says what is deleted, or where to read, need not.
 */
typedef struct FieldInput
{
	TypeInput checked; /* both are of an element, in a set or a list */
	TypeInput bare;
} FieldInput;

typedef struct Input
{
	const Table *table;
	int encoding;       /* of the text */
	FieldInput *fields; /* by field */
} Input;

extern Input *input_create(Relation relation, const Table *table, int encoding);

extern Datum input_datum(const Input *input, int field, Bytes text, bool checked);
extern Bound input_bound(const Input *input, const TextBound *text);
extern Bytes input_key(const Input *input, const TextKey *text);

/* The partition key that a user gave as a text[]. */
extern Bytes input_partition(const Input *input, Datum array);

#endif
