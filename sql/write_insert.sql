-- INSERT and COPY are upserts.
\getenv source PG_ABS_SRCDIR
\set include :source /sql/include/play.sql
\i :include

CALL define('p int, c int, a int, b text, d int DEFAULT 7');

-- A script that is wrong is found out, in every state.
SELECT play('INSERT INTO t VALUES (1, 1); TABLE t; => none');

-- Columns left out keep what they had, unless they have a default; NULL deletes.
SELECT play($$
    INSERT INTO t VALUES (1, 1, 10, 'x', 1), (1, 2, 20, 'y', 2), (2, 1, 30, 'z', 3);  => 3
    INSERT INTO t (p, c, a) VALUES (1, 1, 11);                  => 1
    INSERT INTO t (p, c, b, d) VALUES (1, 2, NULL, NULL);       => 1
    INSERT INTO t VALUES (2, 1, DEFAULT);                       => 1
    TABLE t;                                                    => (1,1,11,x,7) (1,2,20,,) (2,1,,z,7)
    INSERT INTO t (p, c) VALUES (1, 1) RETURNING *;             => (1,1,,,7)
    INSERT INTO t (p, c, d) VALUES (3, 1, NULL);
    SELECT a, b FROM t WHERE p IN (1, 3) AND c = 1 ORDER BY p;  => (11,x) (,)
$$);

-- A column that is added later tells its default from a NULL, whatever becomes of the default.
SELECT play(as_heap => true, script => $$
    INSERT INTO t (p, c) VALUES (1, 1), (1, 2), (1, 3);
    ALTER TABLE t ADD added int DEFAULT 5;
    INSERT INTO t (p, c, added) VALUES (1, 4, NULL);
    ALTER TABLE t ALTER added SET DEFAULT 6;
    INSERT INTO t (p, c) VALUES (1, 5);
    SELECT added FROM t ORDER BY p, c;            => (5) (5) (5) () (6)
    SELECT added FROM t ORDER BY p DESC, c DESC;  => (6) () (5) (5) (5)
$$);

-- A domain's default counts for as long as it is there.
SELECT play($$
    CREATE DOMAIN usual AS int DEFAULT 5;
    ALTER TABLE t ADD u usual;
    INSERT INTO t (p, c, u) VALUES (1, 1, 9), (1, 2, 9);
    INSERT INTO t (p, c) VALUES (1, 1);
    ALTER DOMAIN usual DROP DEFAULT;
    INSERT INTO t (p, c) VALUES (1, 2);
    SELECT u FROM t ORDER BY p, c;  => (5) (9)
$$);

-- Of two rows with one key the later wins, be its value greater, less or NULL.
SELECT play($$
    INSERT INTO t (p, c, a, b) VALUES (1, 1, 9, 'z'), (1, 1, 1, NULL), (1, 2, NULL, 'a'), (1, 2, 1, 'b');  => 4
    TABLE t;  => (1,1,1,,7) (1,2,1,b,7)
    WITH i AS (INSERT INTO t (p, c, a) VALUES (1, 1, 5) RETURNING p, c)
        INSERT INTO t (p, c, b) SELECT p, c, 'w' FROM i RETURNING b;  => (w)
    TABLE t;  => (1,1,5,w,7) (1,2,1,b,7)
$$);

-- A statement does not read its own rows, and one that fails leaves none.
SELECT play(as_heap => true, script => $$
    INSERT INTO t (p, c) VALUES (1, 1), (1, 2);
    INSERT INTO t (p, c) SELECT p, c + 2 FROM t;                         => 2
    INSERT INTO t (p, c) VALUES (1, 8), (NULL, 1);                       => 23502
    INSERT INTO t (p, c) VALUES (1, 8), (1, NULL);                       => 23502
    INSERT INTO t (p, c, a) SELECT 1, 8 + g, 1 / g FROM generate_series(-2, 0) g;  => 22012
    SELECT c FROM t ORDER BY c;                                          => (1) (2) (3) (4)
$$);

-- ON CONFLICT DO NOTHING.
SELECT play(as_heap => true, script => $$
    INSERT INTO t (p, c, a) VALUES (1, 1, 1), (1, 2, 1);
    DELETE FROM t WHERE c = 2;
    INSERT INTO t (p, c, a) VALUES (1, 1, 2), (1, 2, 2), (1, 2, 3), (2, 1, 2)
        ON CONFLICT DO NOTHING RETURNING p, c, a;                        => (1,2,2) (2,1,2)
    INSERT INTO t (p, c) SELECT p, c + 1 FROM t ON CONFLICT DO NOTHING;  => 2
    SELECT p, c, a FROM t ORDER BY p, c;                  => (1,1,1) (1,2,2) (1,3,) (2,1,2) (2,2,)
    WITH i AS (INSERT INTO t (p, c) VALUES (3, 1), (3, 2), (3, 3) ON CONFLICT DO NOTHING RETURNING c)
        INSERT INTO t (p, c) SELECT 3, c + 1 FROM i ON CONFLICT DO NOTHING RETURNING c;  => (2) (4)
$$);

