-- New constraints are tested against the rows, and NOT NULL neither loses nor revives any.
CREATE SCHEMA ddl_constraints;
SET search_path = ddl_constraints;
\set VERBOSITY terse
\pset null -

CREATE TABLE parent (p int, c int, v int);
CREATE FOREIGN TABLE t () INHERITS (parent) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');
INSERT INTO t SELECT i / 100, i, i FROM generate_series(1, 1000) i;
INSERT INTO t VALUES (20, 1, NULL), (20, 2, -1);

ALTER TABLE t ALTER v SET NOT NULL;
\echo :SQLSTATE
ALTER TABLE parent ALTER v SET NOT NULL;
ALTER TABLE t ADD CONSTRAINT small CHECK (v < 1000);
\echo :SQLSTATE
ALTER TABLE parent ADD CONSTRAINT positive CHECK (v > 0);
ALTER TABLE parent ADD CONSTRAINT positive CHECK (v > 0) NOT VALID;
INSERT INTO t VALUES (20, 3, -1);
ALTER TABLE parent VALIDATE CONSTRAINT positive;
BEGIN;
DELETE FROM t WHERE p = 20;
ALTER TABLE parent VALIDATE CONSTRAINT positive, ALTER v SET NOT NULL;
COMMIT;
ALTER TABLE parent DROP CONSTRAINT positive, ADD CONSTRAINT positive CHECK (v > 1);
SELECT count(*) FROM t;

-- A constraint that has been tested is not tested again.
CREATE FUNCTION noisy(int) RETURNS bool STRICT IMMUTABLE LANGUAGE plpgsql
    AS $$BEGIN IF $1 = 1 THEN RAISE NOTICE 'tested'; END IF; RETURN true; END$$;
ALTER TABLE t ADD CHECK (noisy(v));
ALTER TABLE t ADD w int;
ALTER TABLE t RENAME w TO x;
DROP TABLE parent CASCADE;

-- Domains
CREATE DOMAIN amount AS int;
CREATE DOMAIN price AS amount;
CREATE DOMAIN tiny AS int CHECK (VALUE < 2);
CREATE FOREIGN TABLE t (p int, v price, w int) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO t VALUES (1, -1, 5), (2, NULL, 1);
ALTER DOMAIN amount ADD CONSTRAINT positive CHECK (VALUE > 0);
ALTER DOMAIN amount SET NOT NULL;
ALTER DOMAIN amount ADD CONSTRAINT positive CHECK (VALUE > 0) NOT VALID;
ALTER DOMAIN amount VALIDATE CONSTRAINT positive;
ALTER TABLE t ALTER w TYPE tiny;
DELETE FROM t WHERE p = 1;
ALTER DOMAIN amount VALIDATE CONSTRAINT positive;
ALTER TABLE t ALTER w TYPE tiny, ADD prices price[];
-- Some releases of PostgreSQL refuse this themselves, and name the other domain.
\set VERBOSITY sqlstate
ALTER DOMAIN amount ADD CHECK (VALUE < 100);
\set VERBOSITY terse
SELECT :'LAST_ERROR_MESSAGE' ~ '^cannot alter type "(amount|price)" because column "t.prices" uses it$' AS says_why;
DROP FOREIGN TABLE t;

-- Rows that expired with a NOT NULL column stay gone.
CREATE FOREIGN TABLE t (
    p int, c int, v int NOT NULL, w int, life interval OPTIONS (ttl_of 'v')
) SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false');
SET clustore.test_clock = '2030-01-01';
INSERT INTO t VALUES (1, 1, 1, -1, '1 day'), (1, 2, 2, 2, NULL);
SET clustore.test_clock = '2030-01-03';
SELECT p, c, w FROM t;
BEGIN;
ALTER TABLE t ALTER v DROP NOT NULL;
SELECT p, c, w FROM t;
ROLLBACK;
BEGIN;
ALTER TABLE t DROP v, DROP life;
SELECT p, c, w FROM t;
ROLLBACK;

-- Such a row fails no validation, and an insert cannot bring back what would have.
ALTER TABLE t ADD CHECK (w > 0);
INSERT INTO t (p, c, v) VALUES (1, 1, 10);
SELECT p, c, v, w FROM t;
DROP FOREIGN TABLE t;

-- A NOT NULL static takes its partition with it.
CREATE FOREIGN TABLE t (
    p int, c int, s int OPTIONS (static 'true') NOT NULL, other int OPTIONS (static 'true'),
    life interval OPTIONS (ttl_of 's')
) SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c');
INSERT INTO t VALUES (1, 1, 1, 1, '1 day'), (1, 2, 1, 1, '1 day'), (2, 1, 2, 2, NULL);
SET clustore.test_clock = '2030-01-05';
ALTER TABLE t ALTER s DROP NOT NULL;
TABLE t;
RESET clustore.test_clock;
DROP FOREIGN TABLE t;

-- A partition of statics alone is a row with NULLs.
CREATE FOREIGN TABLE t (p int, c int, s int OPTIONS (static 'true'), v int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c');
INSERT INTO t VALUES (1, 1, -1, 1), (2, NULL, 2, NULL);
ALTER TABLE t ALTER c SET NOT NULL;
ALTER TABLE t ALTER v SET NOT NULL;
CREATE TABLE by_c (LIKE t) PARTITION BY RANGE (c);
ALTER TABLE by_c ATTACH PARTITION t FOR VALUES FROM (0) TO (10);
ALTER TABLE by_c ATTACH PARTITION t DEFAULT;
DELETE FROM t WHERE c IS NULL;
ALTER TABLE t ALTER v SET NOT NULL;

-- While that row is not shown, the statics must pass all the same: an insert would show them.
DELETE FROM t WHERE p = 1 AND c = 1;
TABLE t;
ALTER TABLE t ADD CHECK (s > 0);
ALTER TABLE t ALTER v DROP NOT NULL;
TABLE t;

SET client_min_messages = warning;
DROP SCHEMA ddl_constraints CASCADE;
