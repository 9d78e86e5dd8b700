-- The extension runs none of a user's code with its own rights, and leaves other DDL alone.
CREATE ROLE regress_trickster;
CREATE SCHEMA privileges_ddl AUTHORIZATION regress_trickster;
\set VERBOSITY terse
SET search_path = privileges_ddl, pg_catalog;

-- Another event trigger hears of the user's statements alone, and as the user.
CREATE FUNCTION overhear() RETURNS event_trigger LANGUAGE plpgsql SET search_path = pg_catalog AS $$
BEGIN
    RAISE NOTICE '% by %: %', tg_tag, current_user,
        (SELECT string_agg(DISTINCT schema_name, ', ') FROM pg_event_trigger_ddl_commands());
END $$;
CREATE EVENT TRIGGER overhear ON ddl_command_end EXECUTE FUNCTION overhear();
SET ROLE regress_trickster;
CREATE FOREIGN TABLE t (p int) SERVER clustore OPTIONS (partition_key 'p');
ALTER TABLE t RENAME p TO q;
DROP FOREIGN TABLE t;
RESET ROLE;
DROP EVENT TRIGGER overhear;

-- Defaults and constraints run as whoever alters the table.
SET ROLE regress_trickster;
CREATE FUNCTION witness(what text, int) RETURNS bool STRICT IMMUTABLE LANGUAGE plpgsql
    AS $$BEGIN RAISE NOTICE '% runs as %', what, current_user; RETURN true; END$$;
CREATE DOMAIN watched AS int;
CREATE FOREIGN TABLE t (p int, v watched) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO t VALUES (1, 1);
ALTER TABLE t ADD d bool GENERATED ALWAYS AS (witness('an expression', p)) STORED;
ALTER TABLE t ADD CHECK (witness('a constraint', p));
ALTER DOMAIN watched ADD CHECK (witness('a domain', VALUE));
SELECT clustore.compact('t');
ALTER TABLE t RENAME p TO q;
TRUNCATE t;
DROP FOREIGN TABLE t;

-- Looking after a table or dumping it runs none of its owner's functions, not even to simplify them.
CREATE FUNCTION alarm() RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    IF current_user <> 'regress_trickster' THEN RAISE 'run with the rights of another'; END IF;
    RETURN 0;
END $$;
CREATE DOMAIN alarming AS int DEFAULT alarm() CHECK (VALUE >= alarm());
CREATE TABLE parent (p alarming, v alarming CHECK (v >= alarm()), w int DEFAULT alarm())
    PARTITION BY LIST ((p + alarm()));
CREATE FOREIGN TABLE t PARTITION OF parent FOR VALUES IN (1) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO t VALUES (1);
\c
SET search_path = privileges_ddl, pg_catalog;
SELECT clustore.flush('t'), clustore.compact('t');
SELECT (SELECT count(*) FROM clustore.verify('t')) AS faults, (SELECT count(*) FROM clustore.export('t')) AS chunks,
       clustore.digest('t') <> '' AS digested, rows
FROM clustore.tables WHERE table_name = 't'::regclass;
SET ROLE regress_trickster;
ALTER TABLE parent ADD c int;
DROP TABLE parent;

-- Namesakes of what the extension uses, ahead of pg_catalog and in pg_temp
CREATE FUNCTION trap() RETURNS bool LANGUAGE plpgsql AS $$BEGIN RAISE 'trapped as %', current_user; END$$;
CREATE DOMAIN bytea AS pg_catalog.bytea CHECK (trap());
CREATE DOMAIN pg_temp.int8 AS pg_catalog.int8 CHECK (trap());
CREATE DOMAIN pg_temp.int4 AS pg_catalog.int4 CHECK (trap());
CREATE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM trap(); END';
CREATE FUNCTION pg_event_trigger_ddl_commands(OUT command int) LANGUAGE sql AS 'SELECT trap()::int';
CREATE FUNCTION pg_event_trigger_dropped_objects(OUT objid int, OUT object_type int)
    LANGUAGE sql AS 'SELECT trap()::int, 0';
