-- clustore.export(), import() and digest().
\pset format unaligned
CREATE SCHEMA export;
SET search_path = export;

CREATE FUNCTION copy_into(target regclass, source regclass) RETURNS bigint
    LANGUAGE sql AS $$ SELECT count(clustore.import($1, chunk)) FROM clustore.export($2) AS chunk $$;

-- Makes these tables from one definition.
CREATE PROCEDURE create_all(names text[], columns text, options text) LANGUAGE plpgsql AS $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY names LOOP
        EXECUTE format('CREATE FOREIGN TABLE %I (%s) SERVER clustore OPTIONS (%s, auto_compact %L)',
                       name, columns, options, 'false');
    END LOOP;
END $$;

-- Compares through queries, which owe nothing to the digest.
CREATE FUNCTION compare(a regclass, b regclass, OUT rows bigint, OUT differing bigint, OUT one_digest bool)
    LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('SELECT count(*), count(*) FILTER (WHERE x IS NULL OR y IS NULL)
                    FROM (SELECT t::text AS x FROM %s t) a FULL JOIN (SELECT t::text AS y FROM %s t) b ON x = y',
                   a, b) INTO rows, differing;
    one_digest := clustore.digest(a) = clustore.digest(b);
END $$;

-- Write times, expiries, collections and every kind of tombstone arrive.
CALL create_all('{a, b, stale}', $$p int, c int, s text OPTIONS (static 'true'), v text,
    tags text[] OPTIONS (collection 'set'), log int[] OPTIONS (collection 'list'),
    map jsonb OPTIONS (collection 'map'),
    written bigint OPTIONS (writetime_of 'v'), life interval OPTIONS (ttl_of 'v')$$,
    $$partition_key 'p', clustering_key 'c DESC', block_rows '3'$$);
SELECT count(*) AS chunks, clustore.digest('a') FROM clustore.export('a');
SET clustore.test_clock = '2001-01-01 00:00 UTC';
SET clustore.write_timestamp = 10;
INSERT INTO a SELECT p, c, 's' || p, 'v' || c, '{x, NULL, ""}', '{1, NULL}', '{"k": [1], "gone": null}'
    FROM generate_series(1, 3) AS p, generate_series(1, 6) AS c;
SELECT clustore.flush('a'), copy_into('stale', 'a');
SET clustore.write_timestamp = 20;
DELETE FROM a WHERE p = 1 AND c BETWEEN 2 AND 4;
DELETE FROM a WHERE p = 1 AND c = 6;
DELETE FROM a WHERE p = 2;
DELETE FROM a WHERE p = 3 AND c > 2;
UPDATE a SET v = NULL, tags = array_remove(tags, 'x'), log = log || 3, map = map - 'gone' WHERE p = 1 AND c = 1;
INSERT INTO a (p, s) VALUES (4, 'statics alone');
INSERT INTO a (p, c, v, life) VALUES (3, 1, 'expiring', '1 hour');
SELECT copy_into('b', 'a');
SELECT * FROM b ORDER BY p, c;
SELECT * FROM compare('a', 'b');
SELECT p, f.* FROM generate_series(1, 4) AS p, clustore.fragments('a', ARRAY[p::text]) AS f
EXCEPT SELECT p, f.* FROM generate_series(1, 4) AS p, clustore.fragments('b', ARRAY[p::text]) AS f;

-- The tombstones do their work on an old copy, and that copy undoes nothing.
SELECT copy_into('b', 'stale');
SELECT * FROM compare('a', 'b');
SELECT * FROM compare('a', 'stale');
SELECT copy_into('stale', 'a');
SELECT * FROM compare('a', 'stale');

-- Importing again, also from the table itself, changes nothing, and neither does a compaction.
SELECT copy_into('b', 'a'), copy_into('b', 'b');
SELECT * FROM compare('a', 'b');
SELECT clustore.compact('b');
SELECT * FROM compare('a', 'b');
SELECT * FROM clustore.verify('b');

