-- DELETE: its counts, its tombstones and its cost.
\getenv source PG_ABS_SRCDIR
\set include :source /sql/include/play.sql
\i :include

CALL define('p int, c int, v int');
\set fill 'INSERT INTO t SELECT p, c, c % 2 FROM generate_series(1, 3) p, generate_series(1, 6) c;'
\set keys 'SELECT string_agg(p || ''.'' || c, '' '' ORDER BY p, c) FROM t;'

SELECT play(as_heap => true, script => :'fill' || $$
    DELETE FROM t WHERE p = 1 AND c > 2 AND c <= 4;              => 2
    DELETE FROM t WHERE p = 1 AND c BETWEEN 2 AND 5;             => 2
    DELETE FROM t WHERE p = 1 AND c <= 3 AND c >= 5;             => 0
    DELETE FROM t WHERE p IN (2, 9, 2) AND (c < 2 OR c = 4);     => 2
    DELETE FROM t WHERE (p, c) > (3, 5);                         => 1
    DELETE FROM t WHERE c = 3 RETURNING *;                       => (2,3,1) (3,3,1)
    DELETE FROM t WHERE p = NULL;                                => 0
    DELETE FROM t WHERE p = 3 AND c < 1.5;                       => 1
    DELETE FROM t WHERE p = 3 AND c > 5000000000;                => 0
$$ || :'keys' || $$                                              => (1.1 1.6 2.2 2.5 2.6 3.2 3.4 3.5)
    DELETE FROM t WHERE p = 2;                                   => 3
    DELETE FROM t WHERE p = 2;                                   => 0
    INSERT INTO t (p, c) VALUES (2, 5), (1, 3);
    TABLE t;                                 => (1,1,1) (1,3,) (1,6,0) (2,5,) (3,2,0) (3,4,0) (3,5,1)
    DELETE FROM t;                                               => 7
    TABLE t;                                                     => none
$$);

-- Other conditions, joins and subqueries.  A row with two matches counts once.
SELECT play(as_heap => true, script => :'fill' || $$
    DELETE FROM t WHERE p = 1 AND v = 1;                                       => 3
    DELETE FROM t WHERE (p + c) % 7 = 0 RETURNING p, c;                        => (1,6) (2,5) (3,4)
    DELETE FROM t USING (VALUES (2), (2), (9)) u (n) WHERE c = n AND p > 1;    => 2
    DELETE FROM t USING t o WHERE o.p = t.p AND o.c < t.c AND t.p = 3 RETURNING t.c;  => (3) (5) (6)
    DELETE FROM t WHERE c = (SELECT max(c) FROM t);                            => 1
    DELETE FROM t WHERE p IN (SELECT p FROM t GROUP BY p HAVING count(*) = 1); => 1
    DELETE FROM t WHERE p = 1 AND now() IS NULL;                               => 0
    DELETE FROM t WHERE 1 / (c - 3) = 7;                                       => 22012
$$ || :'keys' || $$                                                => (1.2 1.4 2.1 2.3 2.4)
$$);

-- Ranges that touch.
SELECT play(as_heap => true, script => $$
    INSERT INTO t (p, c) SELECT 1, unnest('{10,30,50,60,70}'::int[]);
    DELETE FROM t WHERE p = 1 AND c >= 20 AND c <= 40;  => 1
    DELETE FROM t WHERE p = 1 AND c > 50 AND c <= 90;   => 2
    DELETE FROM t WHERE p = 1 AND c > 10 AND c <= 20;   => 0
    SELECT c FROM t WHERE p = 1 ORDER BY c DESC;        => (50) (10)
$$);

-- A statement spares what it writes itself, even once that has left the buffer.
SELECT play(as_heap => true, script => :'fill' || $$
    SET LOCAL clustore.write_buffer = 64;
    WITH i AS (INSERT INTO t SELECT 1, generate_series(10, 3009) RETURNING p)
        DELETE FROM t WHERE p = (SELECT max(p) FROM i) RETURNING p;  => (1) (1) (1) (1) (1) (1)
    SELECT count(*) FROM t WHERE p = 1;                              => (3000)
$$);

-- Rows written under and over a tombstone that spans many blocks, found from every position.
CALL define('p int, c int, a int, b int');
SELECT play($$
    SET LOCAL clustore.write_timestamp = 1;
    INSERT INTO t (p, c, a) SELECT 1, g, g FROM generate_series(0, 99) g;
    SET LOCAL clustore.write_timestamp = 2;
    DELETE FROM t WHERE p = 1 AND c >= 10 AND c < 90;                        => 80
    SELECT count(*) FROM generate_series(0, 99) i, LATERAL
        (SELECT c FROM t WHERE p = 1 AND c >= i ORDER BY c LIMIT 1) r
        WHERE c = CASE WHEN i BETWEEN 10 AND 89 THEN 90 ELSE i END;          => (100)
    SET LOCAL clustore.write_timestamp = 3;
    INSERT INTO t (p, c, b) SELECT 1, g, g FROM generate_series(0, 99) g;
    SELECT count(*) FROM generate_series(0, 99) i, LATERAL
        (SELECT * FROM t WHERE p = 1 AND c <= i ORDER BY c DESC LIMIT 1) r
        WHERE c = i AND b = i AND (a IS NULL) = (i BETWEEN 10 AND 89);       => (100)
$$);

