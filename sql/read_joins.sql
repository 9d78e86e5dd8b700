-- Joins seek, and a scan that is started again forgets the last time.
\set ECHO none
\i sql/include/twins.psql
\set ECHO all

-- Forty partitions of 5 blocks.
CALL twins('p int, c int, v int', 'p', 'c ASC', $$
    SELECT p, c, p * c % 11 FROM generate_series(1, 40) p, generate_series(1, 20) c $$);
CREATE TABLE o (op int8, oc int2, list int[], n int);
INSERT INTO o VALUES (30, 18, '{1, 20}', 2), (2, 3, '{}', 0), (30, 18, NULL, NULL), (NULL, 1, '{2}', 1),
                     (99, 1, '{3}', 3), (7, NULL, '{4, 4}', 1);
ANALYZE o;

SELECT * FROM compare('SELECT * FROM o %s', $$
    JOIN t ON p = op
    JOIN t ON p = op AND c = oc
    LEFT JOIN t ON p = op AND c > oc AND v > {2}
    JOIN t ON p = op AND c = ANY (list)
    JOIN t ON p = op AND (c < n OR c > oc + {1})
    WHERE EXISTS (SELECT FROM t WHERE p = op AND c = oc)
    WHERE NOT EXISTS (SELECT FROM t WHERE p = op AND c = oc)
    JOIN t x ON x.p = op AND x.c = oc JOIN t y ON y.p = x.v AND y.c = x.c $$);

-- Rescans that stop early, with keys, filters and limits that change.
SELECT * FROM compare('SELECT * FROM o LEFT JOIN LATERAL (SELECT * FROM t WHERE %s) l ON true', $$
    p = op ORDER BY c ASC LIMIT {2}
    p = op AND c <= oc ORDER BY c ASC LIMIT 1
    p = op ORDER BY c ASC LIMIT n OFFSET n
    p = op AND v > n ORDER BY c ASC LIMIT 1
    p > op ORDER BY p ASC, c ASC LIMIT 1
    p IN (op, n) AND c = ANY (list) $$);
SELECT * FROM compare('SELECT op, %s FROM o', $$
    (SELECT max(c) FROM t WHERE p = op AND c < oc)
    (SELECT sum(v) FROM t WHERE p = op)
    ARRAY(SELECT c FROM t WHERE p IN (op, n) ORDER BY c ASC LIMIT 5)
    (SELECT v FROM t WHERE p = op AND c = (SELECT min(c) FROM t WHERE p = n)) $$);

-- A recursive query that hops from one partition to the next.
SELECT * FROM compare($$
    WITH RECURSIVE hop (k) AS (
        VALUES (0) UNION ALL
        SELECT (SELECT p FROM t WHERE p > k + {9} ORDER BY p LIMIT 1) FROM hop WHERE k IS NOT NULL)
    TABLE hop $$);

-- The same keys again and again.
SET enable_material = off;
SELECT * FROM compare('SELECT * FROM o LEFT JOIN t ON p = {3} AND c < {3} AND v + n > 4');
RESET enable_material;

-- A merge join takes the key's order, either way round.
SET enable_hashjoin = off;
SET enable_nestloop = off;
SELECT * FROM compare('SELECT * FROM t x %s', $$
    JOIN t y USING (p, c) WHERE x.v = {1} ORDER BY p ASC, c ASC
    JOIN t y ON x.c = y.c WHERE x.p = {1} AND y.p = {2} ORDER BY x.c ASC
    JOIN t y USING (p) WHERE x.c < {3} AND y.c > {18} $$);

DROP SCHEMA twins CASCADE;
