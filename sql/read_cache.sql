-- The cache of inflated blocks shows a snapshot nothing that it should not see.
CREATE SCHEMA read_cache;
SET search_path = read_cache;
SET client_min_messages = warning;

-- Every version of the rows compresses to blocks of one size, with the same keys.
CREATE FOREIGN TABLE hot (p int, c int, body text) SERVER clustore OPTIONS (
    partition_key 'p', clustering_key 'c', block_rows '50', compression_level '3', auto_compact 'false');
CREATE FOREIGN TABLE other (p int, c int, body text) SERVER clustore OPTIONS (
    partition_key 'p', clustering_key 'c', block_rows '50', compression_level '3', auto_compact 'false');
CREATE PROCEDURE write(target regclass, version text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('INSERT INTO %s SELECT 1, c, repeat($1, 60) || c FROM generate_series(1, 600) c',
                   target) USING version;
END $$;
CREATE VIEW seen AS
    SELECT left(body, 1) AS version, count(*) FROM hot WHERE p = 1 GROUP BY 1 ORDER BY 1;
CREATE VIEW cache AS
    SELECT used_bytes FROM pg_backend_memory_contexts WHERE name = 'clustore cache';
\pset tuples_only on
\pset format unaligned

CALL write('hot', 'a');
CALL write('other', 'o');
TABLE seen;
SELECT used_bytes > 600 * 60 AS holds_the_partition FROM cache;
SELECT DISTINCT left(body, 1) FROM other WHERE p = 1;

-- Blocks that were read and then rolled back.
BEGIN;
CALL write('hot', 'b');
TABLE seen;
SAVEPOINT s;
CALL write('hot', 'c');
SELECT clustore.compact('hot');
TABLE seen;
ROLLBACK TO s;
TABLE seen;
ROLLBACK;
TABLE seen;

-- A cursor keeps its rows while newer ones pass through the cache.
BEGIN;
DECLARE old CURSOR FOR SELECT c, left(body, 1) FROM hot WHERE p = 1 ORDER BY c DESC;
DECLARE unstarted CURSOR FOR TABLE seen;
FETCH old;
CALL write('hot', 'd');
INSERT INTO hot VALUES (1, 0, 'new');
SELECT clustore.compact('hot');
TABLE seen;
MOVE 598 old;
FETCH ALL old;
FETCH ALL unstarted;
COMMIT;

-- Cached rows that are deleted, truncated or expired.
DELETE FROM hot WHERE p = 1 AND c < 101;
TABLE seen;
TRUNCATE hot;
TABLE seen;
SET clustore.ttl = '1 hour';
CALL write('hot', 'e');
RESET clustore.ttl;
TABLE seen;
SET clustore.test_clock = '3000-01-01';
TABLE seen;
RESET clustore.test_clock;

-- It keeps to its size, also when that shrinks under a scan.
SET clustore.cache_size = 0;
TABLE seen;
SELECT used_bytes AS empty FROM cache \gset
SET clustore.cache_size = '32kB';
TABLE seen;
SELECT used_bytes - :empty BETWEEN 1 AND 2 * 32768 AS bounded FROM cache;
RESET clustore.cache_size;
TABLE seen;
BEGIN;
DECLARE reading CURSOR FOR SELECT c, left(body, 1), substr(body, 61) FROM hot WHERE p = 1 ORDER BY c;
FETCH reading;
SET LOCAL clustore.cache_size = 0;
SELECT DISTINCT left(body, 1) FROM other WHERE p = 1;
FETCH 2 reading;
COMMIT;

-- A list of runs goes once it is outdated and no read has it, also if the read has failed.
SELECT 1 / (c - 5) FROM hot WHERE p = 1;
CALL write('hot', 'z');
TABLE seen;
DROP FOREIGN TABLE hot, other CASCADE;
SELECT count(*) FROM pg_backend_memory_contexts WHERE name = 'clustore runs';

DROP SCHEMA read_cache CASCADE;
