#!/usr/bin/env bash
# Plants faults in a copy of the engine, one at a time.  The quick tests must fail for each.
#
#   faults.sh FOLDER [NAME...]        FOLDER takes the copy and its build

set -euo pipefail
cd "$(dirname "$0")"

copy=$1/src
build=$1/build
chosen=" ${*:2} "
missed=0

run_model() {
	make -s SRC="$copy" OUT="$build" "$build/unit" || exit
	"$build/unit" model expired_run >"$build/log" 2>&1
}

# plant NAME FILE SOUND FAULTY: SOUND is text that FILE holds just once.
plant() {
	local file=engine/$2 source
	[[ $chosen == "  " || $chosen == *" $1 "* ]] || return 0
	source=$(<"../../src/$file")
	if [[ $source != *"$3"* || $source == *"$3"*"$3"* ]]; then
		echo "not ok - $1: $file does not hold \"$3\" just once"
		missed=$((missed + 1))
		return
	fi

	printf '%s\n' "${source/"$3"/"$4"}" >"$copy/$file"
	if run_model; then
		echo "not ok - $1 went unnoticed"
		missed=$((missed + 1))
	else
		echo "ok - $1 is found by $(grep -o -m 1 'TESTS=[^)]*' "$build/log")"
	fi
	cp "../../src/$file" "$copy/$file"
}

mkdir -p "$copy"
cp -R ../../src/engine "$copy"
if ! run_model; then
	cat "$build/log"
	exit 1
fi

plant reverse-merge-order read/merge.c \
	'clustering_compare(merge->schema, source->position, front.first->source->position)' \
	'bound_compare(source->position, front.first->source->position)'
plant reverse-run-start read/merge.c \
	'schema->reversed ? run->clustering.end : run->clustering.start' \
	'schema->reversed ? run->clustering.start : run->clustering.start'
plant reverse-merge-next read/merge.c \
	'clustering_compare(merge->schema, source->position, front.next)' \
	'bound_compare(source->position, front.next)'
plant reverse-marker-seek row/markers.c '(order == 0 && !backward)' '(order == 0 && (backward || true))'
plant reverse-stretch read/run_source.c \
	'bound_entering(rows.backward, limit.prefix)' 'bound_entering(false, limit.prefix)'
plant reverse-separator block/run_writer.c 'if (position.side == SIDE_AFTER)' 'if (false)'

plant tie-deletion row/row.c 'return a->state == CELL_DELETED;' 'return a->state == CELL_WRITTEN;'
plant tie-expiry row/row.c 'a->expiry > b->expiry' 'a->expiry < b->expiry'
plant tie-value row/row.c '(uint64_t) a.word > (uint64_t) b.word' 'a.word > b.word'
plant tie-cover row/row.c 'if (cell->time <= cover.time)' 'if (cell->time < cover.time)'
plant tie-element row/collection.c \
	'element->cell.time <= survivors->cover.time' 'element->cell.time < survivors->cover.time'
plant tie-later-write write/memtable.c 'ours->state = CELL_ABSENT;' 'continue;'
plant tie-pattern write/pattern.h 'cell->time = tick;' 'cell->time = tick - 1;'

plant purge-other-runs compact/compact.c 'rule.written_before = other->stats.oldest;' 'continue;'
plant purge-horizon row/row.h \
	'tombstone.time < rule.written_before' 'tombstone.time <= rule.written_before'
plant purge-expired-cell row/row.h ' && cell->time < rule.written_before' ''
plant purge-grace row/row.h 'tombstone.made <= rule.made_by' 'tombstone.made - 1 <= rule.made_by'
plant purge-dead-run compact/compact.c \
	'runs[i]->stats.oldest <= run->stats.newest' 'runs[i]->stats.oldest < run->stats.newest'
plant purge-dead-heads compact/compact.c '(a->heads > 0 && b->heads > 0) || ' ''

plant batch-expiry read/reader.c \
	'block->first_expiry <= reader->command->now' 'block->first_expiry < reader->command->now'
plant batch-cover read/merge.c 'block->oldest > cover' 'block->oldest >= cover'
plant batch-extremes read/filter.c 'operand <= most' 'operand < most'
plant leap read/merge.c 'run->stats.newest < merge->open.time' 'run->stats.oldest < merge->open.time'
plant open-tombstone block/run_writer.c 'writer->open = above;' ''

((missed == 0))
