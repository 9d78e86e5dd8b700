-- Loads that are large enough for their buffer to hold just the values of most rows.
CREATE SCHEMA write_loads;
SET search_path = write_loads;
SET client_min_messages = warning;
\pset tuples_only on
\pset format unaligned

CREATE FOREIGN TABLE t (p int, gone int, c text COLLATE "C", n int2, f float4, v text, u uuid, d numeric)
    SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c DESC', auto_compact 'false');
ALTER FOREIGN TABLE t DROP gone;
CREATE TABLE twin (LIKE t, PRIMARY KEY (p, c));
CREATE VIEW differences AS
    SELECT (SELECT count(*) FROM t) AS rows, count(*) AS wrong
    FROM ((TABLE t EXCEPT ALL TABLE twin) UNION ALL (TABLE twin EXCEPT ALL TABLE t)) AS wrong;

-- Some NULLs, and strings that are empty, short, compressed and out of line.
CREATE TABLE source AS
    SELECT g, g % 700 - 350 AS p, (g % 40009)::text AS c, nullif(g % 23 - 11, 0)::int2 AS n,
           (g / -8.0)::float4 AS f, md5(g::text)::uuid AS u, g / 7.0 AS d,
           CASE g % 10000 WHEN 1 THEN repeat('long', 9000)
                          WHEN 2 THEN (SELECT string_agg(md5(i::text), '') FROM generate_series(g, g + 400) i)
                          ELSE repeat('x', g % 5) END AS v
    FROM generate_series(1, 40000) AS g;
INSERT INTO t SELECT p, c, n, f, v, u, d FROM source;
INSERT INTO twin SELECT p, c, n, f, v, u, d FROM source;
TABLE differences;

-- The last row with a key wins, whichever of them have a NULL, in one buffer or over several.
CREATE VIEW repeated AS
    SELECT g, g % 10 AS p, (g % 9000)::text AS c, nullif(g % 7, 0)::int2 AS n, (-g)::text AS v
    FROM generate_series(1, 40000) AS g;
INSERT INTO twin (p, c, n, v) SELECT DISTINCT ON (p, c) p, c, n, v FROM repeated ORDER BY p, c, g DESC
    ON CONFLICT (p, c) DO UPDATE SET n = excluded.n, v = excluded.v;
BEGIN;
INSERT INTO t (p, c, n, v) SELECT p, c, n, v FROM repeated ORDER BY g;
TABLE differences;
ROLLBACK;
SET clustore.write_buffer = '1MB';
INSERT INTO t (p, c, n, v) SELECT p, c, n, v FROM repeated ORDER BY g;
RESET clustore.write_buffer;
TABLE differences;

-- Two parts of a statement give other columns, and leave the rest as it was.
WITH other AS (INSERT INTO t (p, c, f) SELECT p, c, g FROM source WHERE g > 20000)
    INSERT INTO t (p, c, v) SELECT p, c, g FROM source WHERE g <= 20000;
UPDATE twin SET f = CASE WHEN g > 20000 THEN g ELSE twin.f END,
                v = CASE WHEN g > 20000 THEN twin.v ELSE g::text END
    FROM source WHERE (twin.p, twin.c) = (source.p, source.c);
TABLE differences;

-- A trigger fills a column that was left out, and reads the load so far from a subtransaction.
CREATE FUNCTION count_so_far() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('SELECT sum(length(v)) FROM %I WHERE p = 1000', TG_TABLE_NAME) INTO NEW.d;
    RETURN NEW;
EXCEPTION WHEN division_by_zero THEN
END $$;
CREATE TRIGGER so_far BEFORE INSERT ON t FOR EACH ROW WHEN (NEW.v LIKE '%0000')
    EXECUTE FUNCTION count_so_far();
CREATE TRIGGER so_far BEFORE INSERT ON twin FOR EACH ROW WHEN (NEW.v LIKE '%0000')
    EXECUTE FUNCTION count_so_far();
INSERT INTO t (p, c, v) SELECT 1000, g, g FROM generate_series(1, 35000) AS g;
INSERT INTO twin (p, c, v) SELECT 1000, g, g FROM generate_series(1, 35000) AS g;
TABLE differences;
SELECT count(d) FROM t WHERE p = 1000;
DROP TRIGGER so_far ON t;

-- Every row has the statement's write time and life.
TRUNCATE t;
SET clustore.test_clock = '2001-01-01 UTC';
SET clustore.write_timestamp = 77;
SET clustore.ttl = '1 hour';
INSERT INTO t (p, c, n, v) SELECT p, c, n, v FROM source;
ALTER FOREIGN TABLE t ADD written int8 OPTIONS (writetime_of 'v'), ADD life interval OPTIONS (ttl_of 'v');
SELECT written, extract(epoch FROM life)::int, count(*) FROM t GROUP BY 1, 2;
SELECT count(*) FROM clustore.verify('t');
SET clustore.test_clock = '2001-01-01 01:00 UTC';
SELECT count(*) FROM t;

DROP SCHEMA write_loads CASCADE;
