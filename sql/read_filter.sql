-- Conditions on other columns are tested on batches, and skip blocks by their extremes.
\set ECHO none
\i sql/include/twins.psql
\set ECHO all

-- Two partitions of 10 blocks.  "rising" follows the key, and "mixed" does not.
CALL twins('p int, a int, b int, rising int8, mixed int2, f float8, word text COLLATE "C", flag bool,
            n numeric, sparse date', 'p', 'a ASC, b ASC', $$
    SELECT p, i / 4, i % 4, i, i * 7 % 5,
           CASE i WHEN 5 THEN 'NaN' WHEN 21 THEN '-0' WHEN 30 THEN '-Infinity' ELSE i::float8 / 4 END,
           'w' || 100 + i, i < 4, i / 2.0, CASE WHEN i BETWEEN 8 AND 10 THEN date '2020-01-01' + i END
    FROM generate_series(1, 2) p, generate_series(0, 39) i $$);

SELECT * FROM compare('SELECT * FROM t WHERE p = 1 AND %s ORDER BY a ASC, b ASC', $$
    rising = {17}
    rising > {35}
    {4} > rising
    rising BETWEEN {7} AND {8}
    rising <> {17}
    rising > {100}
    mixed = {3}
    mixed = {3} AND rising >= {30}
    b = {3} AND a > {7}
    f = {0::float8}
    f > {100::float8}
    f < {0::float8}
    word = {'w117'}
    word >= {'w136'}
    flag
    NOT flag
    flag = {true}
    flag IS TRUE
    flag IS FALSE
    sparse IS NOT NULL
    sparse IS NULL
    sparse <> {date '2020-01-10'}
    n = {8.5}
    rising IN ({1}, {38})
    (rising < {2} OR mixed = {0})
    rising < mixed $$);

-- A limit counts the rows that pass, and a column that is tested need not be selected.
SELECT * FROM compare('SELECT a, b FROM t WHERE p = 1 AND mixed = {3} ORDER BY a ASC, b ASC %s', $$
    LIMIT 2
    LIMIT 2 OFFSET 3 $$);

EXPLAIN (COSTS OFF) SELECT a FROM compacted WHERE p = 1 AND b = 2 AND rising > 3 AND flag AND n > 1;

-- A block that fails the test still hides an older value that passes, and still lends its cells.
CREATE FOREIGN TABLE layers (p int, c int, x int, y int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', block_rows '4', auto_compact 'false');
INSERT INTO layers SELECT 1, c, 1, c FROM generate_series(1, 12) c;
SELECT clustore.flush('layers');
UPDATE layers SET x = 2 WHERE c > 2;
SELECT clustore.flush('layers');
UPDATE layers SET x = NULL WHERE c = 2;
SELECT * FROM layers WHERE x = 1;
SELECT * FROM layers WHERE x = 2 AND y > 10 ORDER BY p, c DESC;
SELECT * FROM layers WHERE x IS NULL;

-- An expired value is NULL, whatever its block's extremes say.
SET clustore.ttl = '1 hour';
UPDATE layers SET y = 100 WHERE c > 8;
RESET clustore.ttl;
SELECT clustore.compact('layers');
SET clustore.test_clock = '3000-01-01';
SELECT count(*) FROM layers WHERE y = 100;
SELECT count(*) FROM layers WHERE y IS NULL;

DROP SCHEMA twins CASCADE;
