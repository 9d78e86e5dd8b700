-- UPDATE, in place and of keys.
\getenv source PG_ABS_SRCDIR
\set include :source /sql/include/play.sql
\i :include

CALL define('p int, c int, a int, b text');
\set fill 'INSERT INTO t SELECT p, c, p * 10 + c, ''x'' FROM generate_series(1, 2) p, generate_series(1, 3) c;'

SELECT play(as_heap => true, script => :'fill' || $$
    UPDATE t SET a = a + 100 WHERE p = 1 AND c >= 2;             => 2
    UPDATE t SET b = NULL WHERE a = 21 RETURNING *;              => (2,1,21,)
    UPDATE t SET a = 0 WHERE p = 1 AND c = 4;                    => 0
    UPDATE t SET a = 0 WHERE p = 3;                              => 0
    UPDATE t SET a = NULL, b = NULL WHERE a % 10 = 3 AND p > 1;  => 1
    UPDATE t SET p = p, c = c, b = upper(b) WHERE c = 1;         => 2
    TABLE t;  => (1,1,11,X) (1,2,112,x) (1,3,113,x) (2,1,21,) (2,2,22,x) (2,3,,)
    UPDATE t SET a = 1 / (c - 2);                                => 22012
    SELECT sum(a) FROM t;                                        => (279)
$$);

-- Joins and subqueries.  A row with two matches counts once.
SELECT play(as_heap => true, script => :'fill' || $$
    UPDATE t SET a = a + 1 FROM (VALUES (1), (1), (2)) v (n) WHERE p = 1 AND c = n;  => 2
    UPDATE t SET b = o.a FROM t o WHERE o.p = 3 - t.p AND o.c = t.c AND t.c = 1;     => 2
    UPDATE t SET (a, b) = (SELECT max(a), 'm' FROM t o WHERE o.p = t.p) WHERE c = 2; => 2
    UPDATE t SET a = -a WHERE (p, c) IN (SELECT p, max(c) FROM t GROUP BY p);        => 2
    UPDATE t SET b = 'n' WHERE NOT EXISTS (SELECT FROM t o WHERE o.a < t.a) RETURNING p, c;  => (2,3)
    TABLE t;  => (1,1,12,21) (1,2,13,m) (1,3,-13,x) (2,1,21,12) (2,2,23,m) (2,3,-23,n)
    SET LOCAL enable_hashjoin = off;
    SET LOCAL enable_mergejoin = off;
    UPDATE t SET a = a + 1 FROM unnest('{1,2,1,1}'::int[]) n WHERE p = n AND c = 1;  => 2
    SELECT a FROM t WHERE c = 1 ORDER BY p;                                          => (13) (22)
$$);

-- A row that two parts of one statement want goes to one of them.
SELECT play(as_heap => true, script => :'fill' || $$
    WITH u AS (UPDATE t SET a = 0 WHERE p = 1 AND c = 1) DELETE FROM t WHERE p = 1 RETURNING p;  => (1) (1) (1)
    WITH d AS (DELETE FROM t WHERE p = 2 AND c < 3) UPDATE t SET a = 0 WHERE c = 1 RETURNING c;  => (1)
    TABLE t;  => (2,1,0,x) (2,3,23,x)
    WITH d AS (DELETE FROM t RETURNING *) INSERT INTO t SELECT p, c, a + 1 FROM d RETURNING p;   => (2) (2)
    TABLE t;  => (2,1,1,) (2,3,24,)
    WITH d AS (DELETE FROM t WHERE p = 2 RETURNING *)
        INSERT INTO t SELECT p, c, a + 1 FROM d ON CONFLICT DO NOTHING RETURNING p;  => (2) (2)
    TABLE t;  => (2,1,2,) (2,3,25,)
$$);

-- Changes of key.
SELECT play(as_heap => true, script => :'fill' || $$
    UPDATE t SET c = 2 WHERE p = 1 AND c = 1;                  => 23505
    UPDATE t SET p = 2 WHERE p = 1;                            => 23505
    UPDATE t SET c = 9 WHERE p = 1;                            => 23505
    UPDATE t SET c = NULL WHERE p = 1 AND c = 1;               => 23502
    UPDATE t SET c = c + 10 WHERE p = 1;                       => 3
    UPDATE t SET p = 3, b = NULL WHERE c = 2 RETURNING *;      => (3,2,22,)
    UPDATE t SET c = 2 WHERE p = 2 AND c = 3;                  => 1
    UPDATE t SET p = p + 3 FROM (VALUES (1), (1)) v (n) WHERE c = n;  => 1
    TABLE t;  => (1,11,11,x) (1,12,12,x) (1,13,13,x) (2,2,23,x) (3,2,22,) (5,1,21,x)
$$);

-- As on heap, a shift onto keys that it vacates works in one direction of the scan only.
CREATE PROCEDURE shift() LANGUAGE plpgsql AS $$
BEGIN
    UPDATE t SET c = c - 1;
EXCEPTION WHEN unique_violation THEN
    UPDATE t SET c = c + 1;
    UPDATE t SET c = c + 10;
    UPDATE t SET c = c - 12;
