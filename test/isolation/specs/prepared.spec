# A prepared transaction keeps its locks and its claim on what it wrote.

setup
{
	CREATE FOREIGN TABLE t (p int, c int, v int) SERVER clustore
		OPTIONS (partition_key 'p', clustering_key 'c', block_rows '2', gc_grace '0', auto_compact 'false');
	INSERT INTO t VALUES (1, 1, 0), (2, 1, 0);
}

teardown { DROP FOREIGN TABLE t; }

session a
setup			{ BEGIN; }
step write		{ UPDATE t SET v = v + 1 WHERE p = 1; INSERT INTO t VALUES (2, 2, 1); }
step compact	{ DO $$ BEGIN PERFORM clustore.compact('t'); END $$; }
step prepare	{ PREPARE TRANSACTION 'clustore_prepared'; }
step own_delete	{ DELETE FROM t WHERE p = 2; }
step commit		{ COMMIT PREPARED 'clustore_prepared'; }
step rollback	{ ROLLBACK PREPARED 'clustore_prepared'; }

session b
step try		{ SELECT v FROM t WHERE p = 1 FOR UPDATE NOWAIT; }
step add		{ UPDATE t SET v = v + 10 WHERE p = 1; }
step delete		{ DELETE FROM t WHERE p = 2; }
step rows		{ SELECT string_agg(t::text, ' ' ORDER BY p, c) AS rows FROM t; }

# The tester cannot tell that a step waits for a prepared transaction, hence NOWAIT.
permutation write prepare rows try commit add rows
permutation write compact prepare try rollback add rows
permutation write prepare delete commit rows
permutation write compact prepare own_delete commit rows
