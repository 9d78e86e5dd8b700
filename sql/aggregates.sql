-- Aggregates that the engine computes: their rows, their plans and the blocks that they decode.
CREATE SCHEMA aggregates;
SET search_path = aggregates;
\set ECHO none
\i sql/include/pushdown.psql
\set ECHO all

-- Over the table, and over slices.
SELECT try('SELECT count(*), count(c), count(v), count(f), count(s), count(w), count(1) FROM {t}');
SELECT try('SELECT sum(v), avg(v), min(v), max(v), sum(f), avg(f), min(f), max(f) FROM {t}');
SELECT try('SELECT sum(p), avg(s), sum(c), min(s), max(p), min(c), max(c), min(w), max(w) FROM {t}');
SELECT try('SELECT count(*), sum(v), min(c), max(c) FROM {t} WHERE p = $1 AND c BETWEEN $2 AND $3', '5, 160, 240', 3);
SELECT try('SELECT count(*), max(v) FROM {t} WHERE p IN (1, 4, 7, 9) AND (c < 30 OR c > 390)', blocks => 6);
SELECT try('SELECT count(*), sum(f), min(c) FROM {t} WHERE v > $1 AND w IS NOT NULL', '450');
SELECT try('SELECT count(*), sum(v), avg(f), max(w) FROM {t} WHERE p = 7', blocks => 0);
SELECT try('SELECT count(*), sum(v) FROM {t} WHERE p = $1', 'NULL', 0);
SELECT try('SELECT count(f), sum(f), avg(f), min(f) FROM {t} WHERE p = 2');
SELECT try('SELECT max(v) - min(v), round(avg(v), 1), sum(v) / count(*) FROM {t} HAVING count(*) > 0');
SELECT try('SELECT sum(v) FROM {t} HAVING count(*) < 0');

-- Counts and extremes come from headers, but for blocks that partitions or slices share.
SELECT try('SELECT count(*) FROM {t} WHERE p IN (1, 2, 8)', blocks => 3);
SELECT try('SELECT count(c), count(w), min(c), max(c), min(v), max(v), max(f) FROM {t} WHERE p = 1', blocks => 0);
SELECT try('SELECT count(*), min(v), max(v) FROM {t} WHERE p = 1 AND c BETWEEN 25 AND 375', blocks => 2);
SELECT try('SELECT count(*), sum(v) FROM {t} WHERE p IN (1, 6, 8) AND v > 1000', blocks => 4);

-- By partition.  A partition with no rows to show makes no group.
SELECT try('SELECT p, count(*), count(c), sum(v), avg(f), min(w), max(c) FROM {t} GROUP BY p');
SELECT try('SELECT p, s, count(*) FROM {t} WHERE c > 395 GROUP BY s, p');
SELECT try('SELECT p, sum(v) FROM {t} GROUP BY p ORDER BY p DESC LIMIT 3');
SELECT try('SELECT p + 1, sum(v) FROM {t} GROUP BY p HAVING max(v) > $1 OR p = 9 ORDER BY p', '1000');
SELECT try('SELECT count(*) FROM {t} WHERE v = 5000 GROUP BY p');
SELECT try('SELECT s, count(*) FROM {t} WHERE p = 7 GROUP BY s');
SELECT try('SELECT p, rank() OVER (ORDER BY sum(v), p) FROM {t} GROUP BY p');

-- Over a subquery with a limit.
SELECT try('SELECT sum(m) FROM (SELECT f AS m FROM {t} WHERE p = $1 ORDER BY c DESC LIMIT 120) latest', '1', 4);
SELECT try('SELECT count(*), min(c), max(v) FROM (SELECT * FROM {t} WHERE p = 5 ORDER BY c LIMIT $1 OFFSET $2) q', '90, 20', 3);
SELECT try('SELECT count(*) FROM (SELECT FROM {t} LIMIT 1000) q', blocks => 3);
SELECT try('SELECT count(*), avg(v) FROM (SELECT v FROM {t} WHERE v > 0 ORDER BY p DESC, c LIMIT 0) q', blocks => 0);
SELECT try('SELECT p, sum(v) FROM (SELECT * FROM {t} ORDER BY p, c LIMIT 900) q GROUP BY p');
SELECT try('SELECT sum(v) FROM (SELECT v FROM {t} LIMIT $1) q', '-1');

-- Rescans, with parameters for the slices, the limit and HAVING.
SELECT try('SELECT k, (SELECT sum(v) FROM {t} WHERE p = k AND c < k * 10) FROM generate_series(0, 10) k');
SELECT try('SELECT * FROM generate_series(0, 10) k, LATERAL (SELECT sum(v), count(*) FROM
                (SELECT v FROM {t} WHERE p = k ORDER BY c DESC LIMIT k * 9) q HAVING count(*) <> k * 2) a');
