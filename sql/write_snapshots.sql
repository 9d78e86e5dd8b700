-- Cursors and savepoints within one session.
\getenv source PG_ABS_SRCDIR
\set include :source /sql/include/play.sql
\i :include

CALL define('p int, c int, v int');

-- A cursor shows the table as it was when declared, whether or not it has begun to read.
SELECT play(as_heap => true, script => $$
    INSERT INTO t SELECT 1, g, 0 FROM generate_series(1, 9, 2) g;
    DECLARE begun CURSOR FOR SELECT c, v FROM t WHERE p = 1 ORDER BY c;
    DECLARE idle CURSOR FOR SELECT c, v FROM t WHERE p = 1 ORDER BY c DESC;
    DECLARE scrolling SCROLL CURSOR FOR SELECT c FROM t ORDER BY p, c;
    DECLARE locking CURSOR FOR SELECT c FROM t WHERE p = 1 ORDER BY c FOR UPDATE;
    FETCH 2 FROM begun;             => (1,0) (3,0)
    FETCH 3 FROM scrolling;         => (1) (3) (5)
    FETCH 1 FROM locking;           => (1)
    INSERT INTO t VALUES (1, 4, 1), (1, 10, 1);
    FETCH ALL FROM locking;         => (3) (5) (7) (9)
    UPDATE t SET v = 2 WHERE c = 5;
    DELETE FROM t WHERE p = 1 AND c > 6;
    FETCH ALL FROM begun;           => (5,0) (7,0) (9,0)
    FETCH ALL FROM idle;            => (9,0) (7,0) (5,0) (3,0) (1,0)
    FETCH BACKWARD 2 FROM scrolling; => (3) (1)
    FETCH LAST FROM scrolling;      => (9)
    TABLE t;                        => (1,1,0) (1,3,0) (1,4,1) (1,5,2)
$$);

CREATE FOREIGN TABLE t (p int, c int, v int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', block_rows '2', gc_grace '0', auto_compact 'false');
INSERT INTO t SELECT 1, g, 0 FROM generate_series(1, 4) AS g;

-- Savepoints undo writes of every kind, flushes and compactions.
BEGIN;
UPDATE t SET v = 1 WHERE c = 1;
SAVEPOINT outermost;
DELETE FROM t WHERE p = 1 AND c > 2;
SELECT clustore.flush('t');
SAVEPOINT inner_one;
INSERT INTO t SELECT 2, generate_series(1, 1000);
UPDATE t SET c = 0 WHERE p = 1 AND c = 2;
SELECT clustore.compact('t');
SELECT count(*) FROM t;
ROLLBACK TO inner_one;
SELECT contents();
INSERT INTO t VALUES (1, 5, 5), (1, NULL, 0);
ROLLBACK TO inner_one;
INSERT INTO t VALUES (1, 6, 6);
RELEASE inner_one;
SELECT contents();
ROLLBACK TO outermost;
INSERT INTO t VALUES (1, 7, 7);
COMMIT;
SELECT contents();

BEGIN;
DELETE FROM t;
SELECT clustore.compact('t');
ROLLBACK;
SELECT contents();

-- A cursor goes on after a savepoint in which it was read, and after its transaction if held.
BEGIN;
DECLARE plain CURSOR FOR SELECT c FROM t WHERE p = 1 ORDER BY c DESC;
DECLARE held CURSOR WITH HOLD FOR SELECT c FROM t WHERE p = 1 ORDER BY c;
SAVEPOINT reading;
FETCH 2 FROM plain;
FETCH 2 FROM held;
SELECT clustore.compact('t');
ROLLBACK TO reading;
DELETE FROM t;
SELECT clustore.compact('t');
FETCH ALL FROM plain;
COMMIT;
FETCH ALL FROM held;
CLOSE held;

-- A procedure may commit and roll back while it loops over the table.
INSERT INTO t SELECT 1, g, 0 FROM generate_series(1, 4) AS g;
DO $$
DECLARE
    key int;
BEGIN
    FOR key IN SELECT c FROM t ORDER BY p, c LOOP
        UPDATE t SET c = c + 10 WHERE p = 1 AND c = key;
        IF key % 2 = 0 THEN COMMIT; ELSE ROLLBACK; END IF;
    END LOOP;
END $$;
SELECT contents();

-- A read-only transaction can explain a write, but not make one.
BEGIN READ ONLY;
DO $$ BEGIN EXECUTE 'EXPLAIN DELETE FROM t WHERE p = 1'; END $$;
DELETE FROM t WHERE p = 1;
ROLLBACK;

CALL finish();
