# Locks cover a partition, and only partitions that a statement names or finds a row in.

setup
{
	CREATE FOREIGN TABLE t (p int, c int, v int) SERVER clustore
		OPTIONS (partition_key 'p', clustering_key 'c', block_rows '2', gc_grace '0', auto_compact 'false');
	INSERT INTO t VALUES (1, 1, 1), (1, 2, 1), (2, 1, 2), (3, 1, 3);
}

teardown { DROP FOREIGN TABLE t; }

session a
setup				{ BEGIN; SET LOCAL deadlock_timeout = '1 h'; }
step a_named		{ UPDATE t SET v = v + 10 WHERE p = 1 AND c = 1; }
step a_range		{ UPDATE t SET v = v + 10 WHERE p < 2; }
step a_filter		{ DELETE FROM t WHERE v = 1; }
step a_expression	{ UPDATE t SET v = v + 10 WHERE abs(v) = 1; }
step a_join			{ UPDATE t SET v = v + 10 FROM generate_series(1, (SELECT 1)) n WHERE p = n; }
step a_third		{ UPDATE t SET v = v + 10 WHERE p = 3; }
step a_share		{ SELECT c FROM t WHERE p = 1 AND c = 1 FOR SHARE; }
step a_job			{ SELECT p FROM t ORDER BY p, c LIMIT 1 FOR UPDATE SKIP LOCKED; }
step a_save			{ SAVEPOINT s; }
step a_undo			{ ROLLBACK TO s; }
step a_commit		{ COMMIT; }

session b
setup				{ BEGIN; SET LOCAL deadlock_timeout = '10 ms'; }
step b_others
{
	UPDATE t SET v = v + 100 WHERE p >= 2;
	DELETE FROM t WHERE v % 100 = 2;
	INSERT INTO t VALUES (4, 1, 4) ON CONFLICT DO NOTHING;
}
step b_third		{ UPDATE t SET v = v + 100 WHERE p = 3; }
step b_neighbour	{ UPDATE t SET v = v + 100 WHERE p = 1 AND c = 2; }
step b_share		{ SELECT c FROM t WHERE p = 1 AND c = 2 FOR SHARE NOWAIT; }
step b_nowait		{ SELECT p FROM t WHERE v < 3 FOR UPDATE NOWAIT; }
step b_elsewhere	{ SELECT p FROM t WHERE v = 3 FOR UPDATE NOWAIT; }
step b_job			{ SELECT p FROM t ORDER BY p, c LIMIT 1 FOR UPDATE SKIP LOCKED; }
step b_commit		{ COMMIT; }
step rows			{ SELECT string_agg(t::text, ' ' ORDER BY p, c) AS rows FROM t; }

# Side by side.
permutation a_named b_others b_commit a_commit rows
permutation a_range b_others b_commit a_commit rows
permutation a_filter b_others b_commit a_commit rows
permutation a_expression b_others b_commit a_commit rows
permutation a_join b_others b_commit a_commit rows

# Another row of the same partition waits, until a savepoint gives the lock back.
permutation a_named b_neighbour a_commit b_commit rows
permutation a_save a_named b_neighbour a_undo b_commit a_commit rows

permutation a_share b_share b_neighbour a_commit b_commit
permutation a_named b_elsewhere b_nowait a_commit b_commit
permutation a_job b_job a_third a_commit b_commit

# A deadlock is found like any other.
permutation a_named b_third a_third(b_neighbour) b_neighbour(*) b_commit a_commit rows