SELECT try('SELECT sum(v) FROM (SELECT v FROM {t} WHERE p = (SELECT 4) ORDER BY c LIMIT (SELECT 70)) q');

-- These are left to PostgreSQL.
SELECT try('SELECT sum(v + 1), count(*) FROM {t}');
SELECT try('SELECT count(NULL) FROM {t}');
SELECT try('SELECT count(*) FILTER (WHERE v > 0) FROM {t}');
SELECT try('SELECT count(DISTINCT c) FROM {t} WHERE p = 4');
SELECT try('SELECT max(w COLLATE "und-x-icu") FROM {t}');
SELECT try('SELECT count(*) FROM {t} WHERE v % 2 = 0');
SELECT try('SELECT count(*) FROM {t} WHERE $1', 'false');
SELECT try('SELECT s, count(*) FROM {t} GROUP BY s');
SELECT try('SELECT p, c, count(*) FROM {t} WHERE c < 3 GROUP BY p, c');
SELECT try('SELECT p, count(*) FROM {t} GROUP BY ROLLUP (p)');
SELECT try('SELECT sum(v) FROM (SELECT v FROM {t} WHERE p = 1 ORDER BY c LIMIT 9) q WHERE v > 0');
SELECT try('SELECT sum(m) FROM (SELECT v * 2 AS m FROM {t} WHERE p = 1 ORDER BY c LIMIT 9) q');
SELECT try('SELECT sum(c) FROM (SELECT c FROM {t} WHERE p IN (1, 2) ORDER BY c LIMIT 9) q');
SELECT try('SELECT count(*) FROM (SELECT v FROM {t} WHERE $1 LIMIT 9) q', 'false');

-- So is a subquery that may be run again to recheck a row that has changed.
SELECT try('SELECT (SELECT sum(v) FROM (SELECT v FROM {t} WHERE p = outer_row.p ORDER BY c LIMIT 3) q)
            FROM twin outer_row WHERE v = 5000 FOR UPDATE');

EXPLAIN (COSTS OFF, VERBOSE) SELECT p, avg(v) FROM compacted WHERE c > 7 GROUP BY p HAVING count(*) > 1;
-- Later versions of PostgreSQL count rows with two decimals.
CREATE FUNCTION analyzed(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY EXECUTE 'EXPLAIN (COSTS OFF, ANALYZE, TIMING OFF, SUMMARY OFF, BUFFERS OFF) ' || query;
END $$;
SELECT replace(line, '.00 loops', ' loops')
FROM analyzed('SELECT sum(v) FROM (SELECT v FROM compacted WHERE p = 1 ORDER BY c LIMIT 20) q') line;

-- Grants hold for each column, also for one that only a subquery or a view names.
CREATE ROLE regress_aggregates;
CREATE VIEW latest AS SELECT f FROM compacted WHERE p = 1 ORDER BY c DESC LIMIT 5;
CREATE VIEW hidden AS SELECT v FROM compacted WHERE p = 1 LIMIT 5;
GRANT USAGE ON SCHEMA aggregates TO regress_aggregates;
GRANT SELECT (p, v) ON compacted TO regress_aggregates;
GRANT SELECT ON latest TO regress_aggregates;
SET ROLE regress_aggregates;
SELECT count(*), max(v) FROM compacted WHERE p = 1;
SELECT sum(f) FROM latest;
SELECT max(f) FROM compacted;
SELECT count(*) FROM compacted WHERE f > 0;
SELECT count(*) FROM staged;
SELECT count(*) FROM (SELECT FROM staged LIMIT 5) q;
SELECT sum(f) FROM (SELECT f FROM compacted LIMIT 5) q;
SELECT sum(v) FROM (SELECT v FROM compacted WHERE p = 1 ORDER BY c LIMIT 5) q;
SELECT sum(v) FROM hidden;
RESET ROLE;

-- A cached plan follows the subquery's table.
PREPARE cached AS SELECT count(*) FROM (SELECT FROM staged LIMIT 5) q;
EXECUTE cached;
DROP FOREIGN TABLE staged;
EXECUTE cached;

-- The children of a partitioned table aggregate for themselves, if PostgreSQL is told to ask them.
CREATE TABLE parent (LIKE twin) PARTITION BY LIST (p);
CREATE TABLE others PARTITION OF parent DEFAULT;
CREATE FOREIGN TABLE child (v int, w text COLLATE "C", f float8, s int, c int, p int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c');
ALTER TABLE parent ATTACH PARTITION child FOR VALUES IN (1, 2, 3);
INSERT INTO parent TABLE twin;
SET enable_partitionwise_aggregate = on;
SELECT try('SELECT p, sum(v), max(f) FROM {t} GROUP BY p HAVING min(c) = 1', tables => '{twin, parent}');

SET client_min_messages = warning;
DROP SCHEMA aggregates CASCADE;
DROP ROLE regress_aggregates;
