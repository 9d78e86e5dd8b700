-- Scans that processes share give each row once.
CREATE SCHEMA parallel;
SET search_path = parallel;
\set ECHO none
\i sql/include/pushdown.psql
\set ECHO all

-- Pieces are cut within partitions here: at rows and at tombstones' bounds, in keys of any length.
CREATE TABLE wide_twin (a text COLLATE "C", b int, c text COLLATE "C", d int, v int);
CREATE FOREIGN TABLE wide (a text COLLATE "C", b int, c text COLLATE "C", d int, v int) SERVER clustore
    OPTIONS (partition_key 'a, b', clustering_key 'c DESC, d', block_rows '3', auto_compact 'false');
INSERT INTO wide_twin
SELECT repeat('a', a), b, repeat('c', c), d, a + b + c + d
FROM generate_series(0, 1) a, generate_series(1, 2) b, generate_series(0, 39) c, generate_series(1, 10) d;
INSERT INTO wide SELECT * FROM wide_twin WHERE d <= 5;
INSERT INTO wide SELECT * FROM wide_twin WHERE d > 4;
SELECT format('DELETE FROM %I WHERE a = ''a'' AND c IN (SELECT repeat(''c'', generate_series(1, 39, 2))) AND d = 3;
               DELETE FROM %1$I WHERE b = 1 AND c = ANY (%L)', t, ARRAY(SELECT repeat('c', generate_series(0, 39, 3))))
FROM unnest('{wide_twin, wide}'::text[]) t
\set ECHO none
\gexec
\set ECHO all
SELECT clustore.flush('wide');
\set wide 'tables => \'{wide_twin, wide}\''
ALTER TABLE twin SET (parallel_workers = 0);
ALTER TABLE wide_twin SET (parallel_workers = 0);

SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET max_parallel_workers_per_gather = 2;

SELECT try('SELECT * FROM {t}', tables => '{twin, overlapping}');
SELECT try('SELECT * FROM {t} WHERE b = $1 AND d BETWEEN 2 AND 9 AND v > 5', '1', :wide);
SELECT try('SELECT count(*), sum(hashtext(c) + d::int8) FROM {t}', :wide);

-- Each process aggregates in the engine, unless PostgreSQL's state for an aggregate is its own.
SELECT try('SELECT count(*), count(v), sum(v), avg(v), sum(f), avg(f), min(w), max(c) FROM {t}');
SELECT try('SELECT a, b, count(*), avg(v) FROM {t} GROUP BY a, b HAVING max(v) > 50', :wide);
SELECT try('SELECT avg(v), sum(v), max(v) FROM {t} WHERE v > $1', '1000', :wide);
SELECT try('SELECT sum(v::int8) FROM {t}', :wide);

-- A worker may scan the inner side of a join by itself, and a Gather may start again.
SET enable_material = off;
SELECT try('SELECT count(*) FROM {t} one JOIN {t} other USING (a, b, c) WHERE one.d = 1 AND other.d = 10', :wide);
SELECT try('SELECT * FROM (VALUES (1), (2)) k LEFT JOIN (SELECT count(*), sum(v) FROM {t}) q ON true', :wide);
RESET enable_material;

-- Workers do all of it here, and their blocks are counted.
SET parallel_leader_participation = off;
DO $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) SELECT sum(v) FROM compacted' INTO plan;
    RAISE NOTICE '%', plan @? '$.** ? (@."Parallel Aware" == true && @."Blocks Read" >= 50)';
END $$;

-- They see the transaction's writes, and a function sees those of the statement that called it.
CREATE FUNCTION rows_in_wide() RETURNS SETOF bigint LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY SELECT count(*) FROM wide;
END $$;
CREATE FUNCTION rows_in_wide_guarded() RETURNS SETOF bigint LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY SELECT count(*) FROM wide;
EXCEPTION WHEN division_by_zero THEN
    RETURN;
END $$;
BEGIN;
DELETE FROM wide WHERE a = '';
SELECT count(*) FROM wide;
INSERT INTO wide SELECT 'x', 1, '', d, (SELECT rows_in_wide() + d * 0) FROM generate_series(1, 3) d;
INSERT INTO wide SELECT 'x', 2, '', d, (SELECT rows_in_wide_guarded() + d * 0) FROM generate_series(1, 3) d;
SELECT array_agg(v ORDER BY v) FROM wide WHERE a = 'x';
ROLLBACK;

-- Expiry is judged at one instant in every process.
SET clustore.test_clock = '2030-01-01';
SET clustore.ttl = '1 hour';
INSERT INTO wide VALUES ('x', 1, '', 1, 1000);
SELECT max(v) FROM wide;
SET clustore.test_clock = '2030-01-02';
SELECT max(v) FROM wide;

-- An infinite value in one part of an average is no overflow.
CREATE TABLE halves (p int, f float8) PARTITION BY LIST (p);
CREATE FOREIGN TABLE half1 PARTITION OF halves FOR VALUES IN (1) SERVER clustore OPTIONS (partition_key 'p');
CREATE FOREIGN TABLE half2 PARTITION OF halves FOR VALUES IN (2) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO halves VALUES (1, 'Infinity'), (2, 1);
SET enable_partitionwise_aggregate = on;
SELECT avg(f) FROM halves;

SET client_min_messages = warning;
DROP SCHEMA parallel CASCADE;
