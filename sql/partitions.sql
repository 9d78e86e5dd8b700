-- Clustore tables as the partitions of a partitioned table, against a heap twin.
CREATE SCHEMA partitions;
SET search_path = partitions;
\set VERBOSITY terse
\pset null -

CREATE TABLE twin (p int, c int, v text, PRIMARY KEY (p, c));
CREATE TABLE t (LIKE twin) PARTITION BY RANGE (c);
CREATE FOREIGN TABLE low PARTITION OF t FOR VALUES FROM (0) TO (1000) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');

-- This one has its columns and its rows in another order, and is filled before it is attached.
CREATE FOREIGN TABLE middle (v text, gone int, c int NOT NULL, p int NOT NULL) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c DESC', block_rows '7', auto_compact 'false');
ALTER TABLE middle DROP gone;
INSERT INTO middle VALUES ('stray', 2000, 1);
ALTER TABLE t ATTACH PARTITION middle FOR VALUES FROM (1000) TO (2000);
\echo :SQLSTATE
UPDATE middle SET c = 1999;
ALTER TABLE t ATTACH PARTITION middle FOR VALUES FROM (1000) TO (2000);
INSERT INTO twin TABLE t;

-- A second level, with a heap table in it
CREATE TABLE high PARTITION OF t FOR VALUES FROM (2000) TO (3000) PARTITION BY LIST (p);
CREATE TABLE high_heap PARTITION OF high (PRIMARY KEY (p, c)) FOR VALUES IN (0);
CREATE FOREIGN TABLE high_rest PARTITION OF high DEFAULT SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');

-- Runs a statement on both tables, and compares what it returns and what it leaves.
CREATE FUNCTION agree(statement text, OUT rows bigint, OUT same bool) LANGUAGE plpgsql AS $$
DECLARE
    wrapped text = 'WITH r AS (' || statement || ') SELECT array_agg(r::text' ||
                   CASE WHEN statement ~ '^SELECT' THEN '' ELSE ' ORDER BY r::text' END || ') FROM r';
    ours text[];
    heaps text[];
BEGIN
    EXECUTE replace(wrapped, '@', 't') INTO ours;
    EXECUTE replace(wrapped, '@', 'twin') INTO heaps;
    rows = cardinality(ours);
    same = ours = heaps AND ARRAY(SELECT t::text FROM t ORDER BY 1) = ARRAY(SELECT twin::text FROM twin ORDER BY 1);
END $$;

