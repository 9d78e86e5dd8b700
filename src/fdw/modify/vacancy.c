/*
 * vacancy.c
 *	  Views that last from one key to the next, and the keys that they are wrong about.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "fdw/keymap.h"
#include "fdw/modify/vacancy.h"
#include "storage/write/locks.h"

struct Vacancies
{
	Mutation *mutation;
	MemoryContext context; /* the rest date from its last reset */
	Finder latest;
	Finder own;      /* under the transaction's snapshot; closed if that is the latest */
	KeyMap *touched; /* NULL while nothing is open */
	CommandId command;
	uint64 locks; /* the views were the latest after so many */
};

Vacancies *
vacancies_create(Mutation *mutation, MemoryContext context)
{
	Vacancies *vacancies = MemoryContextAllocZero(context, sizeof(Vacancies));

	vacancies->mutation = mutation;
	vacancies->context =
		AllocSetContextCreate(context, "clustore touched keys", ALLOCSET_DEFAULT_SIZES);
	return vacancies;
}

void
vacancies_close(Vacancies *vacancies)
{
	finder_close(&vacancies->latest);
	finder_close(&vacancies->own);
	vacancies->touched = NULL;
	MemoryContextReset(vacancies->context);
}

static void
reopen(Vacancies *vacancies)
{
	Table *table = vacancies->mutation->table;
	MemoryContext caller;

	vacancies_close(vacancies);
	caller = MemoryContextSwitchTo(vacancies->context);
	vacancies->latest = finder_open(view_open_with_own_writes(table, GetLatestSnapshot()));
	if (IsolationUsesXactSnapshot() &&
		!snapshots_show_same_commits(GetTransactionSnapshot(), vacancies->latest.view->snapshot))
		vacancies->own = finder_open(view_open_with_own_writes(table, GetTransactionSnapshot()));
	vacancies->touched = key_map_create(vacancies->context);
	vacancies->command = GetCurrentCommandId(false);
	MemoryContextSwitchTo(caller);
}

/* Any row may have written statics, and a trigger or the statement's WITH clause anything. */
static bool
may_miss_own_write(const Vacancies *vacancies)
{
	const Mutation *mutation = vacancies->mutation;

	return mutation->key.bare || vacancies->command != GetCurrentCommandId(false) ||
		   buffer_is_shared(mutation->buffer) ||
		   key_map_get(vacancies->touched, buf_bytes(&mutation->key.bytes), false);
}

static bool
has_room(const Vacancies *vacancies)
{
	return MemoryContextMemAllocated(vacancies->context, false) < (Size) work_mem * 1024;
}

KeyState
vacancies_claim(Vacancies *vacancies)
{
	const Table *table = vacancies->mutation->table;
	const RowKey *key = &vacancies->mutation->key;
	KeyState state;

	lock_partition(table, row_key_partition(key), LOCK_TO_WRITE);
	if (!vacancies->touched || may_miss_own_write(vacancies) || !has_room(vacancies) ||
		(vacancies->locks != locks_taken() &&
		 !snapshots_show_same_commits(vacancies->latest.view->snapshot, GetLatestSnapshot())))
		reopen(vacancies);
	vacancies->locks = locks_taken();

	state = finder_survey(&vacancies->latest, key);
	if (vacancies->own.view && state.taken != (finder_find(&vacancies->own, key).row != NULL))
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("could not serialize access due to concurrent update"));
	if (!state.taken)
		key_map_set(vacancies->touched, buf_bytes(&key->bytes), true);
	return state;
}

void
vacancies_note_deletion(Vacancies *vacancies, const RowKey *key)
{
	if (vacancies->touched)
		key_map_set(vacancies->touched, buf_bytes(&key->bytes), true);
}
