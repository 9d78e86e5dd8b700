-- Renaming, dropping and retyping the columns of filled tables.
CREATE SCHEMA ddl_alter;
SET search_path = ddl_alter;
\set SHOW_CONTEXT never
\pset null -

CREATE FOREIGN TABLE t (
    p varchar(5), c int, n numeric(5, 2), v varchar(5), i int, b bytea,
    s text OPTIONS (static 'true'),
    tags int[] OPTIONS (collection 'set'),
    written bigint OPTIONS (writetime_of 'v')
) SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c DESC', auto_compact 'false');

-- One row in a run and one in staging
SET clustore.write_timestamp = 100;
INSERT INTO t VALUES ('a', 1, 1.25, 'one', 1, '\x01', 'first', '{2,1}');
SELECT clustore.flush('t');
INSERT INTO t VALUES ('b', 2, 2.50, 'two', 2, '\x02', 'second', '{3}');
RESET clustore.write_timestamp;

-- Options follow a rename.
ALTER TABLE t RENAME p TO "The ""p"", it's";
ALTER TABLE t RENAME c TO "desc";
ALTER TABLE t RENAME v TO "V\";
SELECT unnest(ftoptions) FROM pg_foreign_table WHERE ftrelid = 't'::regclass;
SELECT attfdwoptions[1] FROM pg_attribute WHERE attrelid = 't'::regclass AND attname = 'written';
TABLE t;
ALTER TABLE t RENAME "The ""p"", it's" TO p;
ALTER TABLE t RENAME "desc" TO c;
ALTER TABLE t RENAME "V\" TO v;

-- Changes that keep the bytes
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
ALTER TABLE t ALTER p TYPE text COLLATE "C", ALTER v TYPE varchar(9), ALTER n TYPE numeric(9, 2),
    ALTER i TYPE positive;
ALTER FOREIGN TABLE t OPTIONS (SET clustering_key ' C desc', ADD block_rows '1', ADD gc_grace '0');
TABLE t;

-- Changes that do not
ALTER TABLE t ALTER i TYPE bigint;
ALTER FOREIGN TABLE t OPTIONS (SET clustering_key 'c');
ALTER TABLE t ALTER s OPTIONS (DROP static);
\set VERBOSITY sqlstate
ALTER TABLE t ALTER i TYPE real;
ALTER TABLE t ALTER c TYPE date;
ALTER TABLE t ALTER b TYPE text;
ALTER TABLE t ALTER b TYPE numeric;
ALTER TABLE t ALTER p TYPE bpchar;
ALTER TABLE t ALTER v TYPE varchar(2);
ALTER TABLE t ALTER n TYPE numeric(9, 1);
ALTER TABLE t ALTER tags TYPE bigint[];
ALTER TABLE t ALTER v TYPE text USING upper(v);
ALTER TABLE t ALTER tags OPTIONS (SET collection 'list');
ALTER TABLE t ALTER tags OPTIONS (DROP collection);
ALTER TABLE t ALTER i OPTIONS (ADD static 'true');
ALTER TABLE t ALTER written OPTIONS (DROP writetime_of);
ALTER FOREIGN TABLE t OPTIONS (SET clustering_key 'c DESC, i');
ALTER FOREIGN TABLE t OPTIONS (SET partition_key 'c', SET clustering_key 'p');
ALTER TABLE t DROP c, ADD c int;
\set VERBOSITY terse
ALTER TABLE t DROP c;
ALTER TABLE t DROP v;
TABLE t;

-- A new column of a dropped one's name starts empty.
ALTER TABLE t DROP v, DROP written, DROP s, DROP tags;
ALTER TABLE t ADD v int, ADD s int OPTIONS (static 'true');
TABLE t;
SELECT clustore.compact('t');
TABLE t;

-- Statics alone are data too; tombstones and expired rows are not.
DELETE FROM t;
INSERT INTO t (p, s) VALUES ('a', 1);
ALTER TABLE t ALTER c TYPE uuid;
DELETE FROM t;
BEGIN;
SET LOCAL clustore.test_clock = '2001-01-01';
SET LOCAL clustore.ttl = '1 day';
INSERT INTO t (p, c, i) VALUES ('z', 1, 1);
COMMIT;
ALTER TABLE t ALTER c TYPE date, ALTER i TYPE text, ALTER b OPTIONS (ADD static 'true');
INSERT INTO t (p, c, i, b) VALUES ('a', '2020-02-02', 'text', '\xff');
SELECT clustore.compact('t');
SELECT p, c - '2020-02-01' AS day, i, b FROM t;
DROP FOREIGN TABLE t;

-- Through a parent
CREATE TABLE parent (p int, c int, v int, w varchar(3)) PARTITION BY LIST (p);
CREATE FOREIGN TABLE child PARTITION OF parent DEFAULT SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c');
INSERT INTO parent VALUES (1, 2, 3, 'w');
ALTER TABLE parent RENAME c TO d;
ALTER TABLE parent ALTER w TYPE text;
ALTER TABLE parent ALTER v TYPE text;
ALTER TABLE parent ALTER w TYPE text USING 'other';
ALTER TABLE parent DROP d;
TABLE parent;
DROP TABLE parent;

-- Code that the statement runs cannot read the old bytes as the new type.
CREATE TABLE parent (p int, v bytea);
CREATE FOREIGN TABLE child () INHERITS (parent) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO child VALUES (1, '\xffffffff');
CREATE FUNCTION peek() RETURNS text STABLE LANGUAGE plpgsql
    AS 'BEGIN RETURN (SELECT v::text FROM child); END';
