/*
 * elements.h
 *	  Between arrays or jsonb objects and the elements of a collection.
 *
 *	  set	the path is the element; there is no value
 *	  list	the path is a position; the value is the element
 *	  map	the path is the key; the value is a jsonb
 *
 * Everything is allocated in the current context.
 */
#ifndef CLUSTORE_ELEMENTS_H
#define CLUSTORE_ELEMENTS_H

#include "engine/row/collection.h"
#include "storage/table/table.h"

/* Where a list's new elements go.  Stored: the numbers are frozen. */
typedef enum ListEnd
{
	LIST_FRONT = 0,
	LIST_WHOLE = 1, /* they replace the list */
	LIST_BACK = 2,
} ListEnd;

typedef struct ElementList
{
	Element *items;
	int count;
	int capacity;
} ElementList;

/* How the elements of a value are to be written. */
typedef struct ElementStamp
{
	int64 time;
	int64 expiry;
	ListEnd end;
	int64 order; /* among additions to that end: later ones lie further out */
} ElementStamp;

/* Raises an error if the value is no object, or an array of several dimensions. */
extern ElementList elements_from_datum(const Attribute *attribute, Datum value, ElementStamp stamp);

/* How many elements an array has, or how many keys an object. */
extern int elements_count(const Attribute *attribute, NullableDatum value);

extern void elements_add(ElementList *list, Element element);

/* Sorts the elements by path, and keeps one of each. */
extern Cell elements_to_cell(ElementList list, Tombstone deletion);

/* The live elements as an array or an object.  There must be one. */
extern Datum elements_to_datum(const Attribute *attribute, const Cell *cell, int64 now,
							   const Place *place);

/* One element of a set or a list, as a path or a value holds it. */
extern Bytes element_encode(const Attribute *attribute, Datum datum, bool null);
extern Datum element_decode(const Attribute *attribute, Bytes bytes, bool *null,
							const Place *place);

#endif
