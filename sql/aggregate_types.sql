-- The engine's aggregates have PostgreSQL's types, overflows, infinities, NaNs and zeros.
CREATE SCHEMA aggregate_types;
SET search_path = aggregate_types;
\set VERBOSITY terse
\pset null -

CREATE DOMAIN amount AS bigint;
CREATE TABLE twin (
    p int, c int, i2 int2, i4 int4, i8 amount, f4 float4, f8 float8, d date, ts timestamptz, b bool,
    t varchar COLLATE "C", n numeric, tags int[]);
CREATE FOREIGN TABLE t (
    p int, c int, i2 int2, i4 int4, i8 amount, f4 float4, f8 float8, d date, ts timestamptz, b bool,
    t varchar COLLATE "C", n numeric, tags int[] OPTIONS (collection 'set'))
    SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c', block_rows '300', auto_compact 'false');

-- Partitions 1 to 3 have the extremes of each type, or a mixture with fractions and NULLs.
INSERT INTO twin
SELECT 1, c, 32767, 2147483647, 9223372036854775807, 1e30, 1e99, 'infinity', 'infinity', true, 'é', 1.50, '{1}'
FROM generate_series(1, 600) c;
INSERT INTO twin
SELECT 2, c, -32768, -2147483648, -9223372036854775808, -1e30, -1e99, '-infinity', '-infinity', false, '', 2, NULL
FROM generate_series(1, 600) c;
INSERT INTO twin
SELECT 3, c, nullif(c % 7, 3), hashint4(c), hashint8extended(c, 0), 1 / c::float4, sin(c) * 10 ^ (c % 9),
       date '2000-01-01' + hashint4(c) % 999, to_timestamp(hashint4(c)), c > 5, md5(c::text), c / 3.0, '{2}'
FROM generate_series(1, 600) c;

-- The others have these floats, amid enough of the first to fill two blocks.
INSERT INTO twin (p, c, f4, f8)
SELECT p, c, coalesce(f4[c - 440], f4[1]), coalesce(f8[c - 440], f8[1])
FROM (VALUES (4, '{-0}'::float4[], '{-0}'::float8[]),
             (5, '{-1, -0}', '{1, -0}'),
             (6, '{1, NaN, Infinity}', '{1, NaN, Infinity}'),
             (7, '{1, Infinity, 3e38, 3e38}', '{1, Infinity, 1e308, 1e308}'),
             (8, '{1, Infinity, -Infinity}', '{1, -Infinity, Infinity}'),
             (9, '{1, 3e38, 3e38, -3e38}', '{1, 1e308, 1e308, -1e308}'),
             (10, '{1, 3e38, -3e38}', '{1, 1e200, -1e200}'),
             (11, '{1e-45}', '{5e-324}'),
             (12, '{1}', '{1e150, 2e150}')) AS floats (p, f4, f8),
     generate_series(1, 600) c;

-- Each partition's aggregate on both tables, where they differ or it is left to PostgreSQL.
CREATE FUNCTION result(aggregate text, target text, p int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    EXECUTE format('SELECT concat_ws('' '', pg_typeof(%1$s), %1$s), count(*) FROM %2$s WHERE p = %3$s',
                   aggregate, target, p) INTO result;
    RETURN result;
EXCEPTION WHEN data_exception THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;
CREATE FUNCTION is_pushed(aggregate text) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE format('EXPLAIN (FORMAT JSON) SELECT %s, count(*) FROM t WHERE p = 1', aggregate) INTO plan;
    RETURN plan -> 0 -> 'Plan' ? 'Aggregates';
END $$;
CREATE VIEW aggregates AS
    SELECT format('%s(%s)', f, a) AS aggregate
    FROM unnest('{sum, avg, min, max}'::text[]) f, unnest('{i2, i4, i8, f4, f8, n}'::text[]) a
    UNION ALL
    SELECT format('%s(%s)', f, a) FROM unnest('{min, max, count}'::text[]) f, unnest('{d, ts, t, tags}'::text[]) a
    UNION ALL
    VALUES ('bool_and(b)'), ('bool_or(b)'), ('max(i4::oid)');
CREATE VIEW differences AS
    SELECT aggregate, p, result(aggregate, 'twin', p) AS heap, result(aggregate, 't', p) AS ours
    FROM aggregates, generate_series(1, 12) p
    WHERE (p <= 4 OR aggregate ~ '\(f') AND result(aggregate, 'twin', p) <> result(aggregate, 't', p);

SELECT string_agg(aggregate, ' ') AS left_to_postgresql FROM aggregates WHERE NOT is_pushed(aggregate);
INSERT INTO t TABLE twin;
TABLE differences;
SELECT p, result('sum(f4)', 't', p) AS sum_f4, result('avg(f8)', 't', p) AS avg_f8, result('min(f8)', 't', p) AS min_f8
FROM generate_series(4, 12) p;
SELECT p, sum(i4), sum(i8), avg(i8) FROM t WHERE p < 3 GROUP BY p ORDER BY p;

-- A sum of floats is the same when some of the rows come from elsewhere.
INSERT INTO t SELECT * FROM twin WHERE c % 49 = 0;
TABLE differences;

-- Expired cells count for nothing, although their block's header has them.
SET clustore.test_clock = '2030-01-01';
SET clustore.ttl = '1 hour';
INSERT INTO t (p, c, i4) VALUES (20, 1, 1000);
RESET clustore.ttl;
INSERT INTO t (p, c, i4) VALUES (20, 2, 1);
SELECT clustore.compact('t');
SELECT count(*), max(i4), min(c) FROM t WHERE p = 20;
SET clustore.test_clock = '2030-01-02';
SELECT count(*), max(i4), min(c) FROM t WHERE p = 20;
RESET clustore.test_clock;

-- A column that old blocks lack is NULL in them.
ALTER FOREIGN TABLE t ADD late int;
INSERT INTO t (p, c, late) VALUES (1, 1000, -4);
SELECT count(late), sum(late), max(late) FROM t;

-- Keys come back as they were spelled, and keys that a collation calls equal make one group.
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE FOREIGN TABLE spelled (n numeric, t text, f float8, v int) SERVER clustore
    OPTIONS (partition_key 'n, t', clustering_key 'f', auto_compact 'false');
INSERT INTO spelled VALUES (1.50, 'a', '-0', 1), (1.50, 'a', 2, 2), (1.50, 'A', 3, 4), (7.0, 'a', 1, 8);
SELECT clustore.flush('spelled');
EXPLAIN (COSTS OFF) SELECT n, t, sum(v) FROM spelled GROUP BY n, t;
SELECT n, t, sum(v) FROM spelled GROUP BY n, t ORDER BY 3;
SELECT n, sum(v) FROM spelled GROUP BY n, t COLLATE caseless ORDER BY 2;
SELECT n, sum(v) FROM spelled GROUP BY n ORDER BY 2;
SELECT min(f), max(n), count(*) FROM spelled;

SET client_min_messages = warning;
DROP SCHEMA aggregate_types CASCADE;
