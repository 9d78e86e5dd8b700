-- A bound of another type is still a slice.
\set ECHO none
\i sql/include/twins.psql
\set ECHO all

CALL twins('p int8, c int2, v int4', 'p', 'c ASC', $$
    SELECT p, c, c FROM generate_series(1, 2) p,
        (SELECT generate_series(-9, 8) UNION ALL VALUES (-32768), (32767)) AS cs (c) $$);
SELECT * FROM compare('SELECT * FROM t WHERE p = {1::int2} AND %s ORDER BY c ASC', $$
    c > {6::int8}
    c = {70000}
    c <> {70000}
    c < {70000}
    c >= {70000}
    c > {-70000}
    c <= {-70000}
    c >= {32767}
    c > {32767}
    c IN ({3}, {65539}, {4294967299})
    c > ALL ({ARRAY[-70000, 7]})
    v < {3000000000}
    v = {4294967299}
    c > {2.5}
    c = {2.0}
    c <= {2.5::float8} $$);

CALL twins('p int, c float4, v float4', 'p', 'c ASC', $$
    SELECT 1, c, c FROM unnest('{-Infinity, -3e38, -1, 0, 1e-45, 0.1, 0.5, 3e38, Infinity, NaN}'::float4[]) c $$, 2);
SELECT * FROM compare('SELECT * FROM t WHERE p = 1 AND %s ORDER BY c ASC', $$
    c = {0.1::float8}
    c > {0.1::float8}
    c <= {0.1::float8}
    c = {0.5::float8}
    c > {1e300::float8}
    c < {-1e300::float8}
    c >= {1e-300::float8}
    c = {'-0'::float8}
    c >= {'NaN'::float8}
    v > {0.1::float8} $$);

-- New York's clocks skip 02:00 to 03:00 on 9 March, and repeat 01:00 to 02:00 on 2 November.
SET timezone = 'America/New_York';
CREATE VIEW moments AS
    SELECT day + step * interval '30 min' AS moment
    FROM unnest('{2025-03-09, 2025-11-02}'::timestamp[]) day, generate_series(-2, 7) step
    UNION ALL VALUES (timestamp '-infinity'), ('1999-12-31'), ('2026-06-01'), ('infinity');

CALL twins('p int, c timestamptz', 'p', 'c ASC', $$ SELECT 1, (moment + '4 h') AT TIME ZONE 'UTC' FROM moments $$, 2);
SELECT * FROM compare('SELECT * FROM t WHERE p = 1 AND %s ORDER BY c ASC', $$
    c = {date '2025-11-02'}
    c >= {date '2025-11-02'}
    c < {date '2025-03-09'}
    c > {date '5874897-12-31'}
    c = {date 'infinity'}
    c >= {timestamp '2025-11-02 01:30'}
    c < {timestamp '2025-03-09 02:30'}
    c > {timestamp '294276-12-31 23:59'}
    c > now() + {interval '1000 years'} $$);

-- Local times do not follow instants in order, so PostgreSQL checks the rows near the bound.
CALL twins('p int, c timestamp', 'p', 'c ASC', 'SELECT 1, moment FROM moments', 2);
SELECT * FROM compare('SELECT * FROM t WHERE p = 1 AND %s ORDER BY c ASC', $$
    c >= {date '2025-11-02'}
    c < {date '5874897-12-31'}
    c BETWEEN {timestamptz '2025-03-09 07:30+00'} AND {timestamptz '2025-03-09 07:30+00'}
    c < {timestamptz '2025-03-09 07:15+00'}
    c > {timestamptz '2025-11-02 05:30+00'}
    c = {timestamptz '2025-11-02 06:30+00'}
    c <> {timestamptz '2025-11-02 06:30+00'}
    c >= {timestamptz 'infinity'} $$);

CALL twins('p int, c date', 'p', 'c ASC',
           $$ SELECT 1, moment::date FROM moments UNION VALUES (1, date '5874897-12-31') $$, 2);
SELECT * FROM compare('SELECT * FROM t WHERE p = 1 AND %s ORDER BY c ASC', $$
    c = {timestamp '2025-11-02 00:00'}
    c = {timestamp '2025-11-02 00:01'}
    c >= {timestamp '2025-11-02 00:01'}
    c <= {timestamp '1999-12-31 12:00'}
    c < {timestamp '1999-12-30 12:00'}
    c < {timestamp 'infinity'}
    c = {timestamptz '2025-11-02 04:00+00'}
    c >= {timestamptz '2025-11-02 04:01+00'}
    c > {timestamptz '294276-12-31 23:59+00'} $$);

-- A generic plan follows the time zone of each execution.
CALL twins('p int, c timestamptz', 'p', 'c ASC',
           $$ SELECT 1, generate_series(timestamptz '2025-01-01 00:00+00', '2025-01-02 00:00+00', '1 h') $$);
SET plan_cache_mode = force_generic_plan;
PREPARE earlier AS SELECT count(*) FROM compacted WHERE p = 1 AND c < date '2025-01-01';
EXECUTE earlier;
SET timezone = 'Pacific/Honolulu';
EXECUTE earlier;

DROP SCHEMA twins CASCADE;
