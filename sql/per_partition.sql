-- Queries that need only the first or last rows of each partition, and skip the others.
CREATE SCHEMA per_partition;
SET search_path = per_partition;
\set ECHO none
\i sql/include/pushdown.psql
\set ECHO all

-- Which of PostgreSQL's nodes go above the scan is not the matter here.
SET enable_hashagg = off;
SET enable_incremental_sort = off;

-- DISTINCT and GROUP BY on what a partition's rows share.
SELECT try('SELECT DISTINCT p FROM {t} ORDER BY p', blocks => 7);
SELECT try('SELECT DISTINCT s FROM {t}', blocks => 7);
SELECT try('SELECT DISTINCT p % 2, s FROM {t} WHERE c > $1', '395', 7);
SELECT try('SELECT DISTINCT p FROM {t} WHERE v = 5000');
SELECT try('SELECT p FROM {t} GROUP BY p ORDER BY p DESC', blocks => 7);
SELECT try('SELECT count(DISTINCT p), max(s) FROM {t}', blocks => 7);

-- DISTINCT ON, from either end, where partition 9 is only staged and 10 has no rows.
SELECT try('SELECT DISTINCT ON (p) * FROM {t} ORDER BY p, c DESC', blocks => 8);
SELECT try('SELECT DISTINCT ON (p) * FROM {t} ORDER BY p DESC, c', blocks => 8);
SELECT try('SELECT DISTINCT ON (p) p, c FROM {t} WHERE p IN (3, 7, 9) AND c <= $1 ORDER BY p, c DESC, v', '300', 2);
SELECT try('SELECT DISTINCT ON (p) p, c FROM {t} WHERE v > 400 ORDER BY p, c DESC');
SELECT try('SELECT DISTINCT ON (p) p, c FROM {t} WHERE p % 3 = 0 AND s IN (1, 3) ORDER BY p, c DESC', blocks => 8);
SELECT try('SELECT DISTINCT ON (s) s, p, c FROM {t} ORDER BY s, c DESC, p', blocks => 8);
SELECT try('SELECT DISTINCT ON (p) p, c FROM {t} ORDER BY p, c DESC LIMIT 2 OFFSET 1', blocks => 3);

-- min() and max() of the first clustering column.
SELECT try('SELECT max(c) FROM {t} WHERE p = $1', '3', 1);
SELECT try('SELECT min(c) FROM {t} WHERE p = 5 AND c > 199', blocks => 2);
SELECT try('SELECT max(c) FROM {t} WHERE p = 10', blocks => 0);
SELECT try('SELECT min(c), max(c) FROM {t} WHERE p = 4', blocks => 2);
SELECT try('SELECT max(c) FROM {t}', blocks => 8);
SELECT try('SELECT min(p), max(p) FROM {t} WHERE p < 8', blocks => 2);
SELECT try('SELECT p, max(c) FROM {t} GROUP BY p', blocks => 8);
SELECT try('SELECT p, min(c), max(c) FROM {t} WHERE v < 0 GROUP BY p HAVING max(c) > 300');
SELECT try('SELECT s, min(c), max(c) FROM {t} GROUP BY s', blocks => 16);

-- Ranks with an upper bound.
SELECT try('SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY p ORDER BY c DESC) n FROM {t}) q WHERE n <= 3', blocks => 9);
SELECT try('SELECT * FROM (SELECT p, c, row_number() OVER (PARTITION BY p ORDER BY c) n FROM {t}) q WHERE n = 2', blocks => 9);
SELECT try('SELECT * FROM (SELECT p, c, rank() OVER (PARTITION BY s ORDER BY c) n FROM {t}) q WHERE $1::bigint > n', '4', 9);
SELECT try('SELECT * FROM (SELECT p, c, dense_rank() OVER (ORDER BY c DESC) n FROM {t}) q WHERE n < 4', blocks => 9);
SELECT try('SELECT * FROM (SELECT p, row_number() OVER (PARTITION BY p) n FROM {t}) q WHERE n <= $1::bigint', '-1', 0);
SELECT try('SELECT * FROM (SELECT p, row_number() OVER (PARTITION BY p) n FROM {t}) q WHERE n <= $1::bigint', 'NULL');

-- A LIMIT above a Sort.
SELECT try('SELECT p, c FROM {t} ORDER BY s DESC, p, c DESC LIMIT 2 OFFSET 1', blocks => 9);
SELECT try('SELECT p, c FROM {t} ORDER BY c DESC NULLS LAST, p LIMIT $1', '3', 9);

