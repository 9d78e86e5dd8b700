# A DELETE spares the rows that it could not see.

setup
{
	CREATE FOREIGN TABLE t (p int, c int, s int OPTIONS (static 'true'), v int) SERVER clustore
		OPTIONS (partition_key 'p', clustering_key 'c', block_rows '2', gc_grace '0', auto_compact 'false');
	INSERT INTO t (p, c, v) VALUES (1, 1, 0), (1, 3, 0);
}

teardown { DROP FOREIGN TABLE t; }

session w
setup			{ BEGIN; }
step w_insert	{ INSERT INTO t (p, c, v) VALUES (1, 2, 1); }
step w_static	{ INSERT INTO t (p, c, s) VALUES (1, 3, 1); }
step w_load		{ INSERT INTO t (p, c, v) SELECT 1, 2, 1 FROM generate_series(1, 600) UNION ALL
				  SELECT 2, generate_series(1, 600), 1; }
step w_dated	{ SET LOCAL clustore.write_timestamp = 5; }
step w_undone	{ SAVEPOINT s; INSERT INTO t (p, c) VALUES (1, 9); ROLLBACK TO s; }
step w_commit	{ COMMIT; }

session d
step newer		{ INSERT INTO t VALUES (1, 4, 2, 2); }
step partition	{ DELETE FROM t WHERE p = 1; }
step range		{ DELETE FROM t WHERE p = 1 AND c > 0; }
step key		{ DELETE FROM t WHERE p = 1 AND c IN (2, 4); }
step filtered	{ DELETE FROM t WHERE p = 1 AND v IS NOT NULL; }
step dated		{ SET clustore.write_timestamp = 4000000000000000000; }
step compact	{ DO $$ BEGIN PERFORM clustore.compact('t'); END $$; }
step rows		{ SELECT string_agg(t::text, ' ' ORDER BY c) AS rows FROM t WHERE p = 1; }
teardown		{ RESET clustore.write_timestamp; }

# Row 2 survives, and rows that are newer than it go all the same.
permutation w_insert newer partition rows w_commit rows
permutation w_insert newer range compact w_commit compact rows
permutation w_insert newer key w_commit rows
permutation w_insert newer filtered w_commit rows
permutation w_load newer partition w_commit rows
permutation w_dated w_insert partition w_commit rows
permutation w_undone w_insert partition w_commit rows

# So do the cells of an upsert.
permutation w_static partition w_commit rows

# With a given write time, that alone decides, and its tombstone is kept while it may be needed.
permutation w_insert dated partition compact w_commit rows
