-- Grants hold for every function and every way to read or write, and the storage is closed.
CREATE ROLE regress_owner;
CREATE ROLE regress_guest;
CREATE SCHEMA privileges AUTHORIZATION regress_owner;
GRANT USAGE ON SCHEMA privileges TO PUBLIC;
SET search_path = privileges;
\set VERBOSITY terse
\pset format unaligned

-- Runs a statement as the guest, with just these grants on t, and undoes it all.
CREATE FUNCTION outcome(grants text, statement text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    IF grants ~ '^pg_' THEN
        EXECUTE format('GRANT %s TO regress_guest', grants);
    ELSIF grants <> '' THEN
        EXECUTE format('GRANT %s ON t TO regress_guest', grants);
    END IF;
    SET LOCAL ROLE regress_guest;
    EXECUTE statement;
    RAISE SQLSTATE 'P0999';
EXCEPTION
    WHEN SQLSTATE 'P0999' THEN RETURN 'yes';
    WHEN insufficient_privilege THEN RETURN 'no';
END $$;

-- Whoever may create a table may create ours, and needs no more to look after it.
SET ROLE regress_owner;
CREATE FOREIGN TABLE t (
    p int, c int, gone int, v int, secret text, life interval OPTIONS (ttl_of 'secret')
) SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');
INSERT INTO t SELECT i % 2, i, i, i, 'secret ' || i FROM generate_series(1, 1000) i;
INSERT INTO t VALUES (2, 1, 1, 1, 'staged');
ALTER TABLE t DROP gone, ADD CHECK (v > 0);
SELECT clustore.compact('t'), clustore.flush('t'), (SELECT count(*) FROM clustore.verify('t')) AS faults;
INSERT INTO t VALUES (2, 2, 2, 'staged');
SET clustore.test_clock = '2001-01-01';
RESET ROLE;

-- Functions
CREATE FOREIGN TABLE source (p int, c int, v int) SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c');
INSERT INTO source VALUES (9, 9, 9);
SELECT clustore.export('source') AS chunk \gset
DROP FOREIGN TABLE source;
CREATE TABLE grants (number serial, grants text);
INSERT INTO grants (grants) VALUES (''), ('SELECT (p, c, v, life)'), ('SELECT (p, c, v, secret, life)'),
    ('SELECT'), ('pg_read_all_data'), ('INSERT, UPDATE'), ('INSERT, DELETE'), ('UPDATE, DELETE'),
    ('INSERT (p, c, v), UPDATE, DELETE'), ('INSERT, UPDATE, DELETE'), ('ALL');
SELECT name, coalesce(string_agg(format('[%s]', grants), ' ' ORDER BY number)
                          FILTER (WHERE outcome(grants, 'SELECT * FROM clustore.' || call) = 'yes'), 'owner') AS needs
FROM grants, (VALUES
    ('flush', $$flush('t')$$),
    ('compact', $$compact('t')$$),
    ('verify', $$verify('t')$$),
    ('fragments', $$fragments('t', '{1}')$$),
    ('digest', $$digest('t', '{2}')$$),
    ('export', $$export('t')$$),
    ('import', format($$import('t', %L)$$, :'chunk'))) calls (name, call)
GROUP BY name ORDER BY name;

-- A restore is an import.
SELECT grants FROM grants
WHERE outcome(grants, format($$INSERT INTO clustore.dump VALUES ('privileges.t', %L)$$, :'chunk')) = 'yes'
ORDER BY number;

SET ROLE regress_guest;
SELECT clustore.table_size('t') > 0 AS size, (SELECT sum(rows) FROM clustore.runs('t')) AS in_runs,
       (SELECT staged_rows FROM clustore.tables WHERE table_name = 't'::regclass) AS staged,
       (SELECT count(*) FROM clustore.progress WHERE table_name = 't'::regclass) AS running;
SELECT clustore.flush('pg_authid');
RESET ROLE;

-- Statements need what they need on a heap table, whatever is pushed down.
CREATE TABLE statements (statement text);
INSERT INTO statements VALUES
    ('SELECT count(*) FROM t'),
    ('SELECT v FROM t WHERE p = 1 ORDER BY c DESC LIMIT 1'),
    ('SELECT max(secret) FROM t'),
    ($$SELECT p FROM t WHERE secret = 'staged'$$),
    ('SELECT p, sum(v) FROM t GROUP BY p'),
    ('SELECT DISTINCT ON (p) p, secret FROM t ORDER BY p, c DESC'),
    ('EXPLAIN SELECT min(c) FROM t WHERE p = 1'),
    ('SELECT life FROM t'),
    ('SELECT t FROM t'),
    ('SELECT v FROM t WHERE p = 2 FOR UPDATE'),
    ('INSERT INTO t (p, c, v) VALUES (3, 1, 1)'),
    ('INSERT INTO t (p, c, v) VALUES (3, 1, 1) RETURNING secret'),
    ($$INSERT INTO t (p, c, secret) VALUES (3, 1, 'mine')$$),
    ('UPDATE t SET v = 1'),
    ('UPDATE t SET v = v + 1 WHERE p = 2'),
    ($$UPDATE t SET life = '1 second'$$),
    ('DELETE FROM t'),
    ('DELETE FROM t WHERE p = 1 AND c < 10'),
    ('DELETE FROM t WHERE p = 2 RETURNING secret'),
    ('TRUNCATE t');
INSERT INTO grants (grants) VALUES ('SELECT (secret)'), ('INSERT (p, c, v)'), ('UPDATE (v)'), ('DELETE'),
    ('SELECT (p, v), UPDATE (v)'), ('SELECT (p, c), DELETE'), ('TRUNCATE'), ('pg_write_all_data');
CREATE VIEW outcomes AS SELECT grants, statement, outcome(grants, statement) FROM grants, statements;
CREATE TABLE ours AS TABLE outcomes;
BEGIN;
ALTER TABLE t RENAME TO hidden;
CREATE TABLE t AS SELECT * FROM hidden WHERE p = 2;
SELECT count(*) FILTER (WHERE heap.outcome = 'yes') AS allowed, count(*) FILTER (WHERE heap.outcome = 'no') AS denied,
       count(*) FILTER (WHERE heap.outcome <> ours.outcome) AS differences
FROM ours JOIN outcomes heap USING (grants, statement);
ROLLBACK;

-- An error shows no column that its reader may not see.
GRANT SELECT (p, c), UPDATE (v) ON t TO regress_guest;
SET ROLE regress_guest;
\set VERBOSITY default
UPDATE t SET v = 0 WHERE p = 2 AND c = 1;
\set VERBOSITY terse
RESET ROLE;
REVOKE ALL ON t FROM regress_guest;

-- A security barrier, and the policies of a parent, come before the reader's conditions and limits.
SET ROLE regress_owner;
CREATE VIEW few WITH (security_barrier) AS SELECT p, c, secret FROM t WHERE v % 400 = 0;
CREATE TABLE parent (LIKE t) PARTITION BY LIST (p);
ALTER TABLE parent ATTACH PARTITION t DEFAULT;
ALTER TABLE parent ENABLE ROW LEVEL SECURITY;
CREATE POLICY few ON parent USING (v % 400 = 0);
CREATE FUNCTION tell(text) RETURNS bool COST 0.0001 LANGUAGE plpgsql
    AS $$BEGIN RAISE NOTICE 'saw %', $1; RETURN true; END$$;
GRANT ALL ON few, parent TO regress_guest;
SET ROLE regress_guest;
SELECT c FROM few WHERE p = 0 AND tell(secret) AND c < 500 LIMIT 1;
SELECT c FROM parent WHERE p = 0 AND tell(secret) ORDER BY c DESC LIMIT 1;
SELECT count(*), max(c) FROM parent;
INSERT INTO parent VALUES (5, 1, 1);
UPDATE parent SET v = 1;
BEGIN;
INSERT INTO parent VALUES (5, 1, 400);
UPDATE parent SET v = 800 WHERE p = 5 RETURNING v;
DELETE FROM parent WHERE p = 0;
RESET ROLE;
SELECT count(*) FROM t WHERE p = 0;
ROLLBACK;
RESET ROLE;

-- The private tables
CREATE VIEW private AS
SELECT oid::regclass AS relation, regexp_replace(relname, '_\d+$', '') AS name,
       (SELECT attname FROM pg_attribute WHERE attrelid = pg_class.oid AND attnum = 1) AS first
FROM pg_class
WHERE relnamespace = 'clustore_data'::regnamespace AND relkind = 'r'
  AND relname ~ ('^([a-z_]+|[a-z]+_' || 't'::regclass::oid || ')$');
CREATE FUNCTION require_rows(query text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    found bool;
BEGIN
    EXECUTE format('SELECT EXISTS (%s)', query) INTO found;
    IF NOT found THEN RAISE insufficient_privilege; END IF;
END $$;
SET client_min_messages = warning;
DO $$BEGIN EXECUTE (SELECT 'ANALYZE ' || string_agg(relation::text, ', ') FROM private); END$$;

CREATE VIEW reached AS
SELECT name, grants, attempt FROM private, unnest('{"", ALL, pg_read_all_data, "pg_read_all_data, pg_write_all_data"}'::text[]) grants,
     unnest(ARRAY[
    $$SELECT require_rows('TABLE %1$s')$$,
    $$SELECT require_rows('SELECT FROM pg_stats WHERE schemaname || ''.'' || tablename = ''%1$s''')$$,
    'INSERT INTO %1$s DEFAULT VALUES', 'UPDATE %1$s SET %2$I = DEFAULT', 'DELETE FROM %1$s', 'TRUNCATE %1$s',
    'DROP TABLE %1$s', 'ALTER TABLE %1$s DISABLE TRIGGER guard', 'CREATE TEMP TABLE heir () INHERITS (%1$s)']) attempt
WHERE outcome(grants, format(attempt, relation, first)) = 'yes';
SELECT count(*) >= 5 AS all_tried FROM private;
TABLE reached;

-- A role that also bypasses row security reads them, and still cannot write.
ALTER ROLE regress_guest BYPASSRLS;
SELECT DISTINCT left(attempt, 6) AS attempt FROM reached;

-- Nor can such a role keep a table from being dropped.
GRANT pg_read_all_data TO regress_guest;
SELECT relation AS runs FROM private WHERE name = 'runs' \gset
SET ROLE regress_guest;
CREATE TEMP VIEW clinging AS TABLE :runs;
SET ROLE regress_owner;
DROP FOREIGN TABLE t CASCADE;
RESET ROLE;
SELECT to_regclass('clinging') IS NULL AS dropped;

DROP SCHEMA privileges CASCADE;
DROP ROLE regress_owner, regress_guest;