END $$;
SELECT play(as_heap => true, script => :'fill' || $$
    CALL shift();
    SELECT c, a FROM t WHERE p = 1 ORDER BY c;  => (0,11) (1,12) (2,13)
$$);

-- Tombstones that are ahead of the clock do not swallow a row that moves.
SELECT play($$
    SET LOCAL clustore.write_timestamp = 4000000000000000000;
$$ || :'fill' || $$
    DELETE FROM t WHERE p = 7;
    DELETE FROM t WHERE p = 8 AND c > 0;
    UPDATE t SET c = 9 WHERE p = 1 AND c = 1;                 => 0A000
    SET LOCAL clustore.write_timestamp = '';
    CALL shift();
    UPDATE t SET p = c + 6 WHERE p = 2 AND c > 0;             => 2
    TABLE t;  => (1,0,11,x) (1,1,12,x) (1,2,13,x) (2,0,21,x) (7,1,22,x) (8,2,23,x)
$$);

-- A row takes along the life left in each cell, and inherits nothing from one that had its key.
CALL define($$p int, c int, a int NOT NULL, b int, a_ttl interval OPTIONS (ttl_of 'a'),
              b_ttl interval OPTIONS (ttl_of 'b')$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, 1, 1, '10 s', NULL), (1, 2, 2, NULL, '50 s', NULL), (1, 3, 3, 3, NULL, '30 s');
    CALL at(20);
    UPDATE t SET c = c * 3 - 5 WHERE c = 2;
    UPDATE t SET p = 2 WHERE c = 3;
    TABLE t;  => (1,1,2,,00:00:30,) (2,3,3,3,,00:00:10)
    CALL at(50);
    TABLE t;  => (2,3,3,,,)
$$);

-- Only the columns assigned are written.
CALL define($$p int, c int, a int, b int, a_time bigint OPTIONS (writetime_of 'a'),
              b_time bigint OPTIONS (writetime_of 'b')$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, 1, 1, 5, 5);
    UPDATE t SET a = a RETURNING a_time > 5, b_time;   => (t,5)
    SELECT a_time > 5, b_time FROM t;                  => (t,5)
    UPDATE t SET b = 2, b_time = 6 RETURNING b, b_time; => (2,6)
    UPDATE t SET c = 2, b_time = 7;                    => 0A000
$$);

-- Many rows, many partitions and many buffers, in a table with no clustering key.
CREATE FOREIGN TABLE many (p int, v int) SERVER clustore OPTIONS (partition_key 'p');
SET clustore.write_buffer = '64kB';
INSERT INTO many SELECT g, g FROM generate_series(1, 20000) AS g;
BEGIN;
UPDATE many SET v = v + 1;
\echo :ROW_COUNT
UPDATE many SET p = -p WHERE p % 20 = 0;
\echo :ROW_COUNT
SELECT count(*), sum(v - abs(p)), count(*) FILTER (WHERE p < 0) FROM many;
COMMIT;

-- Keys are tested without sending each row to staging, and across any number of buffers.
CREATE FOREIGN TABLE wide (p int, c int, s int OPTIONS (static 'true'), v int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');
SET work_mem = '256kB';
INSERT INTO wide SELECT 1, g % 10000, 1, g FROM generate_series(0, 14999) AS g ON CONFLICT DO NOTHING;
\echo :ROW_COUNT
UPDATE wide SET c = c + 10000;
UPDATE wide SET c = c % 9999 + 30000;
SELECT count(*), min(c), max(v) FROM wide;
SELECT staged_rows < 5000 FROM clustore.tables WHERE table_name = 'wide'::regclass;
RESET work_mem;

-- A statement keeps the locks that it found taken, when the cursor that took them fails.
BEGIN;
DECLARE failing CURSOR FOR SELECT 1 / (c - 10001) FROM wide WHERE p = 1 FOR UPDATE;
MOVE failing;
UPDATE wide SET v = 0 WHERE p = 1 AND c = 10000;
SAVEPOINT fetching;
MOVE failing;
ROLLBACK TO fetching;
SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND classid = 'wide'::regclass;
ROLLBACK;

-- None of these takes a lock for each partition.
CREATE VIEW few_locks AS
    SELECT count(*) <= 4 * current_setting('max_locks_per_transaction')::int + 3 FROM pg_locks
    WHERE locktype = 'advisory' AND pid = pg_backend_pid();
BEGIN;
SELECT count(*) FROM (SELECT FROM many FOR UPDATE) AS locked;
TABLE few_locks;
ROLLBACK;
BEGIN;
INSERT INTO many SELECT g, 0 FROM generate_series(1, 2000) AS g ON CONFLICT DO NOTHING;
\echo :ROW_COUNT
TABLE few_locks;
ROLLBACK;
BEGIN;
DELETE FROM many WHERE p = ANY (ARRAY(SELECT generate_series(1, 2000)));
\echo :ROW_COUNT
TABLE few_locks;
ROLLBACK;

CALL finish();
