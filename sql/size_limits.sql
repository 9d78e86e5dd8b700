-- The limits of docs/limits.md, at them and past them.  A row's is in test/t/031_memory.pl.
CREATE SCHEMA limits;
SET search_path = limits;
\set SHOW_CONTEXT never

-- The key.  An int takes 4 bytes of it here, and a string its length and 2.
CREATE FOREIGN TABLE t (p int, c bytea, s int OPTIONS (static 'true'), v int) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c DESC', block_rows '2', auto_compact 'false');
CREATE FUNCTION noise(size int, seed int DEFAULT 0) RETURNS bytea LANGUAGE sql IMMUTABLE AS $$
    SELECT string_agg(set_byte('x', 0, 2 + abs(hashint4(i + seed * size) % 250)), '')
    FROM generate_series(1, size) i $$;
INSERT INTO t SELECT 1, noise(1994, i), 1, i FROM generate_series(1, 20) i;
INSERT INTO t VALUES (2, 'short', 2, 2), (2, noise(1995), 2, 2);
\echo :SQLSTATE
UPDATE t SET c = c || 'x';
INSERT INTO t VALUES (2, noise(9000), 2, 2) ON CONFLICT DO NOTHING;
SELECT clustore.compact('t');
SELECT count(*), count(*) FILTER (WHERE c = noise(1994, v)) AS intact FROM t;

-- A longer value can still be looked for, and bounds a slice.
SELECT count(*) FROM t WHERE p = 1 AND c = noise(9000);
SELECT count(*) AS expected FROM generate_series(1, 20) i WHERE noise(1994, i) > noise(1994, 7) || noise(9000);
SELECT count(*) FROM t WHERE p = 1 AND c > noise(1994, 7) || noise(9000);

-- No tombstone can have such a bound, so the rows are deleted one by one.
SET clustore.write_timestamp = 4000000000000000;
DELETE FROM t WHERE p = 1 AND c = noise(9000);
DELETE FROM t WHERE p = 1 AND c > noise(1994, 7) || noise(9000);
RESET clustore.write_timestamp;
SELECT clustore.compact('t');
SELECT count(*), (SELECT count(*) FROM clustore.verify('t')) AS faults FROM t;
DROP FOREIGN TABLE t;

CREATE FOREIGN TABLE t (p text, v int) SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO t VALUES (repeat('x', 1998), 1);
INSERT INTO t VALUES (repeat('x', 1999), 2);
SELECT v FROM t WHERE p IN (repeat('x', 1998), repeat('x', 100000)) FOR UPDATE;
SET clustore.write_timestamp = 4000000000000000;
DELETE FROM t WHERE p = repeat('x', 100000);
RESET clustore.write_timestamp;
SELECT v FROM t;
DROP FOREIGN TABLE t;

-- Columns
CREATE FUNCTION list(pattern text, first int, last int) RETURNS text LANGUAGE sql
    RETURN (SELECT string_agg(format(pattern, i), ', ') FROM generate_series(first, last) i);
CREATE PROCEDURE make(columns int, keys int) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE FOREIGN TABLE t (%s) SERVER clustore OPTIONS (partition_key %L, clustering_key %L)',
                   list('c%s int', 1, columns), list('c%s', 1, 16), list('c%s DESC', 17, keys));
    EXECUTE format('INSERT INTO t SELECT %s FROM generate_series(0, 2) i', list('i + %s', 1, columns));
END $$;
CALL make(40, 33);
\echo :SQLSTATE
CALL make(1601, 32);
CALL make(1600, 32);
UPDATE t SET c1600 = -c1599 WHERE c1 = 2;
SELECT clustore.compact('t');
SELECT c1, c32, c33, c1600 FROM t ORDER BY c1 DESC;
DROP FOREIGN TABLE t;

-- Long IN lists, and their product
CREATE FOREIGN TABLE t (p int, a int, b int) SERVER clustore OPTIONS (partition_key 'p', clustering_key 'a, b DESC');
INSERT INTO t SELECT p, a, b FROM generate_series(1, 10) p, generate_series(1, 10) a, generate_series(1, 10) b;
SELECT array_agg(2 * i) AS even FROM generate_series(1, 30000) i \gset
SELECT count(*) FROM t WHERE p = ANY (:'even');
SELECT count(*) FROM t WHERE p = ANY (:'even') AND a = ANY (:'even') AND b = ANY (:'even');
DROP FOREIGN TABLE t;

-- A collection has no limit but its row's.
CREATE FOREIGN TABLE t (p int, s int[] OPTIONS (collection 'set'), l int[] OPTIONS (collection 'list'))
    SERVER clustore OPTIONS (partition_key 'p');
INSERT INTO t VALUES (1, :'even', :'even');
UPDATE t SET s = s || 1, l = l || 1;
SELECT clustore.compact('t');
SELECT cardinality(s), s[1], cardinality(l), l[30001] FROM t;

SET client_min_messages = warning;
DROP SCHEMA limits CASCADE;
