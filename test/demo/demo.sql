-- Loads the file :rows into a clustore table and a heap table, and shows the two side by side.
\pset footer off

\echo
\set ECHO queries
CREATE EXTENSION clustore_fdw;
CREATE FOREIGN TABLE readings (series text COLLATE "C", ts timestamptz, value float8)
  SERVER clustore OPTIONS (partition_key 'series', clustering_key 'ts');
COPY readings FROM :'rows';
\set ECHO none

-- Of two rows with one key, clustore keeps the later.  Heap has to be told.
CREATE TEMPORARY TABLE lines (LIKE readings, line serial);
COPY lines (series, ts, value) FROM :'rows';
CREATE TABLE heap (LIKE readings, PRIMARY KEY (series, ts));
INSERT INTO heap
  SELECT DISTINCT ON (series, ts) series, ts, value FROM lines ORDER BY series, ts, line DESC;
SELECT series FROM heap GROUP BY series ORDER BY count(*) DESC, series LIMIT 1 \gset

\echo
SELECT (SELECT count(*) FROM lines) AS "lines read", count(DISTINCT series) AS series,
       count(*) AS "rows held"
FROM readings;

\echo '-- Forward: the oldest rows of one series.'
\set query 'SELECT ts, value FROM readings WHERE series = ' :'series' ' ORDER BY ts LIMIT 5'
\echo :query;
:query;
EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF, SUMMARY OFF) :query;

\echo '-- Reverse: the newest.  The engine reads backwards, and nothing is sorted.'
\set query 'SELECT ts, value FROM readings WHERE series = ' :'series' ' ORDER BY ts DESC LIMIT 5'
\echo :query;
:query;
EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF, SUMMARY OFF) :query;

\echo '-- Size on disk, indexes included.'
SELECT storage, pg_size_pretty(bytes) AS size,
       round(bytes::numeric / (SELECT count(*) FROM heap), 1) AS "bytes a row"
FROM (VALUES ('clustore', clustore.table_size('readings')),
             ('heap with a primary key', pg_total_relation_size('heap'))) AS sizes (storage, bytes);

CREATE FUNCTION pg_temp.checksum(rel text, direction text, OUT total numeric)
LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('SELECT sum(hashtextextended(r::text, place))
                  FROM (SELECT r, row_number() OVER (ORDER BY series %2$s, ts %2$s) AS place
                        FROM %1$I r) AS numbered', rel, direction) INTO total;
END
$$;
DO $$
BEGIN
  ASSERT pg_temp.checksum('readings', 'ASC') = pg_temp.checksum('heap', 'ASC')
     AND pg_temp.checksum('readings', 'DESC') = pg_temp.checksum('heap', 'DESC'),
    'the clustore table and the heap table differ';
END
$$;
\echo 'Every row reads back as it does from heap, in both directions.'
