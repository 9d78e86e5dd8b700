-- ADD COLUMN gives the rows that exist its default.
CREATE SCHEMA ddl_add_column;
SET search_path = ddl_add_column;
\set VERBOSITY terse
\pset null -

-- A heap twin under the same parent gets every statement too.
CREATE TABLE parent (p numeric, c int, v int);
CREATE TABLE twin () INHERITS (parent);
CREATE FOREIGN TABLE t () INHERITS (parent) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c DESC', block_rows '7', auto_compact 'false');
CREATE FUNCTION differences() RETURNS bigint LANGUAGE sql AS $$
    SELECT count(*) FROM (SELECT t::text FROM t) a FULL JOIN (SELECT twin::text FROM twin) b ON t = twin
    WHERE t IS NULL OR twin IS NULL $$;

INSERT INTO twin SELECT p * 1.50, c, c FROM generate_series(1, 5) p, generate_series(1, 400) c;
INSERT INTO t TABLE twin;
DELETE FROM parent WHERE p = 3 AND c BETWEEN 10 AND 300;
DELETE FROM parent WHERE p = 6;
INSERT INTO twin VALUES (3.00, 20, 0), (6.00, 1, 0);
INSERT INTO t VALUES (3.00, 20, 0), (6.00, 1, 0);

CREATE DOMAIN greeting AS text DEFAULT 'hello';
CREATE FUNCTION inner_value() RETURNS int LANGUAGE sql AS 'SELECT 7';
CREATE FUNCTION outer_value() RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN inner_value(); END';
SET clustore.write_buffer = '64kB';
ALTER TABLE parent ADD five int NOT NULL DEFAULT 5;
ALTER TABLE parent ADD hello greeting, ADD seven int DEFAULT outer_value(), ADD nothing int;
ALTER TABLE parent ADD sum int GENERATED ALWAYS AS (v + five) STORED;
ALTER TABLE parent ADD first int DEFAULT 1, ALTER first SET DEFAULT 2, ADD late int, ALTER late SET DEFAULT 3;
RESET clustore.write_buffer;
SELECT differences(), count(*) FROM t;
SELECT * FROM t WHERE p = 6;
SELECT clustore.compact('t');
SELECT differences();
BEGIN;
ALTER TABLE parent ADD undone int DEFAULT 1;
ROLLBACK;
ALTER TABLE parent ADD empty int;
SELECT differences();

-- Volatile defaults are evaluated for each row, and a static's for each partition.
ALTER TABLE t ADD serial serial, ADD identity int GENERATED ALWAYS AS IDENTITY,
    ADD own float8 DEFAULT random(), ADD shared float8 OPTIONS (static 'true') DEFAULT random();
SELECT count(*), count(DISTINCT serial) AS serials, count(DISTINCT identity) AS identities,
       count(DISTINCT own) AS own, count(DISTINCT shared) AS shared, count(shared) AS with_shared
FROM t;
DROP TABLE parent CASCADE;

-- A later NULL and a later default leave the old rows alone.
CREATE FOREIGN TABLE t (p int, c int, s text OPTIONS (static 'true')) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');
INSERT INTO t VALUES (1, 1, NULL), (2, NULL, 'alone');
ALTER TABLE t ADD v int DEFAULT 5;
INSERT INTO t VALUES (1, 2, NULL, NULL);
ALTER TABLE t ALTER v SET DEFAULT 6;
SELECT clustore.compact('t');
ALTER TABLE t ADD tags int[] OPTIONS (collection 'set') DEFAULT '{2,1,2}',
    ADD map jsonb OPTIONS (collection 'map', static 'true') DEFAULT '{"a": 1}';
UPDATE t SET tags = tags || 0 WHERE c = 2;
TABLE t;

-- A default that fails, or breaks a constraint, leaves the table as it was.
CREATE DOMAIN present AS int NOT NULL;
ALTER TABLE t ADD x int DEFAULT 1 / (random() * 0)::int;
ALTER TABLE t ADD x int DEFAULT 0 CHECK (x > 0);
ALTER TABLE t ADD x present;
ALTER TABLE t ADD x int NOT NULL;
ALTER TABLE t ADD x int NOT NULL DEFAULT 1;
ALTER TABLE t ADD x int[] OPTIONS (collection 'set', static 'true') NOT NULL DEFAULT '{}';
TABLE t;
DROP FOREIGN TABLE t;

-- A default is as old as its row, and ends with it, whatever the settings say.
CREATE FOREIGN TABLE t (p int, c int, v int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');
SET clustore.test_clock = '2030-01-01';
SET clustore.write_timestamp = 10;
DELETE FROM t WHERE p = 1;
SET clustore.write_timestamp = 20;
SET clustore.ttl = '1 day';
INSERT INTO t VALUES (1, 1, 1), (1, 2, 2);
SET clustore.write_timestamp = 30;
SET clustore.ttl = '3 days';
UPDATE t SET v = 20 WHERE c = 2;
SET clustore.write_timestamp = 4000000000000000;
SET clustore.ttl = 0;
DELETE FROM t WHERE p = 2;
SET clustore.write_timestamp = 4000000000000001;
INSERT INTO t VALUES (2, 1, 1);

SET clustore.write_timestamp = 5;
SET clustore.ttl = '1 second';
ALTER TABLE t ADD d int DEFAULT 5, ADD s int OPTIONS (static 'true') DEFAULT 6,
    ADD d_time bigint OPTIONS (writetime_of 'd'), ADD d_life interval OPTIONS (ttl_of 'd'),
    ADD s_life interval OPTIONS (ttl_of 's');
SET intervalstyle = postgres;
TABLE t;
SET clustore.test_clock = '2030-01-03';
TABLE t;
SET clustore.test_clock = '2030-01-04';
TABLE t;
SET clustore.write_timestamp = 4000000000000001;
DELETE FROM t WHERE p = 2;
TABLE t;

SET client_min_messages = warning;
DROP SCHEMA ddl_add_column CASCADE;
