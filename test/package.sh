#!/usr/bin/env bash
# Makes the packages, in build/, from the last commit.
#
#   test/package.sh dist      the source tarball, as PGXN takes it
#   test/package.sh deb       a Debian package for the PostgreSQL of PG_CONFIG
#   test/package.sh check     both; then installs each, and a git clone, and runs the README's first query

# shellcheck source=test/sandbox.sh
source "$(dirname "$0")/sandbox.sh"
umask 022

meta() {
	perl -MJSON::PP -0 -ne 'BEGIN { $field = shift } print decode_json($_)->{$field}' "$1" META.json
}

make_dist() {
	[[ -e .git ]] || die "packages are made from a git checkout"
	grep -qxF "default_version = '$version'" clustore_fdw.control ||
		die "META.json and clustore_fdw.control name different versions"
	git diff --quiet HEAD || echo "Changes that are not committed are left out." >&2
	mkdir -p build
	git archive --prefix="$release/" --output="$tarball" HEAD
	echo "$tarball"
}

# install_from FOLDER DESTDIR: the steps that a user takes in unpacked sources.
install_from() {
	make -s -C "$1" -j"$(nproc)"
	make -s -C "$1" install DESTDIR="$2"
}

# dpkg-shlibdeps wants to run in a source package, though it reads nothing from it.
library_dependencies() {
	mkdir "$1/debian"
	touch "$1/debian/control"
	(cd "$1" && dpkg-shlibdeps -O --warnings=0 "$2") | sed 's/^shlibs:Depends=//'
}

make_deb() {
	local work=$checkout/build/deb major package architecture library depends
	local tree=$work/tree
	major=$(make -s show-MAJORVERSION)
	package=postgresql-$major-clustore-fdw
	architecture=$(dpkg --print-architecture)
	library=$tree$("$PG_CONFIG" --pkglibdir)/clustore_fdw.so
	deb=$checkout/build/${package}_${version}_$architecture.deb

	rm -rf "$work"
	mkdir -p "$tree/DEBIAN" "$tree/usr/share/doc/$package"
	tar -xf "$tarball" -C "$work"
	install_from "$work/$release" "$tree"
	cp -R "$work/$release"/{README.md,docs} "$tree/usr/share/doc/$package"
	strip --strip-unneeded "$library"
	chmod -R go=u-w,g-s "$tree"
	depends=$(library_dependencies "$work" "$library")

	cat >"$tree/DEBIAN/control" <<-CONTROL
		Package: $package
		Version: $version
		Architecture: $architecture
		Maintainer: $(meta maintainer)
		Installed-Size: $(du -sk "$tree/usr" | cut -f1)
		Depends: postgresql-$major${depends:+, $depends}
		Section: database
		Priority: optional
		Description: $(meta abstract)
		$(meta description | fmt -w 78 | sed 's/^/ /')
	CONTROL
	dpkg-deb --root-owner-group --build "$tree" "$deb" >/dev/null
	rm -rf "$work"
	echo "$deb"
}

# apt judges the dependencies against this machine, and dpkg installs into the sandbox.
install_deb() {
	apt-get install --simulate -qq "$deb" >/dev/null
	mkdir -p "$sandbox/var/lib/dpkg"
	PATH=$PATH:/usr/sbin dpkg --root="$sandbox" --log=/dev/null --force-depends,not-root \
		--install "$deb" >"$sandbox/dpkg.log" 2>&1 || die "$(cat "$sandbox/dpkg.log")"
}

install_tarball() {
	tar -xf "$tarball" -C "$sandbox"
	install_from "$sandbox/$release" "$sandbox"
}

install_git() {
	git clone --quiet "file://$checkout" "$sandbox/clone"
	install_from "$sandbox/clone" "$sandbox"
}

# shellcheck disable=SC2016
first_query() {
	git show HEAD:README.md | awk '/^```/ && inside { done = 1 } inside && !done; /^```sql/ { inside = 1 }'
}

check_install() {
	create_sandbox
	"install_$1"
	give_to_server_user "$sandbox"
	create_cluster 'fsync = off'
	start_server "build/package-$1.log"
	first_query | sql --tuples-only | grep . || die "from $1, the README's first query gives no rows"
	[[ $(sql -Atc "SELECT extversion FROM pg_extension WHERE extname = 'clustore_fdw'") == "$version" ]] ||
		die "from $1, the README's first query does not create version $version"
	remove_sandbox
	echo "ok - installed from $1"
}

[[ ${1:-} =~ ^(dist|deb|check)$ ]] || die "usage: $0 dist|deb|check"
test/prerequisites.sh build package
find_postgres
version=$(meta version)
release=clustore_fdw-$version
tarball=$checkout/build/$release.tar.gz

make_dist
[[ $1 == dist ]] || make_deb
if [[ $1 == check ]]; then
	for source in deb tarball git; do
		check_install "$source"
	done
fi