-- The digest follows live cells and their write times, in the table or in one partition.
CREATE VIEW agreeing AS
    SELECT array_agg(p) AS partitions, clustore.digest('a') = clustore.digest('b') AS whole
    FROM generate_series(1, 4) AS p
    WHERE clustore.digest('a', ARRAY[p::text]) = clustore.digest('b', ARRAY[p::text]);
SET clustore.write_timestamp = 30;
DELETE FROM b WHERE p = 2 AND c > 0;
TABLE agreeing;
UPDATE b SET v = v WHERE p = 1 AND c = 5;
TABLE agreeing;
UPDATE b SET s = 'changed' WHERE p = 4;
TABLE agreeing;
SELECT clustore.digest('a', '{3}') AS before_expiry \gset
SET clustore.test_clock = '2001-01-01 01:00 UTC';
SELECT clustore.digest('a', '{3}') = :'before_expiry' AS same;
TABLE agreeing;
SELECT clustore.digest('a'), clustore.digest(NULL) IS NULL AS strict;
SELECT clustore.digest('a', '{1, 2}');
RESET clustore.test_clock;
RESET clustore.write_timestamp;

-- An import is part of its transaction.
TRUNCATE b;
BEGIN;
SELECT copy_into('b', 'a');
SELECT count(*) FROM b;
ROLLBACK;
SELECT count(*) FROM b;
BEGIN READ ONLY;
SELECT copy_into('b', 'a');
ROLLBACK;

-- Several chunks, in any order.  A partition and its range tombstone span them.
CALL create_all('{large, large_copy}', 'p int, c int, v text', $$partition_key 'p', clustering_key 'c'$$);
SET clustore.write_timestamp = 1;
DELETE FROM large WHERE p = 1 AND c > 0;
RESET clustore.write_timestamp;
INSERT INTO large SELECT 1, c, repeat(md5(c::text), 160) FROM generate_series(1, 1000) AS c;
SELECT count(clustore.import('large_copy', chunk)) AS chunks
FROM (SELECT chunk FROM clustore.export('large') WITH ORDINALITY AS e (chunk, n) ORDER BY n DESC) AS reversed;
SELECT * FROM compare('large', 'large_copy');
SELECT fragment FROM clustore.fragments('large_copy', '{1}') WHERE fragment LIKE 'rt%';
SELECT left(clustore.export('large'), 11) LIMIT 1;

-- Values and the spellings of keys survive, whatever the settings on either side.
CREATE TYPE pair AS (n int, t text);
CALL create_all('{typed, typed_copy}', $$n numeric, f float8, ch char(4) COLLATE "C", ip inet, b bytea, ts timestamptz,
    s int OPTIONS (static 'true'), d date, span interval, r float4, cash money, texts text[], both_ pair,
    class regclass, doc json, bits varbit, spans interval[] OPTIONS (collection 'set')$$,
    $$partition_key 'n, f', clustering_key 'ch DESC, ip, b, ts'$$);
INSERT INTO typed VALUES
    (1.500, '-0', 'a', '10.0.0.1/8', '\x00ff', '2001-02-03 04:05:06.789 UTC', 1, '2001-02-03', '-1 day +2 hours',
     0.1, 12.34, '{NULL, "NULL", "a,b"}', '(1,"x y")', 'a', '{"a":  1}', '101', '{-1 mon -1 sec}'),
    ('NaN', 0.1::float8 + 0.2, '', '::1', '', '-infinity', NULL, '0044-03-15 BC', '-1 day -2 hours',
     'NaN', -1, '[0:0]={""}', '(,)', 'pg_class', 'null', '', NULL);
