#!/usr/bin/env bash
# Builds the extension and runs its tests against a private copy of PostgreSQL.
#
#   test/run.sh                       every suite
#   test/run.sh regress,isolation     some of: unit, regress, isolation, tap
#   test/run.sh tap 010_dump ...      some tests of one suite
#
# CLUSTORE_LONG=1 selects the long forms.  Results, diffs and logs are left in build/SUITE.

# shellcheck source=test/sandbox.sh
source "$(dirname "$0")/sandbox.sh"
shopt -s nullglob

passed=0
failed=0
failed_suites=()

# tally SUITE STATUS PASSED FAILED: a suite that broke off has failed, whatever it had counted.
tally() {
	local failures=$(($2 != 0 && $4 == 0 ? 1 : $4))
	passed=$((passed + $3))
	failed=$((failed + failures))
	((failures == 0)) || failed_suites+=("build/$1")
}

count() {
	cat "${@:2}" </dev/null | grep -acE "$1" || true
}

run_unit() {
	local log=build/unit/output status=0 target=check
	[[ -z ${CLUSTORE_LONG:-} ]] || target=long
	make -s -j"$(nproc)" -C test/unit "$target" 2>&1 | tee "$log" |
		{ grep -av '^ok\b' || true; } || status=$?
	tally unit "$status" "$(count '^ok\b' "$log")" "$(count '^not ok\b' "$log")"
}

# run_with_server SUITE VARIABLE DRIVER TEST...: what "make installcheck" does for the Makefile's
# VARIABLE.
run_with_server() {
	local out=build/$1 driver=$pgxs_src/test/$3 tests=("${@:4}") options status=0
	((${#tests[@]})) || read -ra tests < <(make -s "show-$2")
	((${#tests[@]})) || return 0
	read -ra options < <(make -s "show-$2_OPTS")

	[[ -d $sandbox/data ]] || create_cluster 'max_prepared_transactions = 10' 'fsync = off' \
		"log_line_prefix = '%m [%p] %a '"
	start_server "$out/server.log"
	"$driver" --bindir= --outputdir="$out" "${options[@]}" "${tests[@]}" 2>&1 | tee "$out/output" |
		{ grep -aE '^(test |(not )?ok )|^(Bail|diff|pg_|psql|ERROR)' || true; } || status=$?
	stop_servers fast

	[[ ! -s $out/regression.diffs ]] || head -n 100 "$out/regression.diffs"
	tally "$1" "$status" "$(count '\.\.\. ok |^ok ' "$out/output")" \
		"$(count '\.\.\. FAILED |^not ok ' "$out/output")"
}

run_regress() {
	run_with_server regress REGRESS regress/pg_regress "$@"
}

run_isolation() {
	run_with_server isolation ISOLATION isolation/pg_isolation_regress "$@"
}

# TAP tests start servers themselves, so they run as the server's user, who may be unable to read
# the checkout.  They get a copy of it, with any sample data in the same place beside it.
copy_checkout() {
	mkdir -p "$1" "$sandbox/tmp"
	pack_checkout | tar -x -C "$1"
	if [[ -d ../shared/data ]]; then
		mkdir -p "$1/../shared"
		cp -RL --no-preserve=mode ../shared/data "$1/../shared"
	fi
	give_to_server_user "$sandbox"
}

run_tap() {
	local copy=$sandbox/checkout out=build/tap files=() name status=0
	for name; do
		files+=("test/t/$name.pl")
	done
	(($#)) || files=(test/t/*.pl)
	((${#files[@]})) || return 0

	copy_checkout "$copy"
	(cd "$copy" && as_server_user env -u PGUSER -u PGDATABASE TMPDIR="$sandbox/tmp" \
		TESTDIR="$copy" TESTDATADIR="$copy/tmp_check" TESTLOGDIR="$copy/tmp_check/log" \
		PG_REGRESS="$sandbox$pgxs_src/test/regress/pg_regress" top_builddir="$copy" \
		PERL_TEST_HARNESS_DUMP_TAP="$copy/tmp_check/tap" \
		prove --norc --timer --jobs 2 -I "$sandbox$pgxs_src/test/perl" -I test/t/lib "${files[@]}") 2>&1 |
		tee "$out/output" || status=$?
	stop_servers immediate

	[[ ! -d $copy/tmp_check/log ]] || cp -R "$copy/tmp_check/log" "$out"
	# A file that dies counts as one failure.
	local streams=("$copy"/tmp_check/tap/test/t/*)
	tally tap "$status" "$(count '^ok [0-9]+($| [^#])' "${streams[@]}")" \
		$(($(count '^not ok [^#]*($|# [^T])' "${streams[@]}") + $(count 'Wstat.*Failed: 0\)' "$out/output")))
}

IFS=, read -ra suites <<<"${1:-unit,regress,isolation,tap}"
tests=("${@:2}")
tests=("${tests[@]##*/}")
tests=("${tests[@]%.*}")
for suite in "${suites[@]}"; do
	[[ $suite =~ ^(unit|regress|isolation|tap)$ ]] ||
		die "unknown suite \"$suite\": choose from unit, regress, isolation and tap"
done

test/prerequisites.sh build test
if [[ ${suites[*]} != unit ]]; then
	build_extension
	pgxs_src=$(dirname "$("$PG_CONFIG" --pgxs)")/..
	create_sandbox
	install_extension
fi

for suite in "${suites[@]}"; do
	echo "== $suite"
	rm -rf "build/$suite"
	mkdir -p "build/$suite"
	"run_$suite" "${tests[@]}"
done

((failed == 0)) || echo "Results and logs: ${failed_suites[*]}"
echo "$passed passed, $failed failed"
((failed == 0 && passed > 0))
