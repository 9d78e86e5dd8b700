# Above READ COMMITTED, a transaction keeps its snapshot, and fails rather than lose an update.

setup
{
	CREATE FOREIGN TABLE t (p int, c int, s int OPTIONS (static 'true'), v int,
							tags int[] OPTIONS (collection 'set')) SERVER clustore
		OPTIONS (partition_key 'p', clustering_key 'c', block_rows '2', gc_grace '0', auto_compact 'false');
	INSERT INTO t (p, c, v) VALUES (1, 1, 0), (1, 3, 0), (2, 1, 0);
}

teardown { DROP FOREIGN TABLE t; }

session a
setup			{ BEGIN ISOLATION LEVEL REPEATABLE READ; }
step a_start	{ DO $$ BEGIN PERFORM FROM t; END $$; }
step a_look		{ SELECT string_agg(t::text, ' ' ORDER BY p, c) AS rows FROM t; }
step a_add		{ UPDATE t SET v = v + 1 WHERE p = 1 AND c = 1; }
step a_if_zero	{ UPDATE t SET v = 1 WHERE v = 0; }
step a_delete	{ DELETE FROM t WHERE p = 1; }
step a_lock		{ SELECT c FROM t WHERE p = 1 ORDER BY c DESC FOR UPDATE; }
step a_claim	{ INSERT INTO t (p, c, v) VALUES (1, 2, 1) ON CONFLICT DO NOTHING; }
step a_move		{ UPDATE t SET c = 2 WHERE p = 1 AND c = 1; }
step a_commit	{ COMMIT; }

session b
step b_begin	{ BEGIN; }
step b_add		{ UPDATE t SET v = v + 10 WHERE p = 1 AND c = 1; }
step b_other	{ UPDATE t SET v = v + 10 WHERE p = 1 AND c = 3; }
step b_upsert	{ INSERT INTO t (p, c, v) VALUES (1, 1, 10); }
step b_static	{ INSERT INTO t (p, s) VALUES (1, 5); }
step b_tag		{ UPDATE t SET tags = tags || 1 WHERE p = 1 AND c = 1; }
step b_delete	{ DELETE FROM t WHERE p = 1 AND c < 2; }
step b_new		{ INSERT INTO t (p, c, v) VALUES (1, 2, 10); }
step b_compact	{ DO $$ BEGIN PERFORM clustore.compact('t'); END $$; }
step b_commit	{ COMMIT; }
step b_abort	{ ROLLBACK; }
step rows		{ SELECT string_agg(t::text, ' ' ORDER BY p, c) AS rows FROM t; }

permutation a_look b_add b_new b_delete b_compact a_look a_commit

# Each of these fails.
permutation a_start b_begin b_add a_add b_commit a_commit
permutation a_start b_add a_if_zero a_commit
permutation a_start b_upsert a_add a_commit
permutation a_start b_static a_delete a_commit
permutation a_start b_tag a_lock a_commit
permutation a_start b_add b_compact a_delete a_commit
permutation a_start b_delete b_compact a_add a_commit
permutation a_start b_new a_claim a_commit
permutation a_start b_new a_move a_commit

# None of these does.
permutation a_start b_begin b_add a_add b_abort a_add a_commit rows
permutation a_start b_other b_compact a_add a_add a_commit rows
permutation a_start b_new a_lock a_if_zero a_delete a_look a_commit rows
