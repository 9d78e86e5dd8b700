-- The six seeks, in both directions over both stored orders.
\set ECHO none
\i sql/include/twins.psql
\set ECHO all

-- Three partitions of 15 blocks.  Only even values are there, so odd ones fall between rows.
CALL twins('p int, a int, b int, v int', 'p', 'a ASC, b ASC', $$
    SELECT p, a, b, 100 * a + b
    FROM generate_series(1, 3) p, generate_series(2, 20, 2) a, generate_series(2, 12, 2) b $$);

SELECT * FROM request('SELECT * FROM t WHERE p = 2 AND %s', $$
    a = 8 AND b = 4
    a >= 8
    a > 8
    a < 8 ORDER BY a DESC
    a = 8 ORDER BY b DESC
    a <= 8 ORDER BY a DESC
    a > 4 AND a <= 8 ORDER BY a, b
    a > 4 AND a <= 8 ORDER BY a DESC, b DESC
    a IN (4, 8) AND b < 5 ORDER BY a DESC, b DESC $$);
SELECT * FROM request('SELECT * FROM t WHERE p = {2} AND %s', $$
    a = {8} AND b = {4}
    a >= {8}
    a > {8}
    a < {8} ORDER BY a DESC
    a = {8} ORDER BY b DESC
    a <= {8} ORDER BY a DESC $$, generic => true);

SELECT * FROM compare('SELECT * FROM t WHERE p = {2} AND %s ORDER BY a ASC, b ASC LIMIT 2', $$
    true
    a = {8} AND b = {4}
    a = {8} AND b = {5}
    a = {8}
    a = {9}
    a >= {8}
    a > {8}
    a <= {8}
    a < {8}
    a > {9}
    a < {9}
    a = {8} AND b >= {6}
    a = {8} AND b > {6}
    a = {8} AND b <= {6}
    a = {8} AND b < {6}
    a BETWEEN {7} AND {13} $$);

-- A seek past the end of a prefix or a partition does not stray into its neighbour.
SELECT * FROM compare('SELECT * FROM t WHERE %s ORDER BY a ASC, b ASC', $$
    p = {2} AND a = {8} AND b > {12}
    p = {2} AND a = {8} AND b < {2}
    p = {2} AND a > {20}
    p = {2} AND a < {2}
    p = {2} AND a >= {20}
    p = {2} AND a <= {2}
    p = {0}
    p = {4} $$);

-- Keys of all zeros and all ones, the latter with no successor.
CALL twins('p int2, a int2, b bytea', 'p', 'a ASC, b DESC', $$
    SELECT p, a, b FROM unnest(ARRAY[-32768, -1, 32767]) p, unnest(ARRAY[-32768, -1, 0, 32767]) a,
                        unnest('{"", "\\x00", "\\x0000", "\\xff", "\\xffff"}'::bytea[]) b $$, 3);
SELECT operator, sum(c.rows) AS rows, max(postgres) AS postgres
FROM unnest(ARRAY['<', '<=', '=', '>=', '>']) operator,
     unnest(ARRAY['p %s {-32768}', 'p %s {32767}',
                  'p = -32768 AND a %s {-32768}', 'p = 32767 AND a %s {32767}',
                  $$p = 32767 AND a = 32767 AND b %s {''::bytea}$$,
                  $$p = -32768 AND a = -32768 AND b %s {'\xffff'::bytea}$$]) condition,
     compare(format('SELECT * FROM t WHERE %s ORDER BY p ASC, a ASC, b DESC',
                    format(condition, operator))) c
GROUP BY operator ORDER BY operator;
SELECT variant, rows FROM compare('SELECT %s', $$
    min(p), max(p) FROM t
    min(a), max(a) FROM t WHERE p = {32767}
    min(a), max(a) FROM t WHERE p = {-32768} AND a < {32767}
    min(a), max(a) FROM t WHERE p = {-1} AND a > {32767} $$);

-- The ends of a partition cost as few blocks however large it is.
CREATE FOREIGN TABLE sizes (p int, c int, v int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', block_rows '100', auto_compact 'false');
INSERT INTO sizes SELECT p, c, c FROM unnest(ARRAY[1000, 200000]) p, generate_series(1, p) c;
SELECT clustore.compact('sizes');
SELECT p, direction, (answer(query, true))[1] AS first, total(plan_of(query), 'Blocks Read') AS decoded,
       total(plan_of(query), 'Blocks Skipped') AS skipped
FROM unnest(ARRAY[1000, 200000]) p, unnest(ARRAY['ASC', 'DESC']) direction,
     format('SELECT c, v FROM sizes WHERE p = %s ORDER BY c %s LIMIT 10', p, direction) query;

-- A read of all the staged partitions seeks once, and once more to find that they end.
INSERT INTO sizes SELECT p, c, 1 FROM generate_series(1, 100) p, generate_series(1, 3) c;
SELECT 'clustore_data.staging_' || 'sizes'::regclass::oid || '_pkey' AS index \gset
BEGIN;
SELECT pg_stat_get_xact_numscans(:'index'::regclass) AS before \gset
SELECT count(*), sum(v) FROM sizes WHERE p <= 100;
SELECT pg_stat_get_xact_numscans(:'index'::regclass) - :before AS seeks;
COMMIT;

DROP SCHEMA twins CASCADE;
