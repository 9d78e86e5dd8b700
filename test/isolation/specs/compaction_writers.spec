# A compaction holds up no reader or writer, and loses nothing that they did meanwhile.

setup
{
	CREATE FOREIGN TABLE t (p int, c int, v int) SERVER clustore
		OPTIONS (partition_key 'p', clustering_key 'c', block_rows '2', gc_grace '0', auto_compact 'false');
	INSERT INTO t VALUES (1, 1, 0), (1, 2, 0), (2, 1, 0);
	SELECT FROM clustore.flush('t');
	INSERT INTO t VALUES (1, 3, 0), (3, 1, 0), (4, 1, 0);
	DELETE FROM t WHERE p = 4;
}

teardown { DROP FOREIGN TABLE t; }

session k
step k_begin	{ BEGIN; }
step k_old		{ BEGIN ISOLATION LEVEL REPEATABLE READ; DO $$ BEGIN PERFORM FROM t; END $$; }
step k_compact	{ DO $$ BEGIN PERFORM clustore.compact('t'); END $$; }
step k_commit	{ COMMIT; }
step k_abort	{ ROLLBACK; }

session w
step begin		{ BEGIN; }
step insert		{ INSERT INTO t VALUES (1, 4, 4); }
step load		{ INSERT INTO t SELECT 5, generate_series(1, 600), 1; }
step update		{ UPDATE t SET v = v + 1 WHERE p = 1; }
step move		{ UPDATE t SET p = 4 WHERE p = 3; }
step slice		{ DELETE FROM t WHERE p = 1 AND c BETWEEN 2 AND 3; }
step delete		{ DELETE FROM t WHERE p = 2 AND v = 0; }
step claim		{ INSERT INTO t VALUES (1, 1, 9), (2, 1, 9) ON CONFLICT DO NOTHING; }
step late		{ SET clustore.write_timestamp = 5; INSERT INTO t VALUES (4, 2, 5); RESET clustore.write_timestamp; }
step cursor		{ DECLARE old CURSOR FOR SELECT p, c FROM t ORDER BY p DESC, c DESC; MOVE 1 IN old; }
step fetch		{ FETCH ALL FROM old; }
step flush		{ DO $$ BEGIN PERFORM clustore.flush('t'); END $$; }
step commit		{ COMMIT; }
step rows
{
	SELECT string_agg(t::text, ' ' ORDER BY p, c) FILTER (WHERE p < 5) AS rows,
		   count(*) FILTER (WHERE p = 5) AS loaded,
		   (SELECT count(*) FROM clustore.verify('t')) AS faults
	FROM t;
}

# Each kind of writer: within a compaction, around one, and astride its end.  All end alike.
permutation k_begin k_compact insert load update move slice delete claim rows k_commit rows
permutation k_begin k_compact insert load update move slice delete claim k_abort rows
permutation begin insert load update move slice delete claim k_compact commit k_compact rows
permutation k_begin k_compact begin insert load update k_commit move slice delete claim commit rows
permutation k_old insert load update move slice delete claim k_compact k_commit rows

# A tombstone stays while an unfinished write lies under it, or one that the compaction cannot see.
permutation begin late k_compact commit rows
permutation k_old late k_compact k_commit rows

permutation begin cursor k_compact fetch commit

# Upkeep takes turns, and cannot work from a snapshot whose sources have been replaced.
permutation k_begin k_compact insert flush k_commit rows
permutation k_old insert flush k_compact k_commit rows