-- Constraints see a column that is left out as NULL.
CALL define('p int, c int CHECK (c > 0), a int NOT NULL, b int CHECK (b < 10)');
SELECT play(as_heap => true, script => $$
    INSERT INTO t VALUES (1, 1, 1, 1);
    INSERT INTO t (p, c, b) VALUES (1, 1, 2);        => 23502
    INSERT INTO t VALUES (1, 2, 1, 1), (1, 0, 1, 1); => 23514
    INSERT INTO t VALUES (1, 2, 1, 10);              => 23514
    UPDATE t SET a = NULL;                           => 23502
    UPDATE t SET b = 10;                             => 23514
    UPDATE t SET c = 0;                              => 23514
    TABLE t;                                         => (1,1,1,1)
$$);

-- Equal values are one key, which reads back as it was written.
CALL define('p numeric, c float8, a int');
SELECT play($$
    INSERT INTO t VALUES (1.0, '0', 1), (1.0, 'NaN', 1);
    INSERT INTO t VALUES (1.00, '-0', 2), (1.00, '-NaN', 2);
    TABLE t;                                       => (1.00,-0,2) (1.00,NaN,2)
    UPDATE t SET p = 1.000 WHERE c = 0;            => 1
    TABLE t;                                       => (1.000,-0,2) (1.00,NaN,2)
    DELETE FROM t WHERE p = 1 AND c = 0;           => 1
    TABLE t;                                       => (1.00,NaN,2)
$$);

CALL define('p float4, c float8, v int');
SELECT play($$
    INSERT INTO t VALUES ('0', '0', 1), ('0', 'NaN', 2), ('NaN', '1', 3);
    INSERT INTO t VALUES ('-0', '-0', 4), ('0', 'Infinity', 5);
    INSERT INTO t VALUES ('-0', '-NaN', 6), ('-NaN', '1', 7);
    SELECT v FROM t ORDER BY p, c;            => (4) (5) (6) (7)
    SELECT v FROM t ORDER BY p DESC, c DESC;  => (7) (6) (5) (4)
    DELETE FROM t WHERE p = 0 AND c > 'Infinity';  => 1
    DELETE FROM t WHERE p = '-NaN';                => 1
    SELECT v FROM t ORDER BY p, c;            => (4) (5)
$$);

-- COPY, with and without a list of columns.
CREATE FOREIGN TABLE loaded (p int, c int, a int, b text) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c DESC', auto_compact 'false');
COPY loaded FROM stdin WITH (FORMAT csv);
1,1,9,x
1,2,9,y
1,1,1,z
\.
COPY loaded (p, c, a) FROM stdin WITH (FORMAT csv);
1,2,
1,3,3
\.
COPY loaded (p, c) FROM stdin WITH (FORMAT csv);
1,4
1,
\.
TABLE loaded ORDER BY c;

-- The later row wins however many buffers lie between, and the buffers stay within their budget.
SET clustore.write_buffer = '64kB';
CREATE FUNCTION buffered() RETURNS int LANGUAGE sql AS $$
    SELECT coalesce(sum(total_bytes), 0)::int FROM pg_backend_memory_contexts context
    WHERE name IN ('clustore write buffer', 'clustore sending')
       OR to_jsonb(context) ->> 'parent' = 'clustore write buffer'  -- no such column from PostgreSQL 18 on
$$;
INSERT INTO loaded SELECT 2, g % 30000, CASE g WHEN 0 THEN 9 ELSE 1 END,
                          CASE g % 300 WHEN 7 THEN buffered() END
    FROM generate_series(0, 30000) AS g;
SELECT count(*), max(a), max(b::int) BETWEEN 32768 AND 2 * 65536 FROM loaded WHERE p = 2;
SELECT count(*) > 1 FROM clustore.runs('loaded');

\getenv results PG_ABS_BUILDDIR
\set file :results /results/write_insert.data
COPY (SELECT 3, g % 5000, CASE g WHEN 0 THEN 9 ELSE 1 END, NULL FROM generate_series(0, 5000) AS g)
    TO stdout \g :file
\set command '\\copy loaded FROM ' :'file'
:command
SELECT count(*), max(a) FROM loaded WHERE p = 3;

-- A load that fails after it has written runs leaves nothing, and one that reads itself ends.
INSERT INTO loaded SELECT 4, g, 1 / (20000 - g) FROM generate_series(1, 20000) AS g;
INSERT INTO loaded SELECT p + 2, c, a FROM loaded WHERE p >= 3;
SELECT p, count(*) FROM loaded GROUP BY p ORDER BY p;
RESET clustore.write_buffer;

-- Partitions of a parent check their bounds, and take the parent's defaults.
CREATE TABLE parent (p int, c int, a int, b int) PARTITION BY LIST (p);
CREATE FOREIGN TABLE first PARTITION OF parent (b DEFAULT 5) FOR VALUES IN (1) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c');
CREATE FOREIGN TABLE second (b int, a int, c int, p int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c');
ALTER TABLE parent ATTACH PARTITION second FOR VALUES IN (2);
CREATE TABLE third PARTITION OF parent FOR VALUES IN (3);
INSERT INTO parent VALUES (1, 1, 1, 1), (2, 1, 1, 1), (3, 1, 3, 3), (3, 2, 3, 3);
INSERT INTO parent (p, c, a) VALUES (1, 1, NULL), (2, 1, NULL);
\set VERBOSITY sqlstate
INSERT INTO first VALUES (2, 1, 1, 1);
UPDATE parent SET p = 2, c = 9 WHERE p = 1;
UPDATE parent SET p = 2 WHERE p = 3 AND c = 1;
\set VERBOSITY default
UPDATE parent SET p = 2 WHERE p = 3 AND c = 2;
SELECT tableoid::regclass, * FROM parent ORDER BY p, c;

CALL finish();