-- A partition's deletion applies from a run that holds nothing of the slice.
SELECT play(as_heap => true, script => $$
    INSERT INTO t (p, c) VALUES (1, 1), (1, 2);
    DELETE FROM t WHERE p = 1;
    INSERT INTO t (p, c) VALUES (1, 100);
    SELECT c FROM t WHERE p = 1 AND c < 50;  => none
$$);

-- Prefixes of text, and of a key of several columns.
CALL define('p text COLLATE "C", c text COLLATE "C"');
SELECT play(as_heap => true, script => $$
    INSERT INTO t SELECT p, c FROM unnest('{a,ab,b}'::text[]) p, unnest('{"",x,xy,y}'::text[]) c;
    DELETE FROM t WHERE p = 'a' AND c LIKE 'x%';  => 2
    DELETE FROM t WHERE p LIKE 'a%' AND c <= '';  => 2
    DELETE FROM t WHERE p > 'a' AND c > 'x';      => 4
    TABLE t;                                      => (a,y) (ab,x) (b,) (b,x)
$$);
CREATE FOREIGN TABLE grid (p int, x int, y int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'x DESC, y', block_rows '2', auto_compact 'false');
INSERT INTO grid SELECT 1, x, y FROM generate_series(1, 4) AS x, generate_series(1, 3) AS y;
\set QUIET off
DELETE FROM grid WHERE p = 1 AND (x, y) > (3, 2);
DELETE FROM grid WHERE p = 1 AND x = 1;
DELETE FROM grid WHERE p = 1 AND y = 2;
\set QUIET on
SELECT string_agg(fragment, ' ') FROM clustore.fragments('grid', '{1}');
TABLE grid ORDER BY x, y;

-- A slice costs one tombstone, and its rows are counted without being decoded.
CREATE FOREIGN TABLE long (p int, c int, v int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', block_rows '100', auto_compact 'false');
CREATE VIEW staged AS SELECT staged_rows FROM clustore.tables WHERE table_name = 'long'::regclass;
INSERT INTO long SELECT p, c, c FROM generate_series(1, 3) AS p, generate_series(1, 20000) AS c;
SELECT explained('DELETE FROM long WHERE p IN (1, 2) AND (c BETWEEN 51 AND 10050 OR c > 10060)',
                 'Delete|Scan|Partitions|Slices|Filter');
TABLE staged;
SELECT blocks_read('DELETE FROM long WHERE p = 3 AND c BETWEEN 2 AND 19999') <= 2;
SELECT blocks_read('SELECT * FROM long WHERE p = 3 AND c > 1 ORDER BY c LIMIT 1') <= 3;
SELECT blocks_read('SELECT * FROM long WHERE p = 3 AND c < 20000 ORDER BY c DESC LIMIT 1') <= 3;
SELECT p, count(*) FROM long GROUP BY p ORDER BY p;

-- Any other condition costs a tombstone for each row, and so does a stricter isolation level.
SELECT clustore.flush('long');
SELECT explained('DELETE FROM long WHERE p = 1 AND v <= 5', 'Delete|Scan|Filter');
TABLE staged;
BEGIN ISOLATION LEVEL REPEATABLE READ;
DELETE FROM long WHERE p = 2 AND c <= 7;
COMMIT;
TABLE staged;

-- Nothing is written where nothing matches, and a generic plan deletes by slices too.
DELETE FROM long WHERE p = 9;
SET plan_cache_mode = force_generic_plan;
PREPARE trim (int, int) AS DELETE FROM long WHERE p = $1 AND c < $2;
EXECUTE trim(1, 100);
\echo :ROW_COUNT
EXECUTE trim(2, NULL);
\echo :ROW_COUNT
TABLE staged;

-- After gc_grace, a compaction leaves nothing of what was deleted.
DELETE FROM long;
SELECT clustore.compact('long');
SELECT sum(rows), sum(tombstones) > 0 FROM clustore.runs('long');
ALTER FOREIGN TABLE long OPTIONS (gc_grace '0');
SELECT clustore.compact('long');
SELECT count(*) FROM clustore.runs('long');

-- Through a parent, with a heap table among its children.
CREATE TABLE parent (p int, c int) PARTITION BY LIST (p);
CREATE FOREIGN TABLE first (c int, p int) SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c');
ALTER TABLE parent ATTACH PARTITION first FOR VALUES IN (1);
CREATE TABLE second PARTITION OF parent FOR VALUES IN (2);
CREATE FOREIGN TABLE third PARTITION OF parent FOR VALUES IN (3) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c');
INSERT INTO parent SELECT p, c FROM generate_series(1, 3) AS p, generate_series(4, 7) AS c;
SELECT explained('DELETE FROM parent WHERE c = 7', 'Foreign');
DELETE FROM parent WHERE c < 5 RETURNING tableoid::regclass, *;
DELETE FROM parent USING (VALUES (5), (5)) AS v (n) WHERE c = n RETURNING tableoid::regclass, p, c;
DELETE FROM parent;
\echo :ROW_COUNT

CALL finish();
