-- Row estimates before any ANALYZE, and what ANALYZE finds.
CREATE SCHEMA estimates;
SET search_path = estimates;
\set VERBOSITY terse

-- Is the estimate within a factor of two?
CREATE FUNCTION is_close(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
    expected float8;
    actual float8;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    expected = plan -> 0 -> 'Plan' -> 'Plan Rows';
    actual = plan -> 0 -> 'Plan' -> 'Actual Rows';
    RETURN CASE WHEN expected BETWEEN actual / 2 AND actual * 2 THEN 'yes'
                ELSE format('%s rows, not %s', actual, expected) END;
END $$;

CREATE FOREIGN TABLE t (p int, c timestamp, v int, w text, gone int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c DESC', block_rows '10', auto_compact 'false');
ALTER FOREIGN TABLE t DROP gone;
ANALYZE t;
SELECT reltuples FROM pg_class WHERE oid = 't'::regclass;

-- Four runs: two halves of the partitions, for each of two halves of the time.
SELECT format($$
    INSERT INTO t SELECT p, timestamp '2030-01-01' + c * interval '1 day', c %% 5, CASE WHEN c >= 10 THEN 'w' END
    FROM generate_series(%s + 1, %1$s + 500) p, generate_series(%s, %2$s + 9) c $$, p, c)
FROM (VALUES (0, 0), (500, 0), (0, 10), (500, 10)) AS quarters (p, c)
\set ECHO none
\gexec
\set ECHO all

CREATE TABLE queries (query text);
INSERT INTO queries VALUES
    ('SELECT * FROM t'),
    ('SELECT * FROM t WHERE p = 7'),
    ('SELECT * FROM t WHERE p IN (7, 8, 900)'),
    ('SELECT * FROM t WHERE p BETWEEN 100 AND 150'),
    ('SELECT * FROM t WHERE c > ''2030-01-18'''),
    ('SELECT * FROM t WHERE p = 7 AND c BETWEEN ''2030-01-03'' AND ''2030-01-13'''),
    ('SELECT p, sum(v + 1) FROM t GROUP BY p'),
    ('SELECT p, sum(v) FROM t GROUP BY p'),
    ('SELECT DISTINCT ON (p) * FROM t ORDER BY p, c'),
    ('SELECT * FROM t JOIN generate_series(1, 10) p USING (p)');
SELECT query, is_close(query) FROM queries;

-- With more rows wanted than there are blocks, every row is read, and counted once.
INSERT INTO t SELECT * FROM t WHERE p <= 300;
DELETE FROM t WHERE p > 990;
ANALYZE t;
SELECT reltuples FROM pg_class WHERE oid = 't'::regclass;
SELECT attname, null_frac, n_distinct FROM pg_stats WHERE schemaname = 'estimates' ORDER BY 1;
SELECT query, is_close(query) FROM queries;
SELECT is_close('SELECT * FROM t WHERE v = 1 AND w IS NULL');

-- A large partition is known to be so, and one that is newer than the statistics is not taken for empty.
INSERT INTO t SELECT 0, timestamp '2030-01-01' + c * interval '1 s', 0, 'w' FROM generate_series(1, 5000) c;
ANALYZE t;
INSERT INTO t SELECT 2000, c, v, w FROM t WHERE p = 1;
SELECT is_close('SELECT * FROM t WHERE p = 0'), is_close('SELECT * FROM t WHERE p = 2000');

-- Here 300 of some 3,000 blocks are read.  The bounds are many deviations wide.
SET default_statistics_target = 1;
ANALYZE t;
SELECT reltuples BETWEEN 24820 * 0.6 AND 24820 * 1.4 AS near
FROM pg_class WHERE oid = 't'::regclass;
SELECT null_frac BETWEEN 0.15 AND 0.65 AS near FROM pg_stats WHERE schemaname = 'estimates' AND attname = 'w';
RESET default_statistics_target;

-- Wide rows make the sample smaller, and not the memory larger.
CREATE FOREIGN TABLE large (p int, body text) SERVER clustore OPTIONS (partition_key 'p', auto_compact 'false');
INSERT INTO large SELECT p, repeat('x', 100000) FROM generate_series(1, 40) p;
SET maintenance_work_mem = '1MB';
ANALYZE large;
SELECT cardinality(histogram_bounds::text::int[]) AS sampled, (SELECT reltuples FROM pg_class WHERE oid = 'large'::regclass)
FROM pg_stats WHERE schemaname = 'estimates' AND tablename = 'large' AND attname = 'p';
RESET maintenance_work_mem;

-- A parent's statistics cover its clustore children, and an ordinary owner may gather them.
CREATE ROLE regress_estimates;
GRANT ALL ON SCHEMA estimates TO regress_estimates;
SET ROLE regress_estimates;
CREATE TABLE parent (p int, c int, tags text[]) PARTITION BY HASH (p);
CREATE TABLE even PARTITION OF parent FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE FOREIGN TABLE odd PARTITION OF parent FOR VALUES WITH (MODULUS 2, REMAINDER 1)
    SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');
INSERT INTO parent SELECT p, c, '{a}' FROM generate_series(1, 10) p, generate_series(1, 30) c;
ANALYZE parent;
SELECT n_distinct FROM pg_stats WHERE schemaname = 'estimates' AND tablename = 'parent' AND attname = 'p';
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA estimates CASCADE;
DROP ROLE regress_estimates;
