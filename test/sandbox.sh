# shellcheck shell=bash
# A sandbox is a temporary folder with a relocated copy of PostgreSQL and the extension installed
# in that copy.  Its servers listen on a socket inside it, and on nothing else.
#
# Source this file; it leaves the caller in the checkout's root.

set -euo pipefail

cd "$(dirname "${BASH_SOURCE[0]}")/.."
checkout=$PWD
sandbox=
initdb_options=()

# Neither a calling make's flags nor the user's connection settings may reach what runs here.
unset MAKEFLAGS MAKELEVEL MFLAGS
for name in "${!PG@}"; do
	[[ $name == PG_CONFIG || $name == PG_TEST_* ]] || unset "$name"
done

die() {
	echo "${0##*/}: $*" >&2
	exit 1
}

as_root() {
	if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# PostgreSQL refuses to run as root.  "nobody" can harm no cluster, which "postgres" could.
as_server_user() {
	if ((EUID == 0)); then
		HOME=$sandbox USER=nobody LOGNAME=nobody \
			setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "$@"
	else
		"$@"
	fi
}

give_to_server_user() {
	((EUID != 0)) || chown -R nobody: "$@"
}

# Writes a tar archive of the checkout, without what was built in it.
pack_checkout() {
	tar -c --exclude=./.git --exclude=./build --exclude='*.[od]' --exclude='*.so' .
}

# Pins PG_CONFIG down before the sandbox's own pg_config, which has no headers, enters PATH.
find_postgres() {
	PG_CONFIG=$("${PG_CONFIG:-pg_config}" --bindir)/pg_config
	export PG_CONFIG
}

build_extension() {
	test/prerequisites.sh build
	find_postgres
	mkdir -p build
	if [[ $(cat build/pg_config 2>/dev/null) != "$("$PG_CONFIG")" ]]; then
		make -s clean
		"$PG_CONFIG" >build/pg_config
	fi
	make -s -j"$(nproc)"
}

# PostgreSQL finds its libraries and scripts relative to its programs, so the layout is kept.
copy_postgres() {
	local bindir
	bindir=$("$PG_CONFIG" --bindir)
	tar -chP --exclude=bitcode --exclude='clustore_fdw*' --transform='s,^/,,' \
		"$bindir"/{postgres,initdb,psql,pg*,{create,drop}{db,user},vacuumdb} \
		"$("$PG_CONFIG" --pkglibdir)" "$("$PG_CONFIG" --sharedir)" | tar -x -C "$sandbox"
}

install_extension() {
	make -s install DESTDIR="$sandbox"
	give_to_server_user "$sandbox"
}

enter_sandbox() {
	sandbox=$1
	PATH=$sandbox$("$PG_CONFIG" --bindir):$PATH
	export PGHOST=$sandbox PGPORT=5432 PGUSER=postgres PGDATABASE=postgres
}

# A socket's path is limited to about a hundred bytes, and the server's user must reach it.
temporary_root() {
	local root=${TMPDIR:-/tmp}
	if [[ $root =~ ^/[[:alnum:]/._-]{1,40}$ ]] && as_server_user test -x "$root"; then
		echo "${root%/}"
	else
		echo /tmp
	fi
}

# Makes a sandbox without the extension, which is removed when the calling script ends.
create_sandbox() {
	trap remove_sandbox EXIT
	trap 'exit 129' HUP
	trap 'exit 130' INT
	trap 'exit 141' PIPE
	trap 'exit 143' TERM
	enter_sandbox "$(mktemp -d "$(temporary_root)/clustore.XXXXXX")"
	copy_postgres
}

# Stops every server in the sandbox.  A stale pid file may name someone else's process.
stop_servers() {
	local file
	while read -r file; do
		if grep -qsF "$sandbox/" "/proc/$(head -1 "$file")/cmdline"; then
			(cd / && as_server_user pg_ctl stop -s -m "$1" -D "${file%/*}") || true
		fi
	done < <(find "$sandbox" -name postmaster.pid 2>/dev/null)
}

remove_sandbox() {
	trap '' HUP INT PIPE TERM
	[[ -n $sandbox ]] || return 0
	stop_servers immediate
	rm -rf "$sandbox"
}

# create_cluster SETTING...: each SETTING is a line for postgresql.conf.
create_cluster() {
	(cd / && LC_ALL=C as_server_user initdb --no-sync --auth=trust --username=postgres \
		--encoding=UTF8 --no-locale "${initdb_options[@]}" "$sandbox/data" >/dev/null)
	printf '%s\n' "listen_addresses = ''" "unix_socket_directories = '$sandbox'" "port = $PGPORT" \
		"timezone = 'UTC'" "$@" >>"$sandbox/data/postgresql.conf"
}

# start_server LOG: the log is opened here, as the server's user may have no way to it.
start_server() {
	mkdir -p "$(dirname "$1")"
	if ! (cd / && LC_ALL=C as_server_user pg_ctl start -s -D "$sandbox/data") >>"$1" 2>&1 </dev/null; then
		tail "$1" >&2
		die "the server did not start; its log is $checkout/$1"
	fi
}

sql() {
	psql --no-psqlrc --quiet --set=ON_ERROR_STOP=1 "$@"
}