INSERT INTO typed (n, f, s) VALUES (2.50, '-0', 2);
SELECT clustore.digest('typed') AS usual \gset
BEGIN;
SET LOCAL DateStyle = 'SQL, DMY';
SET LOCAL IntervalStyle = 'sql_standard';
SET LOCAL TimeZone = 'Asia/Kolkata';
SET LOCAL extra_float_digits = -10;
SET LOCAL bytea_output = 'escape';
SET LOCAL quote_all_identifiers = on;
SET LOCAL array_nulls = off;
SELECT copy_into('typed_copy', 'typed'), clustore.digest('typed') = :'usual' AS same_digest;
SHOW DateStyle;
COMMIT;
SELECT * FROM compare('typed', 'typed_copy');
SELECT n, f, ch || '|' AS ch, octet_length(ch) FROM typed_copy ORDER BY n;

-- A table with no clustering key, and one with nothing but a key.
CALL create_all('{flat, flat_copy}', 'k text', $$partition_key 'k'$$);
INSERT INTO flat VALUES ('kept'), ('deleted'), ('');
SELECT copy_into('flat_copy', 'flat');
DELETE FROM flat WHERE k = 'deleted';
SELECT copy_into('flat_copy', 'flat');
SELECT * FROM compare('flat', 'flat_copy');

-- The upper bound of this LIKE is no valid text.
CALL create_all('{words, words_copy}', 'p int, w text COLLATE "C"', $$partition_key 'p', clustering_key 'w'$$);
INSERT INTO words VALUES (1, 'ÿ'), (1, 'ÿes'), (1, 'Ā'), (1, 'þ');
SELECT copy_into('words_copy', 'words');
DELETE FROM words WHERE p = 1 AND w LIKE 'ÿ%';
SELECT copy_into('words_copy', 'words');
SELECT * FROM compare('words', 'words_copy');

-- This one is longer than any key may be, so each row gets a tombstone of its own.
ALTER FOREIGN TABLE words OPTIONS (block_rows '1');
DELETE FROM words WHERE p = 1 AND w > 'þ' || (SELECT string_agg(md5(n::text), '') FROM generate_series(1, 500) AS n);
SELECT clustore.compact('words'), copy_into('words_copy', 'words');
SELECT * FROM compare('words', 'words_copy');

-- Tombstones within tombstones, where the labels' OIDs come in another order.
CREATE TYPE rising AS ENUM ('a', 'b', 'c', 'd');
CREATE TYPE falling AS ENUM ('d', 'c', 'b', 'a');
CALL create_all('{up}', 'p int, g int, e rising, c int', $$partition_key 'p', clustering_key 'g, e, c'$$);
CALL create_all('{down}', 'p int, g int, e falling, c int', $$partition_key 'p', clustering_key 'g, e, c'$$);
SET clustore.write_timestamp = 15;
INSERT INTO up SELECT 1, g, e, c
    FROM generate_series(0, 3) AS g, unnest(enum_range(NULL::rising)) AS e, generate_series(1, 3) AS c;
SELECT copy_into('down', 'up');
SET clustore.write_timestamp = 20;
DELETE FROM up WHERE p = 1 AND g IN (1, 2);
DELETE FROM up WHERE p = 1 AND g = 3 AND e = 'b' AND c > 1;
SET clustore.write_timestamp = 30;
DELETE FROM up WHERE p = 1 AND g = 1 AND e IN ('b', 'c');
DELETE FROM up WHERE p = 1 AND g = 2 AND e = 'c' AND c < 3;
SELECT copy_into('down', 'up');
SELECT * FROM compare('up', 'down');
SET clustore.write_timestamp = 25;
INSERT INTO up SELECT 1, g, e, c
    FROM generate_series(1, 2) AS g, unnest(enum_range(NULL::rising)) AS e, generate_series(1, 3) AS c;
INSERT INTO down SELECT 1, g, e, c
    FROM generate_series(1, 2) AS g, unnest(enum_range(NULL::falling)) AS e, generate_series(1, 3) AS c;
SELECT * FROM compare('up', 'down');
RESET clustore.write_timestamp;

