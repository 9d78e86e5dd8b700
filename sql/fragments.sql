-- clustore.fragments() in its three directions.
CREATE FUNCTION shown(regclass, text[], text DEFAULT 'forward', text DEFAULT NULL) RETURNS text
    LANGUAGE sql AS $$ SELECT string_agg(fragment, ' ') FROM clustore.fragments($1, $2, $3, $4) $$;

-- A static, rows 1 to 5, and an older tombstone over 2 and 3.
CREATE FOREIGN TABLE example (p int, c int, s int OPTIONS (static 'true'), v int)
    SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c', block_rows '2', auto_compact 'false');
SET clustore.test_clock = '2001-01-01 00:00 UTC';
SET clustore.write_timestamp = 10;
DELETE FROM example WHERE p = 1 AND c >= 2 AND c < 4;
SET clustore.write_timestamp = 20;
INSERT INTO example SELECT 1, c, 7, c * 10 FROM generate_series(1, 5) AS c;

CREATE VIEW directions AS
    SELECT direction, shown('example', '{1}', direction) AS whole,
           slices, shown('example', '{1}', direction, slices) AS sliced
    FROM (VALUES ('forward', '[1, 2], [4, 5]'), ('native', '[5, 4], [2, 1]'),
                 ('legacy', '[4, 5], [1, 2]')) AS d (direction, slices);
\pset format unaligned
TABLE directions;
CREATE TABLE staged AS TABLE directions;
SELECT clustore.compact('example');
TABLE directions EXCEPT TABLE staged;
SELECT * FROM clustore.verify('example');
SELECT * FROM clustore.fragments('example', '{1}', slices => '(1, 2]');

-- No partition, and a partition that is only deleted.
SELECT shown('example', '{2}') IS NULL AS nothing;
DELETE FROM example WHERE p = 2;
SELECT * FROM clustore.fragments('example', '{2}');

-- Ranges that meet, a range with no end, and a deleted cell.
SET clustore.write_timestamp = 30;
DELETE FROM example WHERE p = 3 AND c > 0;
SET clustore.write_timestamp = 40;
DELETE FROM example WHERE p = 3 AND c BETWEEN 5 AND 7;
SET clustore.write_timestamp = 50;
SET clustore.ttl = '1 second';
INSERT INTO example (p, c, v) VALUES (3, 6, NULL);
RESET clustore.ttl;
SELECT * FROM clustore.fragments('example', '{3}');
SELECT shown('example', '{3}', 'native'), shown('example', '{3}', 'legacy');
SELECT shown('example', '{3}', 'native', '(+inf, 9], (6, 2)');

-- Keys of several columns, a descending one, values that need quotes, and collections.
CREATE FOREIGN TABLE wide (
    a text, b numeric, x text COLLATE "C", y int,
    tags text[] OPTIONS (collection 'set'),
    steps int[] OPTIONS (collection 'list'),
    props jsonb OPTIONS (collection 'map')
) SERVER clustore OPTIONS (partition_key 'a, b', clustering_key 'x, y DESC');
INSERT INTO wide VALUES ('it''s', 1.50, 'a, b', 1, '{q,NULL}', '{2,NULL}', '{"k": [1]}');
INSERT INTO wide (a, b, x, y) VALUES ('it''s', 1.50, 'a, b', 2), ('it''s', 1.50, '', 3);
SELECT * FROM clustore.verify('wide');
SELECT shown('wide', '{it''s,1.5}');
SELECT shown('wide', '{it''s,1.5}', 'forward', $$[('a, b', 2), ('a, b', 1))$$);
SELECT shown('wide', '{it''s,1.5}', 'legacy', $$['a'..., 'a'...], ['', '']$$);
SELECT jsonb_pretty(detail) FROM clustore.fragments('wide', '{it''s,1.5}') WHERE detail->'cells' ? 'tags';

-- The query may lose interest, or ask again.
SELECT (clustore.fragments('example', '{1}')).fragment LIMIT 2;
SELECT p, (SELECT (clustore.fragments('example', ARRAY[p::text])).fragment LIMIT 1)
FROM generate_series(1, 4) AS p;

SELECT shown('example', '{1}', 'sideways');
SELECT shown('example', '{1}', 'native', '[1, 2], [4, 5]');
SELECT shown('example', '{1}', 'legacy', '[1, 2], [4, 5]');
SELECT shown('example', '{1}', 'forward', '[1, 2');
SELECT shown('example', '{1}', 'forward', '[1, two]');
SELECT shown('example', '{1}', 'forward', '[(1, 2), 3]');
SELECT shown('example', '{1}', 'forward', $$['1'..., 3]$$);
SELECT shown('example', '{1,2}');
SELECT shown('example', '{NULL}');
SELECT shown('example', NULL);
SELECT shown('staged', '{1}');

DROP VIEW directions;
DROP TABLE staged;
DROP FOREIGN TABLE example, wide;
DROP FUNCTION shown;
