/*
 * recall.c
 *	  Keeping lists of runs, each until it is outdated and no read uses it.
 */
#include "postgres.h"

#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/memutils.h"

#include "storage/store/editions.h"
#include "storage/store/recall.h"

/* In a context of its own. */
typedef struct KeptRuns
{
	Edition edition;
	RunList runs;
	int users; /* the hash table is one */
} KeptRuns;

typedef struct RecallEntry
{
	Oid part;
	KeptRuns *kept;
} RecallEntry;

static HTAB *entries;

static void
release(void *argument)
{
	KeptRuns *kept = argument;

	if (--kept->users == 0)
		MemoryContextDelete(GetMemoryChunkContext(kept));
}

static void
forget(Oid part)
{
	RecallEntry *entry = hash_search(entries, &part, HASH_FIND, NULL);

	if (!entry)
		return;
	release(entry->kept);
	hash_search(entries, &part, HASH_REMOVE, NULL);
}

/* TRUNCATE and DROP change no edition, but come this way. */
static void
invalidate(Datum argument, Oid part)
{
	HASH_SEQ_STATUS scan;
	RecallEntry *entry;

	if (OidIsValid(part))
	{
		forget(part);
		return;
	}
	hash_seq_init(&scan, entries);
	while ((entry = hash_seq_search(&scan)))
		forget(entry->part);
}

void
recall_init(void)
{
	HASHCTL control = {.keysize = sizeof(Oid), .entrysize = sizeof(RecallEntry)};

	entries = hash_create("clustore lists of runs", 16, &control, HASH_ELEM | HASH_BLOBS);
	CacheRegisterRelcacheCallback(invalidate, 0);
}

static RecallEntry *
keep_runs(Table *table, Oid part, Snapshot snapshot, Edition edition)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "clustore runs", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	KeptRuns *kept = palloc(sizeof(KeptRuns));
	RecallEntry *entry;

	*kept = (KeptRuns){edition, runs_list(table, snapshot), 1};
	MemoryContextSwitchTo(caller);

	forget(part);
	entry = hash_search(entries, &part, HASH_ENTER, NULL);
	entry->kept = kept;
	MemoryContextSetParent(context, CacheMemoryContext);
	return entry;
}

RunList
runs_recall(Table *table, Snapshot snapshot)
{
	Oid part = store_ids(table)->runs;
	Edition edition = edition_of(part, snapshot);
	MemoryContextCallback *callback;
	RecallEntry *entry;

	if (edition == NO_EDITION)
		return runs_list(table, snapshot);
	entry = hash_search(entries, &part, HASH_FIND, NULL);
	if (!entry || entry->kept->edition != edition)
		entry = keep_runs(table, part, snapshot, edition);

	callback = palloc(sizeof(MemoryContextCallback));
	*callback = (MemoryContextCallback){.func = release, .arg = entry->kept};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, callback);
	entry->kept->users++;
	return entry->kept->runs;
}