-- The nodes of a plan, with the lines that tell how each table is read
CREATE FUNCTION plan(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    line text;
BEGIN
    FOR line IN EXECUTE 'EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF, SUMMARY OFF, BUFFERS OFF) ' || query LOOP
        IF line ~ '^\S|->|Direction|Subplans' THEN
            RETURN NEXT regexp_replace(line, ' \(actual .*', '');
        END IF;
    END LOOP;
END $$;

-- Routing
SELECT * FROM agree($$INSERT INTO @ SELECT i % 3, i, 'v' || i FROM generate_series(0, 2999, 2) i RETURNING *$$);
COPY t (v, p, c) FROM stdin;
one	1	1
first	1	1001
two	2	2001
three	0	2001
later	1	1001
\.
INSERT INTO twin VALUES (1, 1, 'one'), (1, 1001, 'later'), (2, 2001, 'two'), (0, 2001, 'three');
SELECT * FROM agree($$INSERT INTO @ VALUES (1, 1, 'again'), (1, 1001, 'again'), (1, 1003, 'new')
                      ON CONFLICT DO NOTHING RETURNING *$$);
SELECT tableoid::regclass, count(*), min(c), max(c) FROM t GROUP BY 1 ORDER BY 3;

-- A column that is left out keeps its value, in whichever position the child has it.
INSERT INTO t (p, c) VALUES (1, 1), (1, 1001);
COPY t (c, p) FROM stdin;
1	1
1001	1
\.
SELECT * FROM t WHERE p = 1 AND c IN (1, 1001) ORDER BY c;

-- Rows that do not belong
\set VERBOSITY sqlstate
INSERT INTO t VALUES (1, 3), (1, 3000);
INSERT INTO low VALUES (1, 3), (1, 1000);
INSERT INTO high_rest VALUES (0, 2003);
INSERT INTO high_rest VALUES (1, 3);
INSERT INTO high VALUES (1, 3);
UPDATE low SET c = 1005 WHERE p = 1 AND c = 1;
COPY middle (p, c) FROM stdin;
1	1005
1	5
\.
CREATE FUNCTION misroute() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.c = 1005; RETURN NEW; END';
CREATE TRIGGER misroute BEFORE INSERT ON low FOR EACH ROW EXECUTE FUNCTION misroute();
INSERT INTO t VALUES (1, 5);
DROP TRIGGER misroute ON low;
\set VERBOSITY terse

-- Pruning, and appending in order
SELECT plan('SELECT * FROM t WHERE p = 1 AND c BETWEEN 1100 AND 1200');
SELECT plan('SELECT * FROM t WHERE p = 1 ORDER BY c LIMIT 3');
SELECT plan('SELECT * FROM t WHERE p = 1 ORDER BY c DESC LIMIT 400');
SET plan_cache_mode = force_generic_plan;
PREPARE latest(int, int) AS SELECT * FROM t WHERE p = $1 AND c < $2 ORDER BY c DESC LIMIT 2;
SELECT plan('EXECUTE latest(1, 1002)');
EXECUTE latest(1, 1002);
RESET plan_cache_mode;

SET enable_partitionwise_aggregate = on;
SELECT rows, same FROM unnest(ARRAY[
    'SELECT * FROM @ WHERE p = 1 ORDER BY c DESC LIMIT 400 OFFSET 3',
    'SELECT * FROM @ WHERE p IN (2, 0) AND c > 900 ORDER BY c, p LIMIT 500',
    'SELECT * FROM @ ORDER BY p DESC, c DESC',
    'SELECT * FROM @ WHERE (p, c) > (1, 1500) ORDER BY p, c LIMIT 300',
    'SELECT DISTINCT ON (p) * FROM @ ORDER BY p, c DESC',
    'SELECT p, count(*), min(c), max(c), sum(c) FROM @ GROUP BY p ORDER BY p',
    'SELECT max(c) FROM @ WHERE p = 2',
    'SELECT x, l.* FROM generate_series(500, 2500, 250) x,
         LATERAL (SELECT * FROM @ WHERE p = x % 3 AND c < x ORDER BY c DESC LIMIT 2) l ORDER BY x, c',
    'SELECT * FROM @ WHERE p = 1 AND c BETWEEN 990 AND 2010 ORDER BY c FOR UPDATE',
    $$UPDATE @ SET v = v || '!' WHERE p = 1 AND c BETWEEN 900 AND 2100 RETURNING *$$,
    'UPDATE @ a SET v = b.v FROM @ b WHERE a.p = 2 AND b.p = 0 AND a.c = b.c + 2 RETURNING a.*',
    'UPDATE @ SET c = c + 5 WHERE p = 1 AND c IN (10, 1012) RETURNING *',
    'DELETE FROM @ WHERE p = 2 AND c BETWEEN 990 AND 2010 RETURNING *']) statement,
    agree(statement);
RESET enable_partitionwise_aggregate;
DELETE FROM twin WHERE p = 0 AND c BETWEEN 500 AND 1500;
\echo :ROW_COUNT
DELETE FROM t WHERE p = 0 AND c BETWEEN 500 AND 1500;
\echo :ROW_COUNT

-- A row that one part of a statement deletes through a child is not updated through the parent.
BEGIN;
WITH gone AS (DELETE FROM low WHERE p = 1 AND c = 1 RETURNING c)
UPDATE t SET v = 'back' WHERE p = 1 AND c = (TABLE gone) RETURNING *;
SELECT * FROM t WHERE p = 1 AND c = 1;
ROLLBACK;

-- Only the heap partition's rows have a ctid.
DELETE FROM low WHERE ctid = '(4294967295,0)';
DELETE FROM t WHERE (tableoid, ctid) IN (SELECT tableoid, ctid FROM t LIMIT 1);
SELECT count(DISTINCT ctid) FROM t WHERE p = 0 AND c >= 2000;

-- A row can move in from a heap partition.  PostgreSQL moves none out of a foreign one.
SELECT * FROM agree('UPDATE @ SET c = 1009 WHERE p = 0 AND c = 2001 RETURNING *');
UPDATE t SET c = 1009 WHERE p = 0 AND c = 2004;
UPDATE t SET c = 9 WHERE p = 0 AND c = 1009;
MERGE INTO t USING (SELECT) AS s ON p = 0 AND c = 2004 WHEN MATCHED THEN UPDATE SET c = 1009;

-- A new sibling may not claim rows that the default partition holds.
SET client_min_messages = error;
CREATE TABLE high_two PARTITION OF high FOR VALUES IN (2);
CREATE FOREIGN TABLE high_two PARTITION OF high FOR VALUES IN (2) SERVER clustore OPTIONS (partition_key 'p, c');
CREATE FOREIGN TABLE high_three PARTITION OF high FOR VALUES IN (3) SERVER clustore OPTIONS (partition_key 'p, c');
RESET client_min_messages;

-- A detached table keeps its rows and loses its bounds.
ALTER TABLE t DETACH PARTITION low;
ALTER TABLE t DETACH PARTITION middle CONCURRENTLY;
INSERT INTO low VALUES (1, 5000);
SELECT (SELECT count(*) FROM t) + (SELECT count(*) FROM low) + (SELECT count(*) FROM middle) - count(*) AS added FROM twin;
ALTER TABLE t ATTACH PARTITION low FOR VALUES FROM (0) TO (1000);
DELETE FROM low WHERE c = 5000;
ALTER TABLE t ATTACH PARTITION low FOR VALUES FROM (0) TO (1000);
ALTER TABLE t ATTACH PARTITION middle FOR VALUES FROM (1000) TO (2000);
SELECT * FROM agree('SELECT * FROM @ ORDER BY p, c');
TRUNCATE t;
SELECT count(*) FROM t;
DROP TABLE t;

-- Statics, under a parent that is partitioned by a clustering column
CREATE TABLE t (p int, c int, s text) PARTITION BY RANGE (c);
CREATE FOREIGN TABLE low PARTITION OF t FOR VALUES FROM (0) TO (10) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c');
ALTER TABLE low ALTER s OPTIONS (static 'true');
INSERT INTO t VALUES (1, 1, 'one'), (2, 1, 'two');
DELETE FROM t WHERE p = 2 AND c = 1;
TABLE t;
ALTER TABLE t DETACH PARTITION low CONCURRENTLY;
SELECT inhdetachpending FROM pg_inherits WHERE inhrelid = 'low'::regclass;
ALTER TABLE t DETACH PARTITION low;
TABLE low;

SET client_min_messages = warning;
DROP SCHEMA partitions CASCADE;
