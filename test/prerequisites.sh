#!/usr/bin/env bash
# Installs the Debian packages that a job needs and this machine lacks.
#
#   test/prerequisites.sh build|test|lint|fuzz|package|debootstrap|sqlsmith ...

# shellcheck source=test/sandbox.sh
source "$(dirname "$0")/sandbox.sh"

pg_config=${PG_CONFIG:-pg_config}
missing=()

# need PACKAGE COMMAND...: PACKAGE is missing unless COMMAND succeeds.
need() {
	"${@:2}" >/dev/null 2>&1 || missing+=("$1")
}

has_header() {
	echo "#include <$1>" | gcc -E -
}

has_postgres_file() {
	test -e "$("$pg_config" "$1")/$2"
}

# "@" stands for PostgreSQL's major version, which apt may have to be asked for.
check_job() {
	case $1 in
	build)
		need make command -v make
		need gcc command -v gcc
		need libc6-dev has_header stdio.h
		need libzstd-dev has_header zstd.h
		need perl perl -MTest::More -e1
		need postgresql-@ has_postgres_file --bindir initdb
		need postgresql-server-dev-@ has_postgres_file --includedir-server postgres.h
		;;
	test)
		need libipc-run-perl perl -MIPC::Run -e1
		;;
	lint)
		need clang-format command -v clang-format
		need clang-tidy command -v clang-tidy
		need shellcheck command -v shellcheck
		need libperl-critic-perl command -v perlcritic
		;;
	fuzz)
		need clang command -v clang
		need libclang-rt-dev dpkg -s libclang-rt-dev
		;;
	package)
		need dpkg-dev command -v dpkg-shlibdeps
		need git command -v git
		;;
	sqlsmith)
		need sqlsmith command -v sqlsmith
		;;
	debootstrap)
		need debootstrap test -x /usr/sbin/debootstrap
		;;
	*)
		echo "$0: unknown job \"$1\"" >&2
		exit 2
		;;
	esac
}

apt_install() {
	as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 \
		apt-get install -qq --no-install-recommends --no-upgrade --no-remove "$@" >/dev/null
}

# The version that the machine has part of already, or else the distribution's own.
postgres_major() {
	local major
	major=$("$pg_config" --version 2>/dev/null | sed -n 's/^PostgreSQL \([0-9]*\).*/\1/p') || true
	: "${major:=$(find /usr/lib/postgresql -name initdb 2>/dev/null | cut -d/ -f5 | sort -n | tail -1)}"
	: "${major:=$(apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-\([0-9]*\)$/\1/p')}"
	echo "$major"
}

# Writes standard input to a file that lasts until this script ends, unless the file exists.
temporary_files=()
write_temporary() {
	[[ ! -e $1 ]] || return 0
	temporary_files+=("$1")
	trap 'as_root rm -f "${temporary_files[@]}"' EXIT
	as_root install -D -m "$2" /dev/stdin "$1"
}

for job; do
	check_job "$job"
done
((${#missing[@]})) || exit 0

if [[ $pg_config != pg_config && ${missing[*]} == *@* && $pg_config != /usr/lib/postgresql/* ]]; then
	echo "$0: PG_CONFIG=$pg_config names no PostgreSQL with a server and its headers" >&2
	exit 1
fi
if ! command -v apt-get >/dev/null || ! { ((EUID == 0)) || command -v sudo >/dev/null; }; then
	echo "$0: install the equivalent of these Debian packages: ${missing[*]//-@/}" >&2
	exit 1
fi

echo "Installing ${missing[*]//-@/}"
as_root apt-get update -qq || echo "$0: going on with the package lists at hand" >&2

# Debian's server package would create a cluster, and start every cluster that it finds.
write_temporary /usr/sbin/policy-rc.d 755 <<<$'#!/bin/sh\nexit 101'
write_temporary /etc/postgresql-common/createcluster.d/clustore_fdw.conf 644 \
	<<<'create_main_cluster = false'
apt_install "${missing[@]//@/$(postgres_major)}"
