/*
 * name_list.h
 *	  The column lists of options: a, "B c" DESC
 */
#ifndef CLUSTORE_ENGINE_NAME_LIST_H
#define CLUSTORE_ENGINE_NAME_LIST_H

#include "engine/bytes.h"

typedef struct ListedName
{
	Bytes name; /* without its quotes; if it had none, the host folds its case */
	bool quoted;
	bool descending;
} ListedName;

/* Returns how many names there are, or 0 if the text is no such list. */
extern int name_list_parse(const char *text, bool allow_order, ListedName **names, Arena *arena);

#endif
