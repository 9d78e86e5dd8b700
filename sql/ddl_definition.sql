-- Definitions that are refused, by whichever statement they are reached.
CREATE SCHEMA ddl_definition;
SET search_path = ddl_definition;
\set SHOW_CONTEXT never

-- Options, each alone
CREATE FOREIGN TABLE t (p int) SERVER clustore;
CREATE FOREIGN TABLE t (p int) SERVER clustore OPTIONS (partition_key 'p', colour 'red');
CREATE FOREIGN TABLE t (p int OPTIONS (colour 'red')) SERVER clustore OPTIONS (partition_key 'p');
CREATE SERVER other FOREIGN DATA WRAPPER clustore_fdw OPTIONS (colour 'red');

CREATE FUNCTION outcome(statement text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE statement;
    RAISE SQLSTATE 'P0999';
EXCEPTION
    WHEN SQLSTATE 'P0999' THEN RETURN 'accepted';
    WHEN OTHERS THEN RETURN SQLSTATE || ' ' || SQLERRM;
END $$;

\pset format unaligned
\pset tuples_only on
SELECT outcome(format('CREATE FOREIGN TABLE t (p int, c int, "C d" int) SERVER clustore OPTIONS (%s)', o))
FROM unnest(ARRAY[
    $$partition_key 'P', clustering_key 'C desc, "C d" Asc'$$,
    $$partition_key ''$$,
    $$partition_key 'p,'$$,
    $$partition_key 'p DESC'$$,
    $$partition_key '"p'$$,
    $$partition_key 'q'$$,
    $$partition_key 'p, p'$$,
    $$partition_key 'p', clustering_key 'p'$$,
    $$partition_key 'p', clustering_key 'c sideways'$$,
    $$partition_key 'p', default_ttl 'soon'$$,
    $$partition_key 'p', gc_grace '-1 hour'$$,
    $$partition_key 'p', compression_level '99'$$,
    $$partition_key 'p', block_rows '0'$$,
    $$partition_key 'p', auto_compact 'maybe'$$]) o;

-- Columns
CREATE DOMAIN spot AS point;
CREATE DOMAIN small AS int CHECK (VALUE < 10);
SELECT outcome(format($$CREATE FOREIGN TABLE t (p int, %s) SERVER clustore
                        OPTIONS (partition_key 'p', clustering_key 'c')$$, columns))
FROM unnest(ARRAY[
    $$c small, v point$$,
    $$c point$$,
    $$c spot$$,
    $$c int[]$$,
    $$c interval$$,
    $$c int OPTIONS (static 'true')$$,
    $$c int, v int OPTIONS (collection 'set')$$,
    $$c int, v int[] OPTIONS (collection 'map')$$,
    $$c int, v int[] OPTIONS (collection 'bag')$$,
    $$c int, v point[] OPTIONS (collection 'set')$$,
    $$c int, v int, w int OPTIONS (writetime_of 'v')$$,
    $$c int, w bigint OPTIONS (writetime_of 'c')$$,
    $$c int, w interval OPTIONS (ttl_of 'v')$$,
    $$c int, v int, w bigint OPTIONS (writetime_of 'v') NOT NULL$$]) columns;
SELECT outcome($$CREATE FOREIGN TABLE t (p int, s int OPTIONS (static 'true')) SERVER clustore
                 OPTIONS (partition_key 'p')$$);
SELECT outcome($$CREATE FOREIGN TABLE pg_temp.t (p int) SERVER clustore OPTIONS (partition_key 'p')$$);

-- A virtual generated column is refused; before PostgreSQL 18 there is no syntax for one.
CREATE TABLE base (p int, v int);
CREATE FOREIGN TABLE heir () INHERITS (base) SERVER clustore OPTIONS (partition_key 'p');
SELECT outcome(format(statement, 'STORED')),
       outcome(format(statement, 'VIRTUAL')) LIKE
           CASE WHEN current_setting('server_version_num')::int >= 180000
                THEN '0A000 % cannot be a virtual generated column' ELSE '42601 %' END
FROM unnest(ARRAY[
    $$CREATE FOREIGN TABLE t (p int, v int, g int GENERATED ALWAYS AS (v * 2) %s NOT NULL)
      SERVER clustore OPTIONS (partition_key 'p')$$,
    $$ALTER TABLE heir ADD g int GENERATED ALWAYS AS (v * 2) %s$$,
    $$ALTER TABLE base ADD g int GENERATED ALWAYS AS (v * 2) %s$$]) statement;
DROP FOREIGN TABLE heir;
DROP TABLE base;

-- CHECK constraints
CREATE FOREIGN TABLE t (
    p int, c int, a int, b int,
    s int OPTIONS (static 'true'),
    tags int[] OPTIONS (collection 'set'),
    written bigint OPTIONS (writetime_of 'a')
) SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c');

SELECT rpad(e, 46), left(outcome(format('ALTER TABLE t ADD CHECK (%s)', e)), 8)
FROM unnest(ARRAY[
    'p > 0 AND c > p', 'a > 0', 'a > c AND p IS NOT NULL', 'a IN (1, 2, c)', 'a IS NULL OR a > 0',
    'c < 0 OR a > 0', 'CASE WHEN c > 0 THEN a > 0 ELSE true END', 'coalesce(a, 1) > 0', 's > p',
    'length(a::text) < 3',
    'a < b', 'a > 0 AND b > 0', 'a IS NOT NULL', 'coalesce(a, 0) > 0', 'coalesce(a, c) > 0',
    'c < 0 OR a IS NOT NULL', '(a > 0) IS TRUE', 's IS NOT NULL', 's > c', 's > a',
    'cardinality(tags) < 5', 'written > 0', 't IS NOT NULL', 'c IS NOT NULL',
    'coalesce(c, 0) > 0']) e;

ALTER TABLE t ADD CHECK (a < b) NOT VALID;
ALTER TABLE t ADD CHECK (a IS NOT NULL);
ALTER TABLE t ADD CHECK (s > c);
ALTER TABLE t ADD CHECK (cardinality(tags) < 5);
ALTER TABLE t ADD CHECK (c IS NOT NULL);

-- A later change may be what makes a constraint unsafe.
ALTER TABLE t ALTER c SET NOT NULL, ADD CONSTRAINT known CHECK (c IS NOT NULL), ADD CHECK (a > c);
\set VERBOSITY terse
ALTER TABLE t ALTER c DROP NOT NULL;
ALTER TABLE t ALTER a OPTIONS (ADD static 'true');
DROP FOREIGN TABLE t;

-- Inherited constraints
CREATE TABLE parent (p int, c int, a int, b int);
CREATE TABLE middle () INHERITS (parent);
CREATE FOREIGN TABLE child () INHERITS (middle) SERVER clustore OPTIONS (partition_key 'p');
ALTER TABLE parent ADD CONSTRAINT ordered CHECK (a < b);
ALTER TABLE parent ADD CONSTRAINT ordered CHECK (a < b) NO INHERIT;
CREATE TABLE strict_parent (p int, a int CHECK (a IS NOT NULL));
CREATE FOREIGN TABLE t () INHERITS (strict_parent) SERVER clustore OPTIONS (partition_key 'p');

-- Parents that are partitioned by a non-key column, at any level
CREATE TABLE by_value (p int, c int, v int) PARTITION BY RANGE ((v + p));
CREATE TABLE by_key (v int, c int, p int) PARTITION BY LIST (p);
CREATE FOREIGN TABLE t PARTITION OF by_value DEFAULT SERVER clustore OPTIONS (partition_key 'p');
CREATE FOREIGN TABLE leaf PARTITION OF by_key DEFAULT SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c');
ALTER TABLE by_value ATTACH PARTITION by_key DEFAULT;
ALTER FOREIGN TABLE leaf OPTIONS (SET partition_key 'c', DROP clustering_key);

-- A replica's session is held to the same rules, and gets its storage.
SET session_replication_role = replica;
CREATE FOREIGN TABLE t (p point) SERVER clustore OPTIONS (partition_key 'p');
CREATE FOREIGN TABLE t (p int) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO t VALUES (1) RETURNING p;
RESET session_replication_role;

-- Only a clustering column that is not in byte order gets advice.
\set VERBOSITY default
CREATE FOREIGN TABLE words (p text COLLATE "en-x-icu", a text COLLATE "C", b text COLLATE "en-x-icu")
    SERVER clustore OPTIONS (partition_key 'p', clustering_key 'a, b');

CREATE COLLATION folded (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE FOREIGN TABLE folded_words (p text COLLATE folded) SERVER clustore OPTIONS (partition_key 'p');

SET client_min_messages = warning;
DROP SCHEMA ddl_definition CASCADE;
