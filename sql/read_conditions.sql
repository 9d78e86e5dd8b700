-- Conditions on key columns become partitions and slices.
\set ECHO none
\i sql/include/twins.psql
\set ECHO all

-- Six partitions of 10 blocks.
CALL twins('p int, q int, a int, b int, v int', 'p, q', 'a DESC, b ASC', $$
    SELECT p, q, a, b, p + q + a + b
    FROM generate_series(1, 3) p, generate_series(1, 2) q, generate_series(1, 10) a,
         generate_series(0, 3) b $$);
CREATE FUNCTION stable(int) RETURNS int LANGUAGE plpgsql STABLE AS 'BEGIN RETURN $1; END';
CREATE FUNCTION volatile(int) RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN $1; END';

-- Lists, prefixes and ranges of the partition key.
SELECT * FROM compare('SELECT * FROM t WHERE %s', $$
    true
    p = {2} AND q = {1}
    {2} = p AND {1} = q
    p IN ({3}, {1}, {3}, {7}) AND q = {2}
    p = ANY ({ARRAY[2, NULL]}) AND q = ANY ({ARRAY[[1], [5]]})
    (p, q) IN (({1}, {2}), ({3}, {1}))
    p = {2}
    p > {2}
    p <> {2}
    p = {2} AND q > {1}
    (p, q) >= ({2}, {2})
    q = {2} $$);

-- Lists, ranges and row comparisons of the clustering key.
SELECT * FROM compare('SELECT * FROM t WHERE p = 2 AND q = 1 AND (%s) ORDER BY a DESC, b ASC', $$
    a IN ({9}, {2}, {9}, {NULL::int})
    a IN ({9}, {2}) AND b IN ({0}, {3})
    (a, b) IN (({9}, {0}), ({2}, {3}))
    a NOT IN ({2}, {3}, {4})
    a < {2} OR a > {9}
    a BETWEEN {2} AND {4} OR a BETWEEN {3} AND {5} OR a = {9}
    a NOT BETWEEN {2} AND {9}
    a > {9} OR a IS NULL
    a = {2} AND b < {1} OR a = {9} AND b > {2}
    a > ANY ({ARRAY[9, NULL, 8]})
    a > ALL ({ARRAY[9, 8]})
    a <> ANY ({ARRAY[1, 1]})
    a <> ANY ({ARRAY[1, 2]})
    a = ALL ({ARRAY[3, 3]})
    a <> ALL ({ARRAY[]::int[]})
    (a, b) > ({9}, {1})
    (a, b) >= ({9}, {1})
    (a, b) < ({2}, {1})
    (a, b) <= ({2}, {1})
    (a, b) > ({4}, {2}) AND (a, b) < ({6}, {1})
    (a, b) > ({9}, {NULL::int})
    (a, {1}) > ({9}, b)
    (b, a) > ({3}, {8})
    b = {2} $$);

SELECT * FROM request('SELECT * FROM t WHERE %s', $$
    p IN (3, 1, 3) AND q = 2 AND a IN (2, 9) AND b IN (3, 0)
    p = 2 AND (a BETWEEN 2 AND 4 OR a BETWEEN 3 AND 5 OR a = 9)
    p >= 2 AND (a, b) > (1, 0)
    p >= 2 AND (a, b) > (1, 0) ORDER BY p DESC, q DESC, a, b DESC
    p = 1 AND q = 1 AND a NOT IN (2, 4)
    p = 1 AND a <= 3 AND a >= 5 $$);

-- Operands that are not known until the scan starts, and conditions that only narrow the read.
SELECT * FROM compare('SELECT * FROM t WHERE %s', $$
    p = stable({2}) AND q = 1 AND a > stable(10) - {2}
    p = (SELECT {2}) AND q = 1 AND a = ANY (ARRAY(SELECT generate_series(1, {2})))
    p = 2 AND q = 1 AND a = volatile({2})
    p = 2 AND q = 1 AND a = b
    p = 2 AND q = 1 AND (a, v) > ({9}, {13})
    p = 2 AND q = 1 AND (a = {1} AND v > {5} OR a = {9})
    p = 2 AND q = 1 AND (a = {1} OR v > {14})
    p = {1} AND q = {1} AND a = {1} OR p = {3} AND q = {2} AND a > {8} $$);

-- Contradictions read nothing.
SELECT * FROM compare('SELECT * FROM t WHERE %s', $$
    a <= {3} AND a >= {5}
    a < {3} AND a >= {3}
    p IN ({1}, {2}) AND p IN ({3}, {4})
    p = {NULL::int}
    q IS NULL
    a > {NULL::int}
    v < {NULL::int}
    a = ANY ({ARRAY[]::int[]})
    a = ANY ({NULL::int[]})
    a NOT IN ({1}, {NULL::int})
    a = ALL ({ARRAY[1, 2]})
    (a, b) > ({5}, {1}) AND (a, b) <= ({5}, {1}) $$);

-- Long lists.  One seek for each combination of their values would never end.
CREATE FUNCTION evens(n int) RETURNS int[] STABLE
    RETURN ARRAY(SELECT generate_series(2 * n, -2 * n, -2));
SELECT * FROM compare('SELECT * FROM t WHERE %s', $$
    p = 2 AND q = 2 AND a = ANY (evens(1000))
    p = ANY (evens(1000)) AND q = 2 AND a = ANY (evens(1000))
    p = ANY (evens(500)) AND q = ANY (evens(500)) AND a = ANY (evens(500)) AND b = ANY (evens(500))
    p = ANY (evens(500)) OR b = ANY (evens(500))
    a <> ALL (evens(1000))
    p = 2 AND q = 2 AND a = ANY (evens(1000)) AND b = ANY (evens(3)) ORDER BY a ASC, b DESC $$);
SELECT count(*) FROM overlapping
WHERE p = ANY (ARRAY(SELECT generate_series(1, 50000))) AND q = 1
  AND a = ANY (ARRAY(SELECT generate_series(-50000, 50000, 2)));

-- A list that meets each of many keys takes no memory for each.
SELECT string_agg(format('(%s, 1, %1$s)', i), ', ') AS keys FROM generate_series(1, 500) i \gset
SELECT * FROM compacted WHERE (p, q, a) IN (:keys) AND a = ANY (ARRAY(SELECT generate_series(2, 20000, 2)));

-- Here each key does need a copy of the list.
SELECT count(*) FROM compacted
WHERE (p, q, a) IN (:keys) OR a = ANY (ARRAY(SELECT generate_series(2, 200000, 2)));

-- A row of statics alone has NULL for its clustering key.
CALL twins($$p int, c int, s int OPTIONS (static 'true'), v int$$, 'p', 'c ASC', $$
    VALUES (1, 1, 10, 1), (1, 2, 10, NULL), (2, NULL, 20, NULL), (3, 1, NULL, 3), (3, 5, NULL, 4) $$);
SELECT variant, rows FROM compare('SELECT * FROM t WHERE %s', $$
    c IS NULL
    c IS NOT NULL
    c > {2} OR c IS NULL
    c <> {7}
    c < {3} OR c >= {3}
    c <> ALL ({ARRAY[]::int[]})
    c <> ALL ({ARRAY[3000000000]})
    p = {2} OR c = {5}
    (p, c) > ({1}, {1})
    (p, c) >= ({2}, {0})
    s = {20}
    v IS NULL
    p = {1} AND c > {2}
    v > {3} ORDER BY p ASC LIMIT 1 $$);

DROP SCHEMA twins CASCADE;