ALTER TABLE parent ALTER v TYPE int[] USING NULL, ADD x text DEFAULT peek();
ALTER TABLE parent ALTER v TYPE text, ADD x text DEFAULT peek();
DROP TABLE parent CASCADE;

-- Through the type of a parent
CREATE TYPE shape AS (p int, v int);
CREATE TABLE parent OF shape;
CREATE FOREIGN TABLE child () INHERITS (parent) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO child VALUES (1, 2);
ALTER TYPE shape RENAME ATTRIBUTE p TO k CASCADE;
ALTER TYPE shape ALTER ATTRIBUTE v TYPE text CASCADE;
ALTER TYPE shape DROP ATTRIBUTE k CASCADE;
ALTER TYPE shape ADD ATTRIBUTE w int CASCADE;
TABLE child;

-- Through a row type, however deep in a column it lies
CREATE TYPE pair AS (a int, b int);
CREATE TYPE wrapper AS (pairs pair[]);
CREATE TABLE plain (a int);
CREATE FOREIGN TABLE t (p int, w wrapper, r plain) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO t VALUES (1, ROW(ARRAY[(1, 2)::pair]), ROW(3));
ALTER TYPE pair ALTER ATTRIBUTE a TYPE text;
ALTER TABLE plain ALTER a TYPE text;
ALTER TYPE pair ADD ATTRIBUTE c text, DROP ATTRIBUTE a;
TABLE t;
DROP FOREIGN TABLE t;

-- Through the drop of a type or a collation
CREATE DOMAIN key_type AS int;
CREATE DOMAIN cell_type AS int;
CREATE COLLATION bytes FROM "C";
CREATE FOREIGN TABLE t (p key_type, c text COLLATE bytes, v cell_type, w int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c');
INSERT INTO t VALUES (1, 'c', 2, 3);
DROP DOMAIN key_type CASCADE;
DROP COLLATION bytes CASCADE;
DROP DOMAIN cell_type CASCADE;
TABLE t;
DROP FOREIGN TABLE t;

-- A generated column's expression, which PostgreSQL 17 lets a statement replace
CREATE FOREIGN TABLE t (p int, g int GENERATED ALWAYS AS (p + 1) STORED) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO t VALUES (1);
DO $$
BEGIN
    EXECUTE 'ALTER TABLE t ALTER g SET EXPRESSION AS (p + 2)';
    RAISE 'accepted, though the values are stale';
EXCEPTION WHEN syntax_error OR feature_not_supported THEN
END $$;
ALTER TABLE t ALTER g DROP EXPRESSION;
TABLE t;
DROP FOREIGN TABLE t;

-- New options apply from now on, also to prepared statements.
CREATE FOREIGN TABLE t (p int, c int, v int, life interval OPTIONS (ttl_of 'v')) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');
CREATE VIEW expiring AS SELECT c FROM t WHERE life IS NOT NULL;
PREPARE put(int) AS INSERT INTO t (p, c, v) VALUES (1, $1, 0);
EXECUTE put(1);
EXECUTE put(2);
ALTER FOREIGN TABLE t OPTIONS (ADD default_ttl '1 day', ADD block_rows '1', ADD compression_level '0');
ALTER TABLE t RENAME c TO d;
ALTER TABLE t RENAME d TO c;
EXECUTE put(3);
SELECT clustore.compact('t');
SELECT rows, blocks FROM clustore.runs('t');
TABLE expiring;
DROP FOREIGN TABLE t CASCADE;

-- Column options arrive one by one, as in a dump.
CREATE FOREIGN TABLE t (p int, c int, life interval, s int[], v int CHECK (v > c)) SERVER clustore
    OPTIONS (clustering_key 'c', partition_key 'p');
ALTER FOREIGN TABLE t ALTER COLUMN life OPTIONS (ttl_of 's');
ALTER FOREIGN TABLE t ALTER COLUMN s OPTIONS (collection 'set', static 'true');
INSERT INTO t VALUES (1, 1, '1 day', '{2,1,2}', 2), (1, 2, '1 day', '{4,3}', 3);
SELECT p, c, life > '23 hours' AS expires, s, v FROM t;
DROP FOREIGN TABLE t;

-- Enum keys outlive the renumbering of their labels.
CREATE TYPE level AS ENUM ('low', 'high');
CREATE FOREIGN TABLE t (p level, c level, v text) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');
INSERT INTO t SELECT p, c, p || ' ' || c FROM unnest(enum_range(NULL::level)) p, unnest(enum_range(NULL::level)) c;
SELECT clustore.flush('t');
\set ECHO none
SELECT format('ALTER TYPE level ADD VALUE %L BEFORE ''high''', 'level ' || i),
       format('INSERT INTO t VALUES (%1$L, %1$L, %2$L)', 'level ' || i, 'level ' || i || ' level ' || i)
FROM generate_series(1, 40) i \gexec
\set ECHO all
SELECT count(*) AS found FROM unnest(enum_range(NULL::level)) l
WHERE (SELECT v FROM t WHERE p = l AND c = l) = l || ' ' || l;
INSERT INTO t VALUES ('low', 'level 7', 'between');
SELECT c, v FROM t WHERE p = 'low' AND c > 'low' ORDER BY c;

SET client_min_messages = warning;
DROP SCHEMA ddl_alter CASCADE;
