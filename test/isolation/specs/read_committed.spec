# Under READ COMMITTED, statements that read and then write wait, and then see the newest row.

setup
{
	CREATE FOREIGN TABLE t (p int, c int, v int) SERVER clustore
		OPTIONS (partition_key 'p', clustering_key 'c', block_rows '2', gc_grace '0', auto_compact 'false');
	INSERT INTO t VALUES (1, 1, 0), (1, 2, 0), (2, 1, 0);
}

teardown { DROP FOREIGN TABLE t; }

session a
setup			{ BEGIN; }
step a_add		{ UPDATE t SET v = v + 1 WHERE p = 1 AND c = 1; }
step a_delete	{ DELETE FROM t WHERE p = 1 AND c = 1; }
step a_move		{ UPDATE t SET c = 3 WHERE p = 1 AND c = 1; }
step a_leave	{ UPDATE t SET p = 0 WHERE p = 1 AND c = 1; }
step a_claim	{ INSERT INTO t VALUES (1, 3, 1) ON CONFLICT DO NOTHING; }
step a_lock		{ SELECT v FROM t WHERE p = 1 AND c = 1 FOR UPDATE; }
step a_commit	{ COMMIT; }
step a_abort	{ ROLLBACK; }

session b
step b_add		{ UPDATE t SET v = v + 10 WHERE p = 1 AND c = 1; }
step b_add_all	{ UPDATE t SET v = v + 10; }
step b_join		{ UPDATE t SET v = v + 10 FROM (VALUES (1), (1), (2)) u (n) WHERE p = n AND c = 1; }
step b_if_zero	{ DELETE FROM t WHERE p = 1 AND v = 0; }
step b_slice	{ DELETE FROM t WHERE p = 1 AND c >= 1 RETURNING c, v; }
step b_move		{ UPDATE t SET p = 1, c = 3 WHERE p = 2; }
step b_claim	{ INSERT INTO t VALUES (1, 1, 2), (1, 3, 2) ON CONFLICT DO NOTHING; }
step b_lock		{ SELECT c, v FROM t WHERE p = 1 ORDER BY c DESC FOR UPDATE; }
step rows		{ SELECT string_agg(t::text, ' ' ORDER BY p, c) AS rows FROM t; }

# No update is lost.
permutation a_add b_add a_commit rows
permutation a_add b_add a_abort rows
permutation a_add b_add_all a_commit rows
permutation a_add b_join a_commit rows
permutation a_lock b_add a_add a_commit rows
permutation a_add b_lock a_commit

# Conditions are tested on the newest row.
permutation a_add b_if_zero a_commit rows
permutation a_add b_slice a_commit rows

# A deleted row stays deleted, and one that moved is found under its new key.
permutation a_delete b_add a_commit rows
permutation a_move b_add a_commit rows
permutation a_move b_slice a_commit rows
permutation a_leave b_add_all a_commit rows

# A key goes to one taker.
permutation a_claim b_claim a_commit rows
permutation a_claim b_claim a_abort rows
permutation a_delete b_claim a_commit rows
permutation a_move b_claim a_commit rows
permutation a_move b_move a_commit rows
permutation a_claim b_move a_abort rows
