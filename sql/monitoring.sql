-- clustore.table_size(), clustore.runs(), and the views.
CREATE FOREIGN TABLE t (p int, c int, v text) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', block_rows '100', auto_compact 'false');
CREATE FOREIGN TABLE sound (p int) SERVER clustore OPTIONS (partition_key 'p', auto_compact 'false');
CREATE VIEW listed AS
    SELECT * FROM clustore.tables WHERE table_name::text IN ('t', 'sound', 'alien') ORDER BY 1;
SELECT 't'::regclass::oid AS relid, clustore.table_size('t') AS empty_size \gset

-- Other wrappers' tables are not listed.
CREATE FOREIGN DATA WRAPPER other;
CREATE SERVER elsewhere FOREIGN DATA WRAPPER other;
CREATE FOREIGN TABLE alien (p int) SERVER elsewhere;
TABLE listed;
SELECT * FROM clustore.runs('t');

SET clustore.test_clock = '2001-01-01 00:00 UTC';
INSERT INTO t SELECT c % 2, c, repeat('x', 20) || c FROM generate_series(1, 1000) AS c;
INSERT INTO t VALUES (5, 1, NULL);
SELECT clustore.flush('t');
INSERT INTO t VALUES (6, 1, NULL), (6, 2, 'x');
SELECT created = '2001-01-01 00:00 UTC' AS dated, partitions, rows, tombstones, blocks
    FROM clustore.runs('t') ORDER BY run;
SELECT rows, tombstones, runs, staged_rows, stored_bytes < raw_bytes AS compressed,
       stored_bytes > (SELECT sum(stored_bytes) FROM clustore.runs('t')) AS counts_staging,
       last_compaction IS NOT NULL AS compacted, last_error
    FROM listed WHERE table_name = 't'::regclass;
RESET clustore.test_clock;

-- The size is that of all the private tables, with their indexes and TOAST tables.
SELECT clustore.table_size('t') > :empty_size AS grown,
       clustore.table_size('t') = sum(pg_total_relation_size(oid)) AS complete, count(*)
    FROM pg_class WHERE relname ~ ('^[a-z]+_' || :relid || '$') AND relkind = 'r';

-- Work that has ended, however, is no longer shown.
BEGIN;
SELECT clustore.flush('t');
SELECT * FROM clustore.progress WHERE pid = pg_backend_pid();
ROLLBACK;
\set staging clustore_data.staging_ :relid
UPDATE :staging SET tick = tick + 1;
\set VERBOSITY sqlstate
SELECT clustore.flush('t');
\set VERBOSITY default
SELECT * FROM clustore.progress WHERE pid = pg_backend_pid();

-- Anyone may look, and a damaged table does not hide the others.
CREATE ROLE regress_onlooker;
SET ROLE regress_onlooker;
SELECT table_name, rows, runs, last_error FROM clustore.tables
    WHERE table_name::text IN ('t', 'sound') ORDER BY 1;
SELECT clustore.table_size('t') > 0 AS sized, count(*) FROM clustore.runs('t');
RESET ROLE;
DROP ROLE regress_onlooker;

SELECT clustore.table_size('alien');
SELECT * FROM clustore.runs('listed');

-- A table that is gone gives nothing, and leaves no history.
DROP VIEW listed;
DROP FOREIGN TABLE t, sound, alien;
SELECT clustore.table_size(:relid), (SELECT count(*) FROM clustore.runs(:relid)) AS runs,
       (SELECT count(*) FROM clustore_data.history WHERE relid = :relid) AS history;
DROP SERVER elsewhere;
DROP FOREIGN DATA WRAPPER other;