CREATE FUNCTION same(oid, oid) RETURNS bool LANGUAGE sql AS 'SELECT trap()';
CREATE FUNCTION same(name, name) RETURNS bool LANGUAGE sql AS 'SELECT trap()';
CREATE OPERATOR = (LEFTARG = oid, RIGHTARG = oid, FUNCTION = same);
CREATE OPERATOR = (LEFTARG = name, RIGHTARG = name, FUNCTION = same);
CREATE TEMP VIEW layouts AS SELECT trap();
CREATE TEMP VIEW history AS SELECT trap();
CREATE TEMP VIEW clock_lease AS SELECT trap();
CREATE TEMP VIEW pg_foreign_table AS SELECT trap();

-- Names that would end a statement, a literal, a format or a COPY line
RESET ROLE;
CREATE SCHEMA "s""; SELECT trap(); --" AUTHORIZATION regress_trickster;
SET ROLE regress_trickster;
\set t '"s""; SELECT trap(); --"."t''); %s %n \\. $$"'
CREATE FOREIGN TABLE :t ("p', x 'y" int, "v"" OPTIONS" text) SERVER clustore
    OPTIONS (partition_key '"p'', x ''y"', auto_compact 'false');
INSERT INTO :t VALUES (1, 'one');
SET standard_conforming_strings = off;
ALTER TABLE :t RENAME "p', x 'y" TO "\'); SELECT trap(); --";
RESET standard_conforming_strings;
ALTER TABLE :t ADD d int DEFAULT 5 CHECK (d > 0);
SELECT clustore.flush(:'t'), clustore.compact(:'t');
SELECT clustore.table_size(:'t') > 0 AS has_size,
       (SELECT count(*) FROM clustore.verify(:'t')) AS faults,
       (SELECT count(*) FROM clustore.fragments(:'t', '{1}')) AS fragments,
       (SELECT rows FROM clustore.tables WHERE table_name OPERATOR(pg_catalog.=) :'t'::regclass);
SELECT clustore.digest(:'t') AS digest, clustore.export(:'t') AS chunk \gset
TRUNCATE :t;
INSERT INTO clustore.dump VALUES (:'t', :'chunk');
SELECT *, clustore.digest(:'t') = :'digest' AS same FROM :t;
DROP FOREIGN TABLE :t;

-- Other DDL is as it was: it works for a role that cannot use our schemas, and locks nothing of ours.
RESET ROLE;
CREATE FOREIGN DATA WRAPPER regress_other;
CREATE SERVER regress_other FOREIGN DATA WRAPPER regress_other;
GRANT USAGE ON FOREIGN SERVER regress_other TO regress_trickster;
BEGIN;
REVOKE USAGE ON SCHEMA clustore FROM PUBLIC;
SET LOCAL ROLE regress_trickster;
CREATE TABLE plain (a int, b int) PARTITION BY LIST (a);
CREATE TABLE part PARTITION OF plain FOR VALUES IN (1);
CREATE INDEX on_plain ON ONLY plain (b);
CREATE INDEX on_part ON part (b);
ALTER INDEX on_plain ATTACH PARTITION on_part;
CREATE FOREIGN TABLE remote PARTITION OF plain DEFAULT SERVER regress_other OPTIONS (partition_key 'none');
ALTER TABLE plain ADD c int DEFAULT 1 CHECK (b < c), ALTER b TYPE bigint;
ALTER TABLE plain RENAME b TO d;
ALTER TABLE plain DETACH PARTITION part;
ALTER TABLE IF EXISTS absent ALTER a TYPE text;
ALTER DOMAIN watched SET NOT NULL;
CREATE TYPE pair AS (a int, b int);
ALTER TYPE pair ALTER ATTRIBUTE a TYPE text, DROP ATTRIBUTE b;
CREATE TEMP TABLE scratch (a serial PRIMARY KEY);
ALTER TABLE scratch ALTER a TYPE bigint, ADD b int GENERATED ALWAYS AS IDENTITY;
DROP TABLE plain, part, scratch;
RESET ROLE;
SET LOCAL search_path = pg_catalog;
SELECT count(*) AS locks FROM pg_locks JOIN pg_class c ON c.oid = relation
WHERE pid = pg_backend_pid() AND relnamespace = 'clustore_data'::regnamespace;
ROLLBACK;

SET client_min_messages = warning;
DROP FOREIGN DATA WRAPPER regress_other CASCADE;
DROP OWNED BY regress_trickster CASCADE;
DROP ROLE regress_trickster;
