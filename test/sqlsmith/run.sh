#!/usr/bin/env bash
# Sends sqlsmith's random statements to filled tables on a throwaway server, and fails if one of
# them crashes it or gets an internal error.
#
#   DURATION    in seconds (600)
#   SEED        repeats an earlier run, as far as timeouts allow
#
# The server's log, with each failed statement, is left in build/sqlsmith.

# shellcheck source=test/sandbox.sh
source "$(dirname "$0")/../sandbox.sh"

out=build/sqlsmith
seed=${SEED:-$RANDOM}

# An ordinary role, so that the functions which sqlsmith calls reach no file and no other session.
run_sqlsmith() {
	local status=0
	timeout "${DURATION:-600}" sqlsmith --verbose --exclude-catalog --seed="$seed" \
		--target="host=$PGHOST port=$PGPORT dbname=$PGDATABASE user=smith" 2>"$out/output" || status=$?
	((status == 124)) || die "sqlsmith stopped early: see $out/output"
}

# PostgreSQL calls a few ill-typed statements and random typmods internal errors, whatever tables
# they name.
list_faults() {
	awk '/PANIC|TRAP|terminated by signal/ { print }
		/^\[XX...\] (ERROR|FATAL)/ { fault = $0 }
		/^\[XX...\] LOCATION/ {
			if (fault && $NF !~ /^parse_/ && $3 !~ /^intervaltypmod(out|leastfield),/) print fault, "in", $NF
			fault = ""
		}' \
		"$out/server.log" | sort | uniq -c
}

test/prerequisites.sh sqlsmith
build_extension
create_sandbox
install_extension
create_cluster 'fsync = off' 'jit = off' "log_line_prefix = '[%e] '" 'log_error_verbosity = verbose' \
	"temp_file_limit = '1GB'"
rm -rf "$out"
start_server "$out/server.log"
sql --file=test/sqlsmith/tables.sql >/dev/null

echo "Running sqlsmith for ${DURATION:-600} seconds with SEED=$seed"
run_sqlsmith
echo "At least $(sed -n 's/^queries: //p' "$out/output" | tail -1 | grep . || echo 1) statements," \
	"of which $(grep -ac '^\[.....\] ERROR' "$out/server.log") were refused"
! list_faults | grep . || die "found faults: see $out/server.log"
echo "No crash and no internal error"
