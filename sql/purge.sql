-- When a compaction may forget tombstones and expired cells.
CREATE FOREIGN TABLE t (p int, c int, v int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', gc_grace '1 hour', auto_compact 'false');

-- Compacts at the given time of day, and returns what is left of partition 1.
CREATE FUNCTION compacted_at(clock time) RETURNS text LANGUAGE sql AS $$
    SELECT set_config('clustore.test_clock', '2001-01-01 ' || clock || ' UTC', false);
    SELECT clustore.compact('t');
    SELECT string_agg(fragment, ' ') FROM clustore.fragments('t', '{1}')
$$;
CREATE VIEW status AS
    SELECT rows, tombstones, runs FROM clustore.tables WHERE table_name = 't'::regclass;

-- What a tombstone covers goes at once; it stays itself until its grace is over.
SET clustore.test_clock = '2001-01-01 00:00 UTC';
INSERT INTO t SELECT p, c, c FROM generate_series(1, 2) AS p, generate_series(1, 6) AS c;
SELECT clustore.flush('t');
DELETE FROM t WHERE p = 1 AND c BETWEEN 2 AND 3;
DELETE FROM t WHERE p = 1 AND v = 5;
UPDATE t SET v = NULL WHERE p = 1 AND c = 6;
DELETE FROM t WHERE p = 2;
SELECT compacted_at('00:59:59.999999');
TABLE status;

-- Nothing is purged above READ COMMITTED, where others' newer writes are out of sight.
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT compacted_at('01:00');
COMMIT;
SELECT compacted_at('01:00');
TABLE status;
TABLE t;
TRUNCATE t;

-- Grace counts from the making of a tombstone, not from its write time.
SET clustore.test_clock = '2001-01-01 00:00 UTC';
SET clustore.write_timestamp = 2;
DELETE FROM t WHERE p = 1 AND c <= 2;
SELECT compacted_at('00:30');

-- A late write is hidden within the grace, and also if it is staged when the grace ends.
SET clustore.write_timestamp = 1;
INSERT INTO t VALUES (1, 1, 1);
SELECT compacted_at('02:00');
TABLE t;

-- After that, it shows.
INSERT INTO t VALUES (1, 1, 1);
TABLE t;
RESET clustore.write_timestamp;
TRUNCATE t;

-- An expired cell goes when a tombstone made at its expiry would.
SET clustore.test_clock = '2001-01-01 00:00 UTC';
INSERT INTO t VALUES (1, 1, 1);
SET clustore.ttl = '10 minutes';
INSERT INTO t VALUES (1, 2, 2);
SELECT compacted_at('01:09:59');
TABLE t;
SELECT compacted_at('01:10');
TRUNCATE t;

-- A run that has wholly expired still hides an older value.
SET clustore.test_clock = '2001-01-01 00:00 UTC';
RESET clustore.ttl;
INSERT INTO t VALUES (1, 1, 1);
SELECT clustore.flush('t');
SET clustore.ttl = '10 minutes';
INSERT INTO t VALUES (1, 1, 2);
SELECT clustore.flush('t');
SELECT compacted_at('02:00');
TABLE status;

-- One that hides nothing goes unread: damage to its blocks is not noticed.
SET clustore.test_clock = '2001-01-01 00:00 UTC';
INSERT INTO t SELECT 1, c, c FROM generate_series(1, 1000) AS c;
SELECT 'clustore_data.blocks_' || 't'::regclass::oid AS blocks \gset
UPDATE :blocks SET data = 'damaged';
RESET clustore.ttl;
INSERT INTO t VALUES (1, 2000, 1);
\set VERBOSITY sqlstate
SELECT compacted_at('01:09');
\set VERBOSITY default
SELECT compacted_at('01:10');
SELECT count(*) FROM :blocks;

RESET clustore.test_clock;
DROP VIEW status;
DROP FUNCTION compacted_at;
DROP FOREIGN TABLE t;
