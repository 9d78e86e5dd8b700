#!/usr/bin/env bash
# Runs the linters, and ends with the names of those that found fault.
#
#   test/lint.sh                  all of them
#   test/lint.sh CHECK FILE...    one of: format, shell, perl, layers, warnings, tidy

# shellcheck source=test/sandbox.sh
source "$(dirname "$0")/sandbox.sh"

chosen=("${@:2}")

# each FOLDER PATTERN COMMAND...: runs COMMAND, on every core, for each file that matches.
each() {
	if ((${#chosen[@]})); then
		printf '%s\n' "${chosen[@]}"
	else
		find "$1" \( -name .git -o -name build -o -name tmp_check \) -prune -o -type f -print
	fi | { grep -E "$2" || true; } | xargs -d '\n' -P "$(nproc)" -I {} "${@:3}"
}

check_format() {
	each . '\.[ch]$' clang-format --dry-run --Werror {}
}

check_shell() {
	each . '\.sh$|\.ci/run$' shellcheck --external-sources {}
}

check_perl() {
	each . '\.p[lm]$' perlcritic --quiet --verbose '%f:%l: %m (%p)\n' {}
}

# Without PostgreSQL's include path its headers cannot be found, and -MM names those of our other
# layers.
check_layers() {
	local headers
	headers=$(each src '^src/engine/.*\.[ch]$' gcc -Isrc -MM {}) || return
	! grep -oP '\S+\.h\b' <<<"$headers" | xargs -r realpath --relative-to=. | sort -u |
		grep -v '^src/engine/' | sed 's/^/the engine includes /' | grep .
}

check_warnings() {
	each src '\.c$' gcc "${cppflags[@]}" "${cflags[@]}" -Werror -S -o /dev/null {}
}

check_tidy() {
	each src '\.c$' clang-tidy --quiet {} -- "${cppflags[@]}" -std=gnu11 2>&1 |
		{ grep -v 'warnings\? generated\.$' || true; }
}

test/prerequisites.sh build lint
find_postgres
# PostgreSQL's headers become system headers, whose faults are not ours.
read -ra cppflags < <(make -s show-CPPFLAGS | sed 's|-I/|-isystem/|g')
read -ra cflags < <(make -s show-CFLAGS | sed 's/-MMD -MP//')

faulty=()
for check in ${1:-format shell perl layers warnings tidy}; do
	declare -F "check_$check" >/dev/null || die "unknown check \"$check\""
	echo "== $check"
	"check_$check" || faulty+=("$check")
done
((${#faulty[@]} == 0)) || die "failed: ${faulty[*]}"
