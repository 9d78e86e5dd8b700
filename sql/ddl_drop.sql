-- TRUNCATE, moves and every kind of drop.  These run in a database of their own.
\set home :DBNAME
CREATE DATABASE regress_ddl_drop;
CREATE ROLE regress_ddl_owner;
\c regress_ddl_drop
\set VERBOSITY terse
SET client_min_messages = warning;

CREATE VIEW objects AS
SELECT (SELECT count(*) FROM pg_class) + (SELECT count(*) FROM pg_type) +
       (SELECT count(*) FROM pg_depend) + (SELECT count(*) FROM pg_init_privs) AS objects;
SELECT objects AS without_extension FROM objects \gset
CREATE EXTENSION clustore_fdw;

-- One run and one staged row
CREATE PROCEDURE make(name text, server text DEFAULT 'clustore') LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($f$CREATE FOREIGN TABLE %s (p int, c serial) SERVER %I
                      OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false')$f$, name, server);
    EXECUTE format('INSERT INTO %s SELECT 1 FROM generate_series(1, 999)', name);
    EXECUTE format('INSERT INTO %s VALUES (2)', name);
END $$;
SELECT objects AS with_extension FROM objects \gset
\set leftovers 'SELECT objects - ' :with_extension ' AS objects, (SELECT count(*) FROM clustore_data.layouts) AS layouts FROM objects'

-- TRUNCATE
CALL make('t');
CALL make('u');
BEGIN;
INSERT INTO t VALUES (3);
SAVEPOINT filled;
TRUNCATE t;
INSERT INTO t VALUES (4);
SAVEPOINT refilled;
TRUNCATE t, u;
SELECT (SELECT count(*) FROM t) AS t, (SELECT count(*) FROM u) AS u;
ROLLBACK TO refilled;
SELECT (SELECT count(*) FROM t) AS t, (SELECT count(*) FROM u) AS u;
ROLLBACK TO filled;
SELECT count(*) FROM t;
TRUNCATE t;
ROLLBACK;
SELECT count(*) FROM t;

BEGIN;
DECLARE open CURSOR FOR TABLE t;
TRUNCATE t;
ROLLBACK;

-- It takes the tombstones too.
SET clustore.write_timestamp = 4000000000000000;
DELETE FROM u WHERE p = 1;
RESET clustore.write_timestamp;
TRUNCATE u RESTART IDENTITY;
INSERT INTO u VALUES (1);
TABLE u;
DROP FOREIGN TABLE u;

-- Names and owners are nothing to the storage.
CREATE SCHEMA elsewhere;
ALTER FOREIGN TABLE t SET SCHEMA elsewhere;
ALTER FOREIGN TABLE elsewhere.t RENAME TO "it's; ""odd""";
ALTER SCHEMA elsewhere RENAME TO there;
ALTER FOREIGN TABLE there."it's; ""odd""" OWNER TO regress_ddl_owner;
ALTER FOREIGN TABLE there."it's; ""odd""" RENAME p TO q;
SELECT count(*) FROM there."it's; ""odd""";
ALTER SCHEMA clustore_data RENAME TO moved;

BEGIN;
DROP SCHEMA there CASCADE;
:leftovers;
ROLLBACK;
SELECT count(*) FROM there."it's; ""odd""";
DROP OWNED BY regress_ddl_owner;
DROP SCHEMA there;
:leftovers;

BEGIN;
CALL make('t');
ROLLBACK;
BEGIN;
CALL make('t');
CREATE FOREIGN TABLE IF NOT EXISTS t (p text) SERVER clustore OPTIONS (partition_key 'p');
SELECT count(*) FROM t;
SET LOCAL session_replication_role = replica;
DROP FOREIGN TABLE t;
COMMIT;
:leftovers;

CREATE TABLE parent (p int) PARTITION BY LIST (p);
CREATE FOREIGN TABLE t PARTITION OF parent DEFAULT SERVER clustore OPTIONS (partition_key 'p');
CREATE TABLE ancestor (p int);
CREATE FOREIGN TABLE u () INHERITS (ancestor) SERVER clustore OPTIONS (partition_key 'p');
DROP TABLE parent, ancestor CASCADE;
:leftovers;

-- A cascade from another table takes a NOT NULL column.  Rows written later do not lack it.
CREATE TABLE base (x int);
CREATE VIEW shape AS TABLE base;
CREATE FOREIGN TABLE t (p int, r shape NOT NULL) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO t VALUES (1, ROW(1));
ALTER TABLE base DROP x CASCADE;
INSERT INTO t VALUES (2);
ALTER TABLE t ADD v int DEFAULT 7;
TABLE t ORDER BY p;

-- The end of the session would take this one unnoticed.
BEGIN;
CREATE DOMAIN pg_temp.fleeting AS int;
ALTER TABLE t ADD f pg_temp.fleeting;
ROLLBACK;
BEGIN;
CREATE COLLATION pg_temp.fleeting FROM "C";
ALTER TABLE t ADD f text COLLATE pg_temp.fleeting;
ROLLBACK;

-- No row is written after a change that was missed, until the next ALTER has caught up with it.
CREATE DOMAIN pg_temp.fleeting AS int;
CREATE DOMAIN lasting AS pg_temp.fleeting;
ALTER TABLE t ADD f lasting NOT NULL DEFAULT 1, ALTER v SET NOT NULL;
DISCARD TEMP;
INSERT INTO t VALUES (3, 3);
ALTER TABLE t OWNER TO CURRENT_USER;
ALTER EVENT TRIGGER clustore_after_ddl DISABLE;
BEGIN;
ALTER TABLE t ALTER v DROP NOT NULL;
INSERT INTO t VALUES (3, NULL);
ROLLBACK;
ALTER TABLE t ADD w int DEFAULT 8;
ALTER EVENT TRIGGER clustore_after_ddl ENABLE ALWAYS;
INSERT INTO t VALUES (3, 3, 3);
ALTER TABLE t OWNER TO CURRENT_USER;
INSERT INTO t VALUES (3, 3, 3);
TABLE t ORDER BY p;
DROP FOREIGN TABLE t;
DROP TABLE base;

-- Hundreds of tables must fit the lock table.
CALL make('t');
ALTER TABLE t ALTER c DROP NOT NULL;  -- a constraint with a lock of its own, from PostgreSQL 18 on
BEGIN;
DROP FOREIGN TABLE t;
SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid() AND classid IN ('pg_trigger'::regclass, 'pg_constraint'::regclass);
COMMIT;

-- Another server, under a renamed wrapper
CREATE SERVER second FOREIGN DATA WRAPPER clustore_fdw;
CALL make('t', 'second');
ALTER FOREIGN DATA WRAPPER clustore_fdw RENAME TO renamed;
ALTER SERVER second RENAME TO third;
CALL make('u', 'third');
SELECT clustore.compact('t');
SELECT count(*) FROM t JOIN u USING (p, c);
DROP SERVER third CASCADE;
:leftovers;

-- A table that belongs to another extension goes with it.
CREATE EXTENSION tsm_system_rows;
CALL make('t');
ALTER EXTENSION tsm_system_rows ADD FOREIGN TABLE t;
DROP EXTENSION tsm_system_rows;
:leftovers;

-- The database can be copied or dropped straight after writes.
CREATE FOREIGN TABLE busy (p int) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO busy SELECT generate_series(1, 1000);
INSERT INTO busy VALUES (0);
\c :home
CREATE DATABASE regress_ddl_copy TEMPLATE regress_ddl_drop;
DROP DATABASE regress_ddl_drop;
\c regress_ddl_copy
SET client_min_messages = warning;
SELECT count(*) FROM busy;

-- DDL that the event triggers miss leaves the other tables, the views and dumps working.
CALL make('changed');
CALL make('dropped');
ALTER EVENT TRIGGER clustore_after_ddl DISABLE;
ALTER EVENT TRIGGER clustore_after_drop DISABLE;
CREATE FOREIGN TABLE created (p int) SERVER clustore OPTIONS (partition_key 'p');
ALTER TABLE changed ALTER p TYPE text;
DROP FOREIGN TABLE dropped;
SELECT table_name, rows > 0 AS counted, last_error FROM clustore.tables ORDER BY table_name::text;
ALTER TABLE changed ALTER p TYPE int;
ALTER EVENT TRIGGER clustore_after_ddl ENABLE ALWAYS;
ALTER EVENT TRIGGER clustore_after_drop ENABLE ALWAYS;
SELECT count(*) FROM changed;
SELECT name FROM clustore.dumped_tables() name ORDER BY name::text;

DROP EXTENSION clustore_fdw;
DROP EXTENSION clustore_fdw CASCADE;
DROP PROCEDURE make;
SELECT objects - :without_extension AS objects FROM objects;

-- Whoever made one of our schemas beforehand could have planted objects in it.
CREATE SCHEMA clustore AUTHORIZATION regress_ddl_owner;
CREATE EXTENSION clustore_fdw;
ALTER SCHEMA clustore RENAME TO clustore_data;
CREATE EXTENSION clustore_fdw;
DROP SCHEMA clustore_data;

-- Default privileges open nothing.
ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO regress_ddl_owner, PUBLIC;
ALTER DEFAULT PRIVILEGES GRANT ALL ON SEQUENCES TO regress_ddl_owner;
ALTER DEFAULT PRIVILEGES GRANT ALL ON SCHEMAS TO regress_ddl_owner;
CREATE EXTENSION clustore_fdw;
CREATE FOREIGN TABLE t (p int) SERVER clustore OPTIONS (partition_key 'p');
SELECT count(*) FILTER (WHERE has_table_privilege('regress_ddl_owner', oid, 'TRIGGER, UPDATE, DELETE')) AS changeable,
       count(*) FILTER (WHERE has_table_privilege('regress_ddl_owner', oid, 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE')
                          AND relnamespace = 'clustore_data'::regnamespace) AS open
FROM pg_class WHERE relnamespace IN ('clustore'::regnamespace, 'clustore_data'::regnamespace);
SELECT has_schema_privilege('regress_ddl_owner', 'clustore', 'CREATE') OR
       has_schema_privilege('regress_ddl_owner', 'clustore_data', 'CREATE') AS may_plant;

\c :home
DROP DATABASE regress_ddl_copy;
DROP ROLE regress_ddl_owner;