-- Columns are matched by name, and values are read as the target's types.
CALL create_all('{source}', 'p int, c int, v text, w int', $$partition_key 'p', clustering_key 'c'$$);
INSERT INTO source VALUES (1, 1, '100', 1), (2, -1, '7', NULL);
CREATE FUNCTION try(columns text, clustering text DEFAULT 'c') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    CALL create_all('{target}', columns, format($o$partition_key 'p', clustering_key %L$o$, clustering));
    PERFORM copy_into('target', 'source');
    SELECT string_agg(t::text, ' ' ORDER BY p) INTO result FROM target t;
    DROP FOREIGN TABLE target;
    RETURN result;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS result = PG_EXCEPTION_DETAIL;
    RETURN concat_ws(' ', SQLSTATE, SQLERRM, nullif(result, ''));
END $$;
CREATE DOMAIN small AS int CHECK (VALUE < 10);
SELECT try(columns) FROM unnest(ARRAY[
    'w numeric, extra int, v int, c bigint, p smallint',
    'p int, c int, v text',
    'p int, c date, v text, w int',
    'p int, c int, v text OPTIONS (static ''true''), w int',
    'p int, c int, v text, w int[] OPTIONS (collection ''set'')',
    'p int, c int, v text, w int NOT NULL',
    'p int, c int, v text, w int, extra int DEFAULT 1',
    'p int, c int, v varchar(2), w int',
    'p int, c int, v uuid, w int',
    'p int, c int, v small, w int',
    'p int, c int CHECK (c > 0), v text, w int',
    'p int, c int, v text CHECK (v <> ''7''), w int']) AS columns;
SELECT try('p int, c int, v text, w int', 'c DESC');

CREATE TABLE parent (p int, c int, v text, w int) PARTITION BY LIST (p);
CREATE FOREIGN TABLE child PARTITION OF parent FOR VALUES IN (1)
    SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c');
SELECT copy_into('child', 'source');

-- What is deleted or has expired may be older than the constraints.
DELETE FROM source WHERE p = 2 AND c = -1;
SET clustore.test_clock = '2001-01-01 00:00 UTC';
SET clustore.ttl = '1 day';
INSERT INTO source VALUES (1, -2, 'old', 99);
RESET clustore.ttl;
RESET clustore.test_clock;
SELECT try('p int, c int CHECK (c > 0), v text CHECK (v <> ''old''), w small'), copy_into('child', 'source');

-- Text that is no chunk.
SELECT chunk FROM clustore.export('source') AS chunk \gset
\set VERBOSITY terse
SELECT clustore.import('source', '');
SELECT clustore.import('source', 'clustore:1:');
SELECT clustore.import('source', 'clustore:1:?');
SELECT clustore.import('source', replace(:'chunk', 'clustore:1:', 'clustore:2:'));
SELECT clustore.import('source', left(:'chunk', -8));
\echo :SQLSTATE
SELECT clustore.import('parent', :'chunk');

-- Privileges, which the dump table leaves to the functions.
CREATE ROLE regress_clustore_exporter;
GRANT USAGE ON SCHEMA export TO regress_clustore_exporter;
GRANT SELECT (p, c, v), INSERT, UPDATE ON source TO regress_clustore_exporter;
SET ROLE regress_clustore_exporter;
SELECT clustore.export('source');
SELECT clustore.digest('source');
SELECT clustore.import('source', :'chunk');
INSERT INTO clustore.dump VALUES ('export.source', :'chunk');
RESET ROLE;
GRANT SELECT (w), DELETE ON source TO regress_clustore_exporter;
SET ROLE regress_clustore_exporter;
SELECT copy_into('source', 'source'), length(clustore.digest('source'));
INSERT INTO clustore.dump VALUES ('export.source', :'chunk'), ('nowhere.source', :'chunk');
INSERT INTO clustore.dump VALUES ('export.source', NULL);
TABLE clustore.dump;
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA export CASCADE;
DROP ROLE regress_clustore_exporter;
