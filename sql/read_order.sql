-- The orders that need no Sort, asked for by an ordinary role.
CREATE ROLE regress_reader;
SELECT current_database() AS database \gset
GRANT CREATE ON DATABASE :"database" TO regress_reader;
SET SESSION AUTHORIZATION regress_reader;
\set ECHO none
\i sql/include/twins.psql
\set ECHO all

-- Six partitions of 6 blocks.
CALL twins('p int, q int, a int, b int, v int', 'p, q', 'a ASC, b DESC', $$
    SELECT p, q, 6 * a + 2 * p + q, b, p * q * a * b % 7
    FROM generate_series(1, 3) p, generate_series(1, 2) q, generate_series(1, 8) a,
         generate_series(1, 3) b $$);

-- The key and its prefixes.  Partitions and rows turn round independently.
SELECT * FROM compare('SELECT %s', $$
    * FROM t ORDER BY p ASC, q ASC, a ASC, b DESC
    * FROM t ORDER BY p ASC, q ASC, a DESC, b ASC
    * FROM t ORDER BY p ASC, q ASC, a ASC, b DESC LIMIT {3}
    * FROM t ORDER BY p ASC NULLS FIRST, q ASC, a ASC NULLS FIRST, b DESC NULLS LAST
    p FROM t ORDER BY p ASC LIMIT {3}
    p, q, a FROM t ORDER BY p ASC, q ASC, a DESC LIMIT {3} $$);

-- Columns that have one value may be left out.
SELECT * FROM compare('SELECT * FROM t WHERE %s LIMIT 3', $$
    p = {2} ORDER BY q ASC, a ASC, b DESC
    q = {2} ORDER BY p ASC, a ASC, b DESC
    p = {2} AND q = {1} ORDER BY a ASC, b DESC
    p = {2} AND q = {1} AND a = {17} ORDER BY b ASC
    p = {2} AND q = {1} AND b = {2} ORDER BY a ASC
    p = {2} AND q = {1} ORDER BY a ASC, p DESC, b DESC $$);

-- By clustering key across partitions, which are merged.
SELECT * FROM compare('SELECT * FROM t WHERE %s', $$
    true ORDER BY a ASC, b DESC LIMIT {4}
    p IN ({3}, {1}) AND q = {1} ORDER BY a ASC, b DESC LIMIT {4} $$);
SET enable_sort = off;
SET work_mem = '64kB';
SELECT * FROM compare('SELECT * FROM t WHERE %s', $$
    true ORDER BY a ASC, b DESC
    p = {2} AND a > {30} ORDER BY a ASC, b DESC LIMIT {4} OFFSET {2}
    p = {2} AND (a < {18} OR a > {45}) AND v > {1} ORDER BY a ASC, b DESC LIMIT {4}
    a = ANY (ARRAY(SELECT generate_series(-100, 100, 3))) AND b <> {2} ORDER BY a ASC, b DESC $$);
RESET enable_sort;
RESET work_mem;

-- These are PostgreSQL's to sort.
SELECT variant, rows, postgres FROM compare('SELECT * FROM t ORDER BY %s', $$
    p ASC, q DESC, a ASC, b DESC
    p ASC, q ASC, a ASC, b ASC
    q ASC, p ASC, a ASC, b DESC
    b ASC, a ASC
    v ASC, a ASC, b ASC
    -a ASC, b ASC $$);

-- Window functions and appends take the order as it comes.
SELECT * FROM compare('SELECT %s', $$
    a, b, sum(v) OVER (PARTITION BY p, q ORDER BY a ASC, b DESC) FROM t
    a, lag(v) OVER (ORDER BY a ASC, b DESC) FROM t WHERE p = {1} AND q = {2} $$);
SELECT * FROM compare($$
    (SELECT a FROM t WHERE p = {1} AND q = 1 ORDER BY a ASC) UNION ALL
    (SELECT a FROM t WHERE p = {3} AND q = 2 ORDER BY a ASC) ORDER BY a ASC LIMIT 5 $$);

-- A partition that is listed twice is read once.  Rows of statics alone sort as NULL does.
CALL twins($$p int, c int, s int OPTIONS (static 'true')$$, 'p', 'c ASC', $$
    VALUES (1, 1, 10), (1, 3, 10), (2, 2, NULL), (2, 4, NULL), (3, NULL, 30) $$);
SET enable_sort = off;
SELECT c FROM overlapping WHERE p IN (2, 1, 2) ORDER BY c DESC LIMIT 3;
SELECT variant, rows, postgres FROM compare('SELECT * FROM t ORDER BY %s', $$
    c ASC
    c ASC NULLS FIRST
    c ASC NULLS LAST LIMIT {4}
    p ASC, c ASC NULLS FIRST $$);
RESET enable_sort;

-- A partitioned parent appends its children in order.
CREATE TABLE parent (p int, c int) PARTITION BY RANGE (c);
CREATE FOREIGN TABLE early PARTITION OF parent FOR VALUES FROM (0) TO (10)
    SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');
CREATE FOREIGN TABLE late PARTITION OF parent FOR VALUES FROM (10) TO (20)
    SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c DESC', auto_compact 'false');
INSERT INTO parent SELECT c % 2, c FROM generate_series(0, 19) c;
SELECT answer(query, true), plan_of(query)::text ~ '"Sort"|Merge Append' AS sorts
FROM unnest(ARRAY['ASC', 'DESC']) direction,
     format('SELECT c FROM parent WHERE p = 1 ORDER BY c %s LIMIT 7', direction) query;

DROP SCHEMA twins CASCADE;
RESET SESSION AUTHORIZATION;
DROP OWNED BY regress_reader;
DROP ROLE regress_reader;
