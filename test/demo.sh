#!/usr/bin/env bash
# Shows clustore at work on a throwaway server.
#
#   test/demo.sh            with generated data
#   test/demo.sh FOLDER     with a folder of "timestamp,value" CSV files, one series each

folder=${1:-}
[[ -z $folder || $folder == /* ]] || folder=$PWD/$folder

# shellcheck source=test/sandbox.sh
source "$(dirname "$0")/sandbox.sh"

echo "Building, and starting a throwaway server"
build_extension
create_sandbox
install_extension
create_cluster 'fsync = off' 'jit = off'
rm -rf build/demo
start_server build/demo/server.log

rows=$sandbox/rows.tsv
if [[ -n $folder ]]; then
	perl test/demo/series.pl "$folder" >"$rows" || exit 1
else
	sql --file=test/demo/generate.sql >"$rows"
fi
give_to_server_user "$rows"
sql --pset=pager=off --set=rows="$rows" --file=test/demo/demo.sql
