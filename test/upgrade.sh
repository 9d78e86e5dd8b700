#!/usr/bin/env bash
# Carries tables from an older PostgreSQL to that of PG_CONFIG, by a dump and by pg_upgrade.
#
#   test/upgrade.sh OLD_BINDIR      the older installation must have the extension
#
# What was read on each side, and the logs, are left in build/upgrade.

old_bindir=$(realpath "${1:?usage: $0 OLD_BINDIR}")
# shellcheck source=test/sandbox.sh
source "$(dirname "$0")/sandbox.sh"

out=build/upgrade
# pg_upgrade needs both sides to agree on this, and its default differs between versions.
initdb_options=(--data-checksums)

save_contents() {
	sql --no-align --tuples-only --file=test/upgrade/contents.sql >"$out/$1.txt"
}

# Compares the running server's tables with the old server's, and stops it.
check_contents() {
	save_contents "$1"
	cmp "$out/old.txt" "$out/$1.txt" || die "rows or digests differ after $1"
	sql --command="SELECT clustore.compact('messages'), clustore.compact('keys')" >/dev/null
	save_contents "$1-compacted"
	cmp "$out/old.txt" "$out/$1-compacted.txt" || die "rows or digests differ after $1 and a compaction"
	pg_dump --file="$out/$1.sql"
	grep -q '^public.messages.clustore:' "$out/$1.sql" || die "dumps lack the rows after $1"
	sql --file=test/upgrade/use.sql
	echo "ok - $(wc -l <"$out/$1.txt") lines read the same after $1 from $(<"$sandbox/old/PG_VERSION")" \
		"to $(<"$sandbox/data/PG_VERSION")"
	stop_servers fast
	rm -r "$sandbox/data"
}

build_extension
create_sandbox
install_extension
rm -rf "$out"

PATH=$old_bindir:$PATH create_cluster 'fsync = off'
PATH=$old_bindir:$PATH start_server "$out/old.log"
sql --command='CREATE EXTENSION clustore_fdw' --file=test/upgrade/fill.sql >/dev/null
save_contents old
pg_dump --file="$sandbox/dump.sql"
stop_servers fast
mv "$sandbox/data" "$sandbox/old"

create_cluster 'fsync = off'
start_server "$out/dump.log"
sql --file="$sandbox/dump.sql" >/dev/null
check_contents dump

create_cluster 'fsync = off'
(cd "$sandbox" && as_server_user pg_upgrade --no-sync --old-bindir="$old_bindir" \
	--old-datadir="$sandbox/old" --new-datadir="$sandbox/data") >"$out/pg_upgrade.output" 2>&1 || {
	cp -R "$sandbox/data/pg_upgrade_output.d" "$out"
	die "pg_upgrade failed: $(tail "$out/pg_upgrade.output")"
}
start_server "$out/pg_upgrade.log"
check_contents pg_upgrade
