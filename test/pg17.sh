#!/usr/bin/env bash
# Tests on PostgreSQL 17, in a Debian trixie root that is made once and kept outside the checkout.
#
#   test/pg17.sh                  every suite, then a dump and a pg_upgrade from this machine's version
#   test/pg17.sh upgrade          the dump and the pg_upgrade alone
#   test/pg17.sh COMMAND...       in a copy of the checkout: "make -s", "test/run.sh regress"
#
# Results are left in build/pg17.  CLUSTORE_PG17_ROOT chooses where the root is kept.

# shellcheck source=test/sandbox.sh
source "$(dirname "$0")/sandbox.sh"

root=${CLUSTORE_PG17_ROOT:-/var/cache/clustore_fdw/trixie}
# Each checkout has a folder of its own in the root, where its objects last from run to run.
home=/srv/$(cksum <<<"$checkout" | cut -d' ' -f1)

# The mounts and the processes end with the command, whatever becomes of it.
in_root() {
	# shellcheck disable=SC2016
	as_root unshare --mount --pid --fork --kill-child sh -ec '
		mount -t proc proc "$0/proc"
		mount --rbind /dev "$0/dev"
		exec chroot "$0" "$@"' "$root" \
		env -i -C "$home/checkout" PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 \
		${http_proxy:+"http_proxy=$http_proxy"} ${CLUSTORE_LONG:+CLUSTORE_LONG=1} "$@"
}

debian_mirror() {
	# shellcheck disable=SC2016
	apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

bootstrap() {
	local mirror
	test/prerequisites.sh debootstrap
	[[ -n $(debian_mirror) ]] || as_root apt-get update -qq
	mirror=$(debian_mirror)
	[[ -n $mirror ]] || die "apt's configuration names no Debian mirror"

	echo "Making a Debian trixie root in $root"
	as_root mkdir -p "$root"
	as_root unshare --mount debootstrap --variant=minbase trixie "$root" "$mirror" >/dev/null
	as_root touch "$root/.complete"
}

send_checkout() {
	as_root mkdir -p "$root$home/checkout"
	as_root find "$root$home/checkout" -type f ! -name '*.[od]' ! -name pg_config -delete
	as_root touch "$root$home/sending"
	pack_checkout | as_root tar -x -C "$root$home/checkout"
	# A file that changed during the last run can be older than the object that was made without it.
	[[ ! -e $root$home/sent ]] ||
		as_root find "$root$home/checkout" -name '*.[ch]' -newer "$root$home/sent" -exec touch {} +
	as_root mv "$root$home/sending" "$root$home/sent"
	[[ ! -d ../shared/data ]] || tar -ch -C .. shared/data | as_root tar -x -C "$root$home"
}

# This machine's PostgreSQL runs in the root once it has the libraries that the root lacks.
send_old_postgres() {
	local old=$root$home/old library
	build_extension
	create_sandbox
	install_extension

	as_root rm -rf "$old"
	as_root cp -R "$sandbox" "$old"
	as_root install -d -m 755 "$old" "$old/libraries"
	while read -r library; do
		[[ -e $root$library ]] || as_root cp "$library" "$old/libraries"
	done < <(ldd "$sandbox$("$PG_CONFIG" --bindir)"/* | awk '$2 == "=>" { print $3 }' | sort -u)
}

upgrade() {
	send_old_postgres
	in_root LD_LIBRARY_PATH="$home/old/libraries" test/upgrade.sh "$home/old$("$PG_CONFIG" --bindir)"
}

fetch_results() {
	rm -rf build/pg17
	mkdir -p build/pg17
	[[ ! -d $root$home/checkout/build ]] ||
		as_root tar -c -C "$root$home/checkout/build" . | tar -x -C build/pg17
}

[[ -e $root/.complete ]] || bootstrap
send_checkout
in_root test/prerequisites.sh build test

status=0
if [[ $* != upgrade ]]; then
	in_root "${@:-test/run.sh}" || status=$?
fi
if [[ ${*:-upgrade} == upgrade ]]; then
	upgrade || status=$?
fi
fetch_results
exit "$status"
