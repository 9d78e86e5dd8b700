-- Every type of key, in either role, and other columns of any type.
\set ECHO none
\i sql/include/twins.psql
\set ECHO all
CREATE TYPE mood AS ENUM ('sad', 'happy');
ALTER TYPE mood ADD VALUE 'fine' BEFORE 'happy';
CREATE DOMAIN amount AS numeric CHECK (VALUE <> 13);
CREATE DOMAIN price AS amount;

-- Stores the values as partition key, clustering key and cell, and uses each as a bound.
CREATE FUNCTION as_key(type text, items text[], OUT rows int, OUT postgres text)
    LANGUAGE plpgsql AS $$
DECLARE
    middle text := format('{%L::%s}', items[cardinality(items) / 2 + 1], type);
BEGIN
    CALL twins(format('p %1$s, c %1$s, v %1$s', type), 'p', 'c ASC', format(
        'SELECT p::%1$s, c::%1$s, c::%1$s FROM unnest(%2$L::text[]) p, unnest(%2$L::text[]) c', type, items));
    rows := (compare('SELECT * FROM t ORDER BY p ASC, c ASC')).rows;
    SELECT string_agg(DISTINCT nullif(c.postgres, ''), '; ') INTO postgres
    FROM compare('SELECT * FROM t WHERE %s ORDER BY p ASC, c ASC', format(
        E'p = %1$s AND c < %1$s \n p <= %1$s AND c >= %1$s \n p > %1$s AND c IN (%1$s, %2$L)',
        middle, items[1])) c;
    PERFORM compare(format('SELECT * FROM t WHERE v > %s', middle));
END $$;

SELECT type, k.* FROM (VALUES
    ('bool', '{true, false}'::text[]),
    ('int2', '{-32768, -1, 0, 256, 32767}'),
    ('int4', '{-2147483648, -1, 0, 65536, 2147483647}'),
    ('int8', '{-9223372036854775808, -1, 0, 4294967296, 9223372036854775807}'),
    ('float4', '{-Infinity, -1e-45, 0, 0.1, 3.4028235e38, Infinity, NaN}'),
    ('float8', '{-Infinity, -1.5, 5e-324, 0.1, 1e308, Infinity, NaN}'),
    ('numeric', '{-Infinity, -1e30, -0.011, -0.01, 0.000, 1e-30, 9.90, 10, Infinity, NaN}'),
    ('price', '{-1, 2.50, 100}'),
    ('date', '{-infinity, 4714-11-24 BC, 1999-12-31, 2000-01-01, 5874897-12-31, infinity}'),
    ('time', '{00:00, 00:00:00.000001, 12:00, 24:00}'),
    ('timestamp', '{-infinity, 4714-11-24 BC, 2000-01-01, 294276-12-31 23:59:59.999999, infinity}'),
    ('timestamptz', '{-infinity, 1969-12-31 23:59+00, 2000-01-01 00:00+14, infinity}'),
    ('text', '{"", " ", A, a, "a ", ab, é, 😀}'),
    ('varchar(3)', '{"", a, "a ", abc}'),
    ('char(3)', E'{"", "a\t", a, "a b", a!, é}'),
    ('bytea', '{"", "\\x00", "\\x0000", "\\x0001", "\\x00ff", "\\x01", "\\xff", "\\xffff"}'),
    ('uuid', ARRAY[repeat('0', 32), repeat('7f', 16), repeat('80', 16), repeat('f', 32)]),
    ('inet', '{0.0.0.0/0, 10.0.0.0/8, 10.0.0.1/8, 10.0.0.0/9, 10.0.0.1, 255.255.255.255, ::, ::1/64}'),
    ('mood', '{sad, fine, happy}')) AS types (type, items), as_key(type, items) k;

-- Values that are equal are one key, which reads back in a spelling that was written.
CREATE FOREIGN TABLE spellings (n numeric, x bpchar, f float8, v int) SERVER clustore
    OPTIONS (partition_key 'n, x', clustering_key 'f', auto_compact 'false');
INSERT INTO spellings VALUES (1.0, 'a ', '0', 1), (1.0, 'a ', 'NaN', 2), (1.0, 'a ', 'Infinity', 3);
SELECT clustore.flush('spellings');
INSERT INTO spellings VALUES (1.00, 'a', '-0', 4), (1.00, 'a', '-NaN', 5);
SELECT n::text IN ('1.0', '1.00') AND concat(x) IN ('a', 'a ') AS as_written, abs(f), v
FROM spellings WHERE n = 1 AND x = 'a   ' ORDER BY f;
SELECT v FROM spellings WHERE f IN ('-0', '-NaN') ORDER BY f DESC;

-- An operand may be longer than any key.
CALL twins('p text, c text', 'p', 'c ASC', $$ SELECT 'k', repeat('x', n) FROM generate_series(1, 1801, 300) n $$);
SELECT * FROM compare('SELECT length(c) FROM t WHERE %s', $$
    p = {repeat('k', 100000)}
    p < {repeat('k', 100000)}
    p = 'k' AND c < {repeat('x', 100000)}
    p = 'k' AND c >= {repeat('x', 100000)} $$);

-- Labels squeezed in between others make PostgreSQL renumber the sort order.
CALL twins('p mood, c mood, v mood', 'p', 'c ASC',
           'SELECT p, c, c FROM unnest(enum_range(NULL::mood)) p, unnest(enum_range(NULL::mood)) c');
DO $$ BEGIN
    FOR i IN 1 .. 40 LOOP
        EXECUTE format('ALTER TYPE mood ADD VALUE %L BEFORE ''fine''', i);
    END LOOP;
END $$;
SELECT * FROM compare('SELECT * FROM t WHERE %s', $$
    p = {'sad'} AND c = {'fine'}
    p = {'fine'} AND c IN ({'happy'}, {'sad'}, {'40'})
    p = {'happy'} AND v = {'fine'}
    p = {'happy'} AND c > {'20'} ORDER BY c ASC $$);

-- Other columns, NULL on every third row.  The last is stored out of line in heap.
CREATE TYPE pair AS (x int, y text);
CALL twins('p int, c int, j json, jb jsonb, a text[], r pair, i interval, tz timetz, m money, n name,
            ch "char", o oid, pt point, bits varbit, mac macaddr, span int4range, words tsvector,
            f float8, num numeric, long text', 'p', 'c ASC', $$
    SELECT 1, g.c, v.* FROM generate_series(1, 12) g (c) LEFT JOIN LATERAL (
        SELECT json_build_object('c', c), to_jsonb(c), ARRAY[[c::text], [NULL]], (c, NULL)::pair,
               make_interval(0, c, 0, -c), timetz '12:00+03' + make_interval(hours => c), c::money,
               c::text::name, chr(64 + c)::"char", (-c)::oid, point(c, -c), c::bit(5),
               macaddr '08:00:2b:01:02:03', int4range(c, NULL), to_tsvector('simple', 'row ' || c),
               -(c % 2)::float8, round(1, c),
               (SELECT string_agg(md5(c || ':' || i), '') FROM generate_series(1, 300) i)) v
        ON g.c % 3 > 0 $$);
SELECT variant, rows FROM compare('SELECT %s FROM t WHERE p = 1 ORDER BY c ASC', $$
    *
    long, pt
    t
    1 $$);

DROP SCHEMA twins CASCADE;
