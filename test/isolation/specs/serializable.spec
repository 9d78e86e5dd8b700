# Write skew: each transaction counts the rows, and takes one away or adds one.

setup
{
	CREATE FOREIGN TABLE t (p int, c int, v int) SERVER clustore
		OPTIONS (partition_key 'p', clustering_key 'c', block_rows '2', gc_grace '0', auto_compact 'false');
	INSERT INTO t VALUES (1, 1, 1), (2, 1, 1);
	CREATE PROCEDURE compact() LANGUAGE sql AS $$ SELECT clustore.compact('t') $$;
}

teardown
{
	DROP FOREIGN TABLE t;
	DROP PROCEDURE compact();
}

session a
setup			{ BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_read		{ SELECT sum(v) FROM t WHERE p IN (1, 2); }
step a_update	{ UPDATE t SET v = 0 WHERE p = 1; }
step a_insert	{ INSERT INTO t VALUES (1, 2, 1); }
step a_load		{ INSERT INTO t SELECT 1, generate_series(2, 601), 1; }
step a_commit	{ COMMIT; }

session b
setup			{ BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_start	{ DO $$ BEGIN PERFORM FROM pg_am; END $$; }
step b_read		{ SELECT sum(v) FROM t WHERE p IN (1, 2); }
step b_delete	{ DELETE FROM t WHERE p = 2; }
step b_insert	{ INSERT INTO t VALUES (2, 2, 1); }
step b_load		{ INSERT INTO t SELECT 2, generate_series(2, 601), 1; }
step b_commit	{ COMMIT; }

session upkeep
step compact	{ CALL compact(); }

# One of the two fails, wherever the rows that they read and write are kept.
permutation a_read b_read a_update b_delete a_commit b_commit
permutation compact a_read b_read a_update b_delete a_commit b_commit
permutation compact a_read b_read a_insert b_insert a_commit b_commit
permutation a_read b_read a_load b_load a_commit b_commit
permutation a_read b_read compact a_insert b_load a_commit b_commit
permutation b_start a_read a_insert a_commit compact b_read b_insert b_commit
permutation b_start a_read a_load a_commit compact b_read b_insert b_commit

# With no cycle, neither does.
permutation a_read b_insert b_commit compact a_read a_insert a_commit
