# Readers and plain inserts wait for nobody.  Where writes race, the later wins, cell by cell.

setup
{
	CREATE FOREIGN TABLE t (p int, c int, x text, y text, tags int[] OPTIONS (collection 'set')) SERVER clustore
		OPTIONS (partition_key 'p', clustering_key 'c', block_rows '2', gc_grace '0', auto_compact 'false');
	INSERT INTO t VALUES (1, 1, 'old', 'old');
}

teardown { DROP FOREIGN TABLE t; }

session a
setup			{ BEGIN; }
step a_insert	{ INSERT INTO t VALUES (1, 1, 'a', 'a', ARRAY[1]); }
step a_update	{ UPDATE t SET x = 'a', y = 'a' WHERE p = 1; }
step a_delete	{ DELETE FROM t; }
step a_commit	{ COMMIT; }

session b
step b_insert	{ INSERT INTO t (p, c, x) VALUES (1, 1, 'b'); }
step b_update	{ UPDATE t SET x = 'b', tags = tags || 2 WHERE p = 1; }
step b_claim	{ INSERT INTO t VALUES (1, 2, 'b') ON CONFLICT DO NOTHING; }
step rows		{ SELECT string_agg(t::text, ' ' ORDER BY p, c) AS rows FROM t; }

# What counts is when a statement wrote, not when it committed.
permutation a_insert rows b_insert a_commit rows
permutation a_insert b_update b_claim a_commit rows
permutation a_update rows b_insert a_commit rows
permutation a_delete rows b_insert a_commit rows
permutation b_insert a_update a_commit rows
