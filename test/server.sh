#!/usr/bin/env bash
# A scratch server with this checkout's build, for trying things by hand.
#
#   test/server.sh start          build, and start a server with the extension created
#   test/server.sh restart        build again and restart, keeping the data
#   test/server.sh psql ARG...    connect
#   test/server.sh env            print the settings for other clients: eval "$(test/server.sh env)"
#   test/server.sh stop           stop, and remove the data
#
# The server's log is build/server.log.

caller=$PWD
# shellcheck source=test/sandbox.sh
source "$(dirname "$0")/sandbox.sh"

link=build/server
log=build/server.log

attach() {
	[[ -d $link/data ]] || die "no scratch server: run \"$0 start\""
	find_postgres
	enter_sandbox "$(readlink "$link")"
}

start() {
	[[ ! -d $link/data ]] || die "there is a scratch server already: use \"restart\" or \"stop\""
	build_extension
	create_sandbox
	install_extension
	create_cluster 'max_prepared_transactions = 10'
	rm -f "$log"
	start_server "$log"
	ln -sfn "$sandbox" "$link"
	trap - EXIT
	sql -c 'CREATE EXTENSION clustore_fdw'
}

restart() {
	build_extension
	attach
	stop_servers fast
	install_extension
	start_server "$log"
}

case ${1:-} in
start)
	start
	;;
restart)
	if [[ -d $link/data ]]; then restart; else start; fi
	;;
psql)
	attach
	cd "$caller"
	exec psql "${@:2}"
	;;
env)
	attach
	printf 'export PATH=%q PGHOST=%q PGPORT=%q PGUSER=%q PGDATABASE=%q\n' \
		"$PATH" "$PGHOST" "$PGPORT" "$PGUSER" "$PGDATABASE"
	# That PATH leads to a pg_config with no headers, which a later build must not find.
	printf 'export PG_CONFIG=%q\n' "$PG_CONFIG"
	;;
stop)
	if [[ -d $link/data ]]; then
		attach
		remove_sandbox
	fi
	rm -f "$link"
	;;
*)
	die "usage: $0 start|restart|psql|env|stop"
	;;
esac
