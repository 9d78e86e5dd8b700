/*
 * schema.h
 *	  A table as the engine sees it, and the values that it holds.
 *
 * A table has key columns, the partition key's first, and other columns, which
 * hold cells.  A "field" number addresses both kinds: key columns come first.
 */
#ifndef CLUSTORE_ENGINE_SCHEMA_H
#define CLUSTORE_ENGINE_SCHEMA_H

#include "engine/bytes.h"

/* The version of every stored structure: blocks, run headers and entries. */
#define FORMAT_VERSION 1

#define MAX_KEY_COLUMNS 32
#define MAX_COLUMNS 2048
#define MAX_KEY_SIZE 2000
#define MAX_ROW_SIZE ((size_t) 256 << 20)
#define MAX_BLOCK_ROWS 65536

/* Stored in run headers: the numbers are frozen. */
typedef enum ValueKind
{
	VALUE_INT = 0,    /* sign-extended from its width */
	VALUE_FLOAT4 = 1, /* IEEE bits, sign-extended */
	VALUE_FLOAT8 = 2, /* IEEE bits */
	VALUE_BYTES = 3,
} ValueKind;

typedef struct ValueType
{
	ValueKind kind;
	int width; /* in bytes; 0 if it varies */
} ValueType;

typedef struct Value
{
	int64_t word; /* the value itself, or the size of VALUE_BYTES */
	const uint8_t *bytes;
} Value;

typedef struct KeyColumn
{
	ValueType type;
	bool descending;
} KeyColumn;

/* Stored in run headers: the numbers are frozen. */
typedef enum ColumnRole
{
	COLUMN_PLAIN = 0,
	COLUMN_COLLECTION = 1, /* see collection.h */

	/*
	 * What the host needs to give a key back as it was written, such as the
	 * scale of a numeric.  Rows and heads both have it; it keeps neither alive.
	 */
	COLUMN_SPELLING = 2,
} ColumnRole;

typedef struct Column
{
	int id; /* names the column in stored data; never reused */
	ValueType type;
	ColumnRole role;
	bool is_static;
	bool required; /* a row with no live value here is not shown */
} Column;

typedef struct Schema
{
	Place place; /* names the table */
	int partition_key_count;
	int key_count;
	const KeyColumn *keys;
	int column_count;
	const Column *columns; /* by ascending id */
	int block_rows;
	int compression_level;
	bool reversed; /* the clustering order is the opposite of the stored one */
} Schema;

static inline Schema
schema_reverse(const Schema *schema)
{
	Schema reversed = *schema;

	reversed.reversed = !schema->reversed;
	return reversed;
}

static inline bool
schema_has_clustering(const Schema *schema)
{
	return schema->key_count > schema->partition_key_count;
}

static inline int
schema_field_count(const Schema *schema)
{
	return schema->key_count + schema->column_count;
}

static inline ValueType
schema_field_type(const Schema *schema, int field)
{
	return field < schema->key_count ? schema->keys[field].type
									 : schema->columns[field - schema->key_count].type;
}

/* Does the field have one value for a whole partition? */
static inline bool
schema_field_is_shared(const Schema *schema, int field)
{
	return field < schema->key_count ? field < schema->partition_key_count
									 : schema->columns[field - schema->key_count].is_static;
}

static inline Value
value_of_bytes(Bytes bytes)
{
	return (Value){(int64_t) bytes.size, bytes.data};
}

static inline Bytes
value_bytes(Value value)
{
	return (Bytes){value.bytes, (size_t) value.word};
}

static inline double
word_to_double(ValueKind kind, int64_t word)
{
	int32_t narrow = (int32_t) word;
	float single;
	double number;

	if (kind == VALUE_FLOAT4)
	{
		memcpy(&single, &narrow, sizeof(single));
		return single;
	}
	memcpy(&number, &word, sizeof(number));
	return number;
}

static inline int64_t
word_from_double(ValueKind kind, double number)
{
	int64_t word;

	if (kind == VALUE_FLOAT4)
	{
		float single = (float) number;
		int32_t narrow;

		memcpy(&narrow, &single, sizeof(narrow));
		return narrow;
	}
	memcpy(&word, &number, sizeof(word));
	return word;
}

/*
 * An integer that sorts as SQL sorts the word's value: both zeros are equal,
 * and so are all NaNs, which come last.
 */
static inline int64_t
word_rank(ValueKind kind, int64_t word)
{
	int64_t largest = kind == VALUE_FLOAT4 ? INT32_MAX : INT64_MAX;
	int64_t infinity = kind == VALUE_FLOAT4 ? 0x7F800000 : INT64_C(0x7FF0000000000000);
	int64_t magnitude = word & largest;

	if (kind == VALUE_INT)
		return word;
	if (magnitude > infinity)
		return largest;
	return word < 0 ? -magnitude : magnitude;
}

/* One of the words that have this rank. */
static inline int64_t
word_from_rank(ValueKind kind, int64_t rank)
{
	if (kind == VALUE_INT || rank >= 0)
		return rank;
	return wrapping_sub(0, rank) | (kind == VALUE_FLOAT4 ? INT32_MIN : INT64_MIN);
}

#endif
