#!/usr/bin/env bash
# Runs the benchmark on a throwaway server; bench.pl lists the variables that steer it.

[[ -z ${DATA_FOLDER:-} || $DATA_FOLDER == /* ]] || DATA_FOLDER=$PWD/$DATA_FOLDER

# shellcheck source=test/sandbox.sh
source "$(dirname "$0")/../sandbox.sh"

# Every peer gets a cache that holds its data, and neither JIT nor parallel workers.
settings=('shared_buffers = 2GB' 'work_mem = 64MB' 'maintenance_work_mem = 512MB'
	'max_wal_size = 8GB' 'jit = off' 'max_parallel_workers_per_gather = 0')

test/prerequisites.sh build test
build_extension
create_sandbox
install_extension

if [[ -e $("$PG_CONFIG" --sharedir)/extension/timescaledb.control && ${PEERS:-timescale} == *timescale* ]]; then
	settings+=("shared_preload_libraries = 'timescaledb'" 'timescaledb.telemetry_level = off'
		'timescaledb.max_tuples_decompressed_per_dml_transaction = 0')
fi
create_cluster "${settings[@]}"
rm -f build/bench/server.log
start_server build/bench/server.log

# The server reads the generated rows from files.
umask 022
perl -I test/bench/lib test/bench/bench.pl "$sandbox" build/bench
