-- Damaged rows of the private tables: reads give XX001, and clustore.verify() says where.
\pset format unaligned
CREATE SCHEMA damage;
SET search_path = damage;
SET clustore.cache_size = 0;
SET clustore.test_clock = '2001-01-01 00:00 UTC';
SET clustore.write_timestamp = 1000;

-- The long form tries every bit, and the quick form a sample.
\set long ''
\getenv long CLUSTORE_LONG
SELECT CASE :'long' WHEN '' THEN 37 ELSE 1 END AS stride \gset

CREATE FUNCTION crc32c(seed bigint, data bytea) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    crc bigint := ~seed & 4294967295;
BEGIN
    FOR i IN 0 .. length(data) - 1 LOOP
        crc := crc # get_byte(data, i);
        FOR step IN 1 .. 8 LOOP
            crc := (crc >> 1) # ((crc & 1) * 2197175160);
        END LOOP;
    END LOOP;
    RETURN crc # 4294967295;
END $$;

-- Gives the bytes the checksum that they need.
CREATE FUNCTION sealed(data bytea, seed bigint) RETURNS bytea LANGUAGE plpgsql AS $$
DECLARE
    crc bigint := crc32c(seed, substr(data, 1, length(data) - 4));
BEGIN
    FOR i IN 0 .. 3 LOOP
        data := set_byte(data, length(data) - 4 + i, ((crc >> (8 * i)) & 255)::int);
    END LOOP;
    RETURN data;
END $$;

