-- Expiry.
\getenv source PG_ABS_SRCDIR
\set include :source /sql/include/play.sql
\i :include

CALL define($$p int, c int, v int, v_ttl interval OPTIONS (ttl_of 'v')$$, $$default_ttl '10 s'$$);

-- The table's default, the setting and the column, each before the last.
SELECT play($$
    INSERT INTO t VALUES (1, 1, 1);
    SET LOCAL clustore.ttl = '20 s';
    INSERT INTO t VALUES (1, 2, 2, NULL), (1, 3, 3, '30 s'), (1, 4, 4, '0');
    SET LOCAL clustore.ttl = 0;
    INSERT INTO t VALUES (1, 5, 5, NULL), (1, 6, 6, '5 s');
    INSERT INTO t VALUES (1, 7, 7, '-1 s');  => 22023
    CALL at(4);
    TABLE t;  => (1,1,1,00:00:06) (1,2,2,00:00:16) (1,3,3,00:00:26) (1,4,4,) (1,5,5,) (1,6,6,00:00:01)
    CALL at(9.999999);
    SELECT c FROM t ORDER BY c;  => (1) (2) (3) (4) (5)
    CALL at(10);
    SELECT c FROM t ORDER BY c;  => (2) (3) (4) (5)
    CALL at(1000);
    TABLE t;                     => (1,4,4,) (1,5,5,)
$$);

-- What has expired is not there to be changed or to conflict.
SELECT play($$
    INSERT INTO t VALUES (1, 1, 1), (1, 2, 2);
    CALL at(10);
    UPDATE t SET v = 5;                                     => 0
    DELETE FROM t WHERE p = 1;                              => 0
    INSERT INTO t (p, c) VALUES (1, 1) ON CONFLICT DO NOTHING;  => 1
    UPDATE t SET c = 2;                                     => 1
    TABLE t;                                                => (1,2,,)
$$);

-- An expired write still hides an older one, however late the compaction.
SELECT play($$
    INSERT INTO t VALUES (1, 1, 1, '0');
    SELECT clustore.flush('t');
    INSERT INTO t VALUES (1, 1, 2);
    CALL at(10);
    TABLE t;  => none
    CALL at(1000);
    TABLE t;  => none
    SELECT clustore.compact('t');
    TABLE t;  => none
    SELECT count(*) FROM clustore.runs('t');  => (0)
$$);

-- A row lives while its marker or any cell does, whichever columns are read.
CALL define($$p int, c int, s int OPTIONS (static 'true'), a int, b int,
              a_ttl interval OPTIONS (ttl_of 'a')$$);
SELECT play($$
    INSERT INTO t (p, c) VALUES (1, 1);
    INSERT INTO t (p, c, a, b, a_ttl) VALUES (1, 2, 2, 2, '10 s');
    SET LOCAL clustore.ttl = '10 s';
    UPDATE t SET a = 1 WHERE c = 1;
    INSERT INTO t (p, c, a) VALUES (1, 3, 3), (1, 4, 4);
    SET LOCAL clustore.ttl = '20 s';
    UPDATE t SET b = 3 WHERE c = 3;
    CALL at(10);
    TABLE t;                                  => (1,1,,,,) (1,2,,,2,) (1,3,,,3,)
    SELECT c, a FROM t WHERE a IS NULL ORDER BY c;  => (1,) (2,) (3,)
    UPDATE t SET b = NULL WHERE c > 1;        => 2
    SELECT c FROM t ORDER BY c;               => (1) (2)
$$);

-- An UPDATE can give a cell another life.
SELECT play($$
    INSERT INTO t (p, c, a, a_ttl) VALUES (1, 1, 1, '10 s');
    UPDATE t SET a_ttl = a_ttl * 3 RETURNING a, a_ttl;  => (1,00:00:30)
    CALL at(20);
    UPDATE t SET a = a + 1 RETURNING a, a_ttl;          => (2,)
$$);

-- Statics expire apart from the rows.
SELECT play($$
    SET LOCAL clustore.ttl = '10 s';
    INSERT INTO t (p, c, s) VALUES (1, 1, 1), (2, 1, 2);
    SET LOCAL clustore.ttl = '20 s';
    INSERT INTO t (p, s) VALUES (1, 3);
    INSERT INTO t (p, c) VALUES (2, 2);
    CALL at(10);
    SELECT p, c, s FROM t ORDER BY p;  => (1,,3) (2,2,)
    CALL at(20);
    TABLE t;                           => none
$$);

-- A row goes with its NOT NULL cell.
CALL define($$p int, c int, a int NOT NULL, b int, a_ttl interval OPTIONS (ttl_of 'a')$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, 1, 1, '10 s'), (1, 2, 2, 2, NULL);
    CALL at(10);
    SELECT b FROM t;                 => (2)
    SELECT b FROM t WHERE a IS NULL; => none
    DELETE FROM t WHERE p = 1;       => 1
$$);

-- The present is the statement's start, or the transaction's above READ COMMITTED.
CREATE FOREIGN TABLE brief (p int, v int) SERVER clustore OPTIONS (partition_key 'p', default_ttl '1 ms');
BEGIN ISOLATION LEVEL REPEATABLE READ;
INSERT INTO brief VALUES (1, 1);
SELECT pg_sleep(0.002);
SELECT count(*) FROM brief;
COMMIT;
BEGIN ISOLATION LEVEL READ COMMITTED;
INSERT INTO brief VALUES (2, 2);
SELECT pg_sleep(0.002);
SELECT count(*) FROM brief;
COMMIT;

-- A procedure's present moves on when it commits, though it is all one statement.
DO $$
BEGIN
    INSERT INTO brief VALUES (3, 3);
    PERFORM pg_sleep(0.002);
    COMMIT;
    ASSERT NOT EXISTS (TABLE brief);
    INSERT INTO brief VALUES (4, 4);
    ASSERT (SELECT p FROM brief) = 4;
END $$;

CALL finish();