-- In these, any row may matter.
SELECT try('SELECT DISTINCT p, v FROM {t} WHERE c < 9');
SELECT try('SELECT DISTINCT p FROM {t} WHERE v % 1000 = 0');
SELECT try('SELECT DISTINCT p, generate_series(1, c / 399) FROM {t}');
SELECT try('SELECT count(DISTINCT (SELECT gen_random_uuid() WHERE p > 0)) FROM {t}');
SELECT try('SELECT DISTINCT ON (p) p, random() < 2 FROM {t} ORDER BY p');
SELECT try('SELECT DISTINCT p FROM {t} WHERE c IN (SELECT generate_series(399, 500))');
SELECT try('SELECT DISTINCT ON (p) p, c FROM {t} ORDER BY p, v DESC, c');
SELECT try('SELECT DISTINCT ON (p) p, count(*) OVER () FROM {t} ORDER BY p');
SELECT try('SELECT p, max(c), count(*) FROM {t} GROUP BY p');
SELECT try('SELECT p, max(c) FROM {t} GROUP BY p HAVING sum(s) > 400');
SELECT try('SELECT max(c) FILTER (WHERE v < -490) FROM {t}');
SELECT try('SELECT * FROM (SELECT p, c, row_number() OVER (PARTITION BY p ORDER BY c) n FROM {t}) q WHERE n > 398');
SELECT try('SELECT * FROM (SELECT p, rank() OVER (PARTITION BY s ORDER BY p) n FROM {t}) q WHERE n <= 2');
SELECT try('SELECT * FROM (SELECT lead(c) OVER w, row_number() OVER w n FROM {t}
                           WINDOW w AS (PARTITION BY p ORDER BY c)) q WHERE n <= 1');
SELECT try('SELECT p FROM {t} ORDER BY s, p FETCH FIRST 1 ROW WITH TIES');

-- Text keys under a linguistic collation, a key with spellings, and two clustering columns.
CREATE TABLE names_twin (name text COLLATE "und-x-icu", n numeric, a int, b text COLLATE "C");
CREATE FOREIGN TABLE names (name text COLLATE "und-x-icu", n numeric, a int, b text COLLATE "C") SERVER clustore
    OPTIONS (partition_key 'name, n', clustering_key 'a DESC, b', block_rows '20', auto_compact 'false');
INSERT INTO names_twin
SELECT name, CASE a WHEN 7 THEN 1.00 ELSE 1.0 END, a, b
FROM unnest('{Zoe, adam, Émile}'::text[]) name, generate_series(1, 100) a, unnest('{x, Y}'::text[]) b;
INSERT INTO names TABLE names_twin;
\set names 'tables => \'{names_twin, names}\''
SELECT try('SELECT DISTINCT name FROM {t} ORDER BY name', blocks => 3, :names);
SELECT try('SELECT DISTINCT name FROM {t} WHERE name > $1 ORDER BY name', '''b''', 3, :names);
SELECT try('SELECT DISTINCT ON (name) * FROM {t} ORDER BY name, a DESC, b', blocks => 3, :names);
SELECT try('SELECT name, min(a), max(a) FROM {t} GROUP BY name, n ORDER BY name DESC', blocks => 6, :names);
SELECT try('SELECT name, a, b FROM (SELECT *, row_number() OVER (PARTITION BY name ORDER BY a, b DESC) r FROM {t}) q
            WHERE r <= 1', blocks => 3, :names);
SELECT try('SELECT name, a FROM {t} ORDER BY name, a LIMIT 3', blocks => 3, :names);
SELECT try('SELECT name, max(b) FROM {t} WHERE a = 5 GROUP BY name', blocks => 3, :names);
SELECT try('SELECT DISTINCT ON (name) name, a, b FROM {t} ORDER BY name, a DESC, b DESC', :names);
SELECT try('SELECT DISTINCT ON (name) name, b FROM {t} ORDER BY name, a DESC, b COLLATE "und-x-icu"', :names);
SELECT try('SELECT * FROM (SELECT b, rank() OVER (PARTITION BY name ORDER BY a) r FROM {t}) q WHERE r = 1', :names);
SELECT try('SELECT DISTINCT n::text FROM {t}', :names);

-- The children of a partitioned table skip too, whatever the order of their columns.
CREATE TABLE parent (LIKE twin) PARTITION BY RANGE (p);
CREATE FOREIGN TABLE low PARTITION OF parent FOR VALUES FROM (0) TO (5) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', block_rows '50', auto_compact 'false');
CREATE FOREIGN TABLE high (v int, w text COLLATE "C", f float8, s int, c int, p int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c DESC', block_rows '50', auto_compact 'false');
ALTER TABLE parent ATTACH PARTITION high FOR VALUES FROM (5) TO (10);
INSERT INTO parent SELECT * FROM twin WHERE p < 10;
SELECT try('SELECT DISTINCT ON (p) * FROM {t} WHERE p < 10 ORDER BY p, c DESC', blocks => 9, tables => '{twin, parent}');

-- Grants hold.
CREATE ROLE regress_per_partition;
GRANT USAGE ON SCHEMA per_partition TO regress_per_partition;
GRANT SELECT (p) ON compacted TO regress_per_partition;
SET ROLE regress_per_partition;
SELECT DISTINCT p FROM compacted WHERE p > 8;
SELECT DISTINCT ON (p) p FROM compacted ORDER BY p, c;
SELECT max(c) FROM compacted WHERE p = 1;
SELECT DISTINCT p FROM staged;
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA per_partition CASCADE;
DROP ROLE regress_per_partition;