CREATE FUNCTION parts(rel regclass)
    RETURNS TABLE (kind text, field text, place tid, run bigint, block int, bytes bytea, seed bigint)
    LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY EXECUTE format($q$
        SELECT 'blocks', 'data', ctid, run, number, data, (run # (run >> 32)) + number
            FROM clustore_data.blocks_%1$s
        UNION ALL SELECT 'runs', 'header', ctid, run, NULL, header, (run # (run >> 32)) - 1
            FROM clustore_data.runs_%1$s
        UNION ALL SELECT 'staging', 'entry', ctid, NULL, NULL, entry, crc32c(tick # (tick >> 32), key)
            FROM clustore_data.staging_%1$s $q$, rel::oid);
END $$;

-- A query's rows, or its error.
CREATE FUNCTION answer(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    EXECUTE format('SELECT array_agg(q)::text FROM (%s) q', query) INTO result;
    RETURN coalesce(result, '{}');
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE;
END $$;

-- Makes a change, runs the queries and clustore.verify(), and takes the change back.
CREATE FUNCTION trial(rel regclass, change text, queries text[], OUT answers text[], OUT places text[],
                      OUT faults text[])
    LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE replace(change, 'OID', rel::oid::text);
    answers := ARRAY(SELECT answer(query) FROM unnest(queries) AS query);
    SELECT array_agg(concat_ws(' ', table_name, run, block)), array_agg(concat_ws(': ', 'block ' || block, fault))
        INTO places, faults FROM clustore.verify(rel);
    RAISE SQLSTATE 'UNDO1';
EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
END $$;

CREATE FUNCTION flips(rel regclass, queries text[], reseal bool, stride int)
    RETURNS TABLE (kind text, place text, answers text[], places text[]) LANGUAGE sql AS $$
    SELECT kind, concat_ws(' ', rel, run, block), answers, places
    FROM parts(rel), generate_series(0, 8 * length(bytes) - 1, stride) AS bit,
         set_bit(bytes, bit, 1 - get_bit(bytes, bit)) AS flipped,
         trial(rel, format('UPDATE clustore_data.%s_OID SET %s = %L WHERE ctid = %L', kind, field,
                           CASE WHEN reseal THEN sealed(flipped, seed) ELSE flipped END, place),
               queries)
$$;

-- Four blocks with a static and a range tombstone, and some staged rows.
CREATE FOREIGN TABLE t (p int, c int, s int OPTIONS (static 'true'), n int, v text,
                        tags int[] OPTIONS (collection 'set'))
    SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c', block_rows '4', auto_compact 'false');
INSERT INTO t SELECT c / 8, c, 7, c * c, nullif('v' || c % 3, 'v0'), CASE c WHEN 3 THEN '{1, 2}'::int[] END
    FROM generate_series(1, 12) AS c;
DELETE FROM t WHERE p = 0 AND c BETWEEN 5 AND 6;
SELECT clustore.compact('t');
SET clustore.write_timestamp = 2000;
INSERT INTO t (p, c, n, v, tags) VALUES (2, 1, 1, 'staged', '{3}');
DELETE FROM t WHERE p = 2 AND c > 5;
SELECT kind, count(*), bool_and(sealed(bytes, seed) = bytes) AS checksums_agree FROM parts('t') GROUP BY 1 ORDER BY 1;

-- The first three must agree with each other, and so must the next two.
SELECT ARRAY['SELECT * FROM t ORDER BY p, c',
             'SELECT * FROM (SELECT * FROM t ORDER BY p DESC, c DESC OFFSET 0) r ORDER BY p + 0, c',
             'SELECT * FROM (SELECT * FROM t ORDER BY p, c DESC OFFSET 0) r ORDER BY p + 0, c',
             'SELECT count(*), sum(n), min(n), max(c) FROM t',
             'SELECT count(*), sum(n), min(n), max(c) FROM (SELECT * FROM t OFFSET 0) r',
             'SELECT p, count(v), max(n) FROM t GROUP BY p ORDER BY p',
             'SELECT c, v FROM t WHERE p = 0 AND c < 8 ORDER BY c DESC LIMIT 2',
             'SELECT c FROM t WHERE n > 100 ORDER BY c'] AS queries \gset
SELECT answers AS sound, places AS faults FROM trial('t', 'SELECT', :'queries') \gset

CREATE FUNCTION wrong(answers text[], sound text[]) RETURNS bool LANGUAGE sql
    AS $$ SELECT bool_or(answer NOT IN ('XX001', expected)) FROM unnest($1, $2) AS a (answer, expected) $$;

SELECT kind, bool_and(answers[1:3] = '{XX001, XX001, XX001}') AS reads_fail,
       bool_or(wrong(answers, :'sound')) AS wrong_answer, bool_and(place = ANY (places)) AS named
FROM flips('t', :'queries', false, :stride) GROUP BY kind ORDER BY kind;

-- Behind a matching checksum, a changed value is just another value.  But unless verify() finds
-- fault, every way of reading must work and agree.
SELECT kind, bool_or('XX001' = ANY (answers)) AS some_refused,
       bool_and(answer = 'XX001' OR answer LIKE '{%') AS no_other_error,
       bool_and(places IS NOT NULL OR ('XX001' <> ALL (answers) AND answers[1] = ALL (answers[2:3]) AND
                                       answers[4] = answers[5])) AS verify_suffices
FROM flips('t', :'queries', true, :stride), unnest(answers) AS answer GROUP BY kind ORDER BY kind;

-- Rows that are lost, swapped or misplaced.
SELECT change, answers[1:3], wrong(answers, :'sound'), faults
FROM unnest(ARRAY[
    'DELETE FROM clustore_data.blocks_OID WHERE number = 0',
    'DELETE FROM clustore_data.blocks_OID WHERE number = 1',
    'DELETE FROM clustore_data.blocks_OID WHERE number = 2',
    'DELETE FROM clustore_data.blocks_OID',
    'UPDATE clustore_data.blocks_OID SET data = '''' WHERE number = 1',
    'UPDATE clustore_data.blocks_OID SET number = 7 WHERE number = 1',
    'UPDATE clustore_data.blocks_OID b SET data = o.data FROM clustore_data.blocks_OID o WHERE b.number = 1 AND o.number = 2',
    'UPDATE clustore_data.blocks_OID SET separator = ''\xff'' WHERE number = 1',
    'UPDATE clustore_data.staging_OID SET tick = tick + 1 WHERE length(key) = 8']) AS change,
    trial('t', change, :'queries');
SELECT faults FROM trial('t', 'DELETE FROM clustore_data.runs_OID', '{}');

-- A row that its index lacks.
SELECT faults[1] ~ '^index of staging_\d+ lacks a row$' AS found FROM trial('t', $$
    UPDATE pg_index SET indisready = false WHERE indrelid = 'clustore_data.staging_OID'::regclass;
    INSERT INTO clustore_data.staging_OID SELECT key, tick, 9, entry FROM clustore_data.staging_OID LIMIT 1;
    UPDATE pg_index SET indisready = true WHERE indrelid = 'clustore_data.staging_OID'::regclass$$, '{}');

-- The error names the place too.  A compaction spreads no damage, and other blocks stay readable.
CREATE TABLE backup AS SELECT clustore.export('t') AS chunk;
SELECT 't'::regclass::oid AS oid, run FROM clustore.runs('t') \gset
UPDATE clustore_data.blocks_:oid SET data = set_byte(data, 9, get_byte(data, 9) # 1) WHERE number = 2;
SELECT answer('SELECT clustore.compact(''t'')') AS compact, answer('SELECT clustore.export(''t'')') AS export,
       answer('SELECT clustore.digest(''t'')') AS digest, answer('SELECT c FROM t WHERE p = 0 AND c < 3') AS elsewhere;
DO $$
BEGIN
    PERFORM v FROM t;
EXCEPTION WHEN data_corrupted THEN
    RAISE NOTICE '%', regexp_replace(SQLERRM, 'run \d+', 'run N');
END $$;

-- The repair that the manual gives.
BEGIN;
DELETE FROM clustore_data.runs_:oid WHERE run = :run;
DELETE FROM clustore_data.blocks_:oid WHERE run = :run;
SELECT clustore.import('t', chunk) FROM backup;
COMMIT;
SELECT answers = :'sound' AS repaired, faults FROM trial('t', 'SELECT', :'queries');

-- Values with sizes and offsets inside.  Sound ones of every shape pass.
CREATE DOMAIN amount AS numeric;
CREATE TYPE item AS (flag bool, gone text, price amount, doc jsonb, long text, tags text[], id name);
CREATE TABLE values_heap (k int, n numeric, j jsonb, ip inet, bits varbit, id name, path path, shape polygon,
    ints int2[], macs macaddr[], texts text[], amounts amount[], vector int2vector, span numrange,
    days daterange, item item, items item[]);
INSERT INTO values_heap VALUES
    (1, -12.5, '{"a": [1.5, "xy", null, {"b": true}], "cc": 2}', '10.0.0.1/8', '101', 'n', '[(1,2),(3,4)]',
     '((0,0),(1,1),(2,0))', '{{1,NULL},{3,4}}', '{01:02:03:04:05:06,01:02:03:04:05:07}', '{a,NULL,bcdef}',
     '{1.5,NaN}', '1 2', '[1.5,20000)', '[2001-01-01,)', '(t,x,1.5,[1],,"{a}",n)', '{"(f,,2,,y,,)",NULL}'),
    (2, '-Infinity', '"scalar"', '::1', '', '', '((1,2))', '((1,2))', '{}', '[-5:-5]={01:02:03:04:05:06}',
     '{NULL}', '{1e100}', '', 'empty', '(,)', '(,,,,,,)', '{}');
INSERT INTO values_heap (k, n, j, span, item)
    SELECT 3, 1e-100, jsonb_object_agg(i, ARRAY[i / 7.0]), numrange(0, factorial(200)),
           ROW(true, '', 1e80, '1', repeat('long', 10000), array_agg(i::text), NULL)::item
    FROM generate_series(1, 100) AS i;
SELECT format($$CREATE FOREIGN TABLE values_ (%s) SERVER clustore OPTIONS (partition_key 'k', auto_compact 'false')$$,
              string_agg(format('%I %s', attname, atttypid::regtype), ', ' ORDER BY attnum)) AS definition
FROM pg_attribute WHERE attrelid = 'values_heap'::regclass AND attnum > 0 \gset
:definition;
INSERT INTO values_ TABLE values_heap;
ALTER TYPE item DROP ATTRIBUTE gone, ADD ATTRIBUTE added numeric;
SELECT count(*) AS equal FROM values_ v JOIN values_heap h ON v::text = h::text;
SELECT * FROM clustore.verify('values_');

-- Damaged ones are refused, or are values that PostgreSQL can work with.
TRUNCATE values_;
INSERT INTO values_ SELECT * FROM values_heap WHERE k = 1;
SELECT bool_or(answers[1] = 'XX001') AS some_refused,
       bool_and(answers[1] <> 'XX001' OR places IS NOT NULL) AS verify_agrees
FROM flips('values_', ARRAY['SELECT v, to_jsonb(v), n * n FROM values_ v'], true, :stride);

-- An offset in a jsonb, in a cell and in a map, points far outside it.
CREATE FOREIGN TABLE docs (k int, doc jsonb, map jsonb OPTIONS (collection 'map')) SERVER clustore
    OPTIONS (partition_key 'k', compression_level '0', block_rows '1', auto_compact 'false');
INSERT INTO docs VALUES (0, NULL, NULL), (1, '["needle"]', NULL), (2, NULL, '{"k": ["needle"]}');
SELECT clustore.compact('docs');
SELECT answers, faults
FROM parts('docs'), position('needle'::bytea IN bytes) AS needle,
     trial('docs', format('UPDATE clustore_data.blocks_OID SET data = %L WHERE ctid = %L',
                          sealed(overlay(bytes PLACING '\x0f0f0f0f' FROM needle - 4), seed), place),
           '{"TABLE docs"}')
WHERE needle > 0 ORDER BY block;

-- Anyone who may write can import, and no chunk may leave damage behind.  This one is uncompressed,
-- and has a head, a row and a range tombstone.
CREATE FOREIGN TABLE target (p int, c text COLLATE "C", s text OPTIONS (static 'true'),
                             tags text[] OPTIONS (collection 'set'), v text NOT NULL)
    SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c DESC', auto_compact 'false');
CREATE FUNCTION importing(bytes bytea) RETURNS text[] LANGUAGE sql AS $$
    SELECT answers || places FROM trial('target', 'SELECT', ARRAY[
        format('SELECT clustore.import(''target'', %L)',
               'clustore:1:' || replace(encode(sealed(bytes, 0), 'base64'), E'\n', '')),
        'TABLE target', 'SELECT clustore.compact(''target'')', 'TABLE target',
        'SELECT clustore.import(''target'', chunk) FROM clustore.export(''target'') AS chunk'])
$$;
SELECT decode('000c04555446380102017003696e7401630974657874204445534303017300010004746167730373'
           '6574000001760000010101310f02010202000e0a120673746174696300013101782e04020a010a0c'
           '0f01020a023d61000100023d6202000e020a0a147676767676767676767676767676767676767676'
           '020131000101017901000001060200000000', 'hex') AS bytes \gset
SELECT (importing(:'bytes'))[2];
SELECT bool_or(outcome[1] = '22P02') AS some_refused, bool_or(outcome[2] <> '{}') AS some_taken,
       bool_and(outcome[1] NOT LIKE 'XX%') AS no_internal_error,
       bool_and(cardinality(outcome) = 5 AND outcome[2] = outcome[4] AND outcome[4] LIKE '{%' AND
                outcome[3] LIKE '{%' AND outcome[5] LIKE '{%') AS table_is_sound
FROM generate_series(0, 8 * length(:'bytes'::bytea) - 1, :stride) AS bit,
     importing(set_bit(:'bytes'::bytea, bit, 1 - get_bit(:'bytes'::bytea, bit))) AS outcome;

SET client_min_messages = warning;
DROP SCHEMA damage CASCADE;
