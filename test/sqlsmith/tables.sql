-- What sqlsmith works on: tables with runs, staged rows and tombstones, and views of each pushdown.
CREATE EXTENSION clustore_fdw;
CREATE ROLE smith LOGIN;
GRANT CREATE ON SCHEMA public TO smith;

-- Parallel plans come within reach of tables this small.
ALTER ROLE smith SET parallel_setup_cost = 20;
ALTER ROLE smith SET min_parallel_table_scan_size = 0;
SET ROLE smith;

CREATE FOREIGN TABLE readings (
    device int, step int, label text OPTIONS (static 'true'), at timestamptz, level float8, total bigint,
    ok bool, tags int[] OPTIONS (collection 'set'), written bigint OPTIONS (writetime_of 'level'))
    SERVER clustore
    OPTIONS (partition_key 'device', clustering_key 'step DESC', block_rows '4', auto_compact 'false');
CREATE FOREIGN TABLE ledger (
    region text COLLATE "C", account numeric, day date, entry text COLLATE "C", amount int2, rate float4, note varchar)
    SERVER clustore
    OPTIONS (partition_key 'region, account', clustering_key 'day, entry DESC', block_rows '7', auto_compact 'false');
CREATE FOREIGN TABLE settings (name text, value int, extra jsonb OPTIONS (collection 'map'))
    SERVER clustore OPTIONS (partition_key 'name');

-- sqlsmith writes to no foreign table, but it does to their parent.
CREATE TABLE events (source int, number int, body text, size int) PARTITION BY HASH (source);
CREATE FOREIGN TABLE events_0 PARTITION OF events FOR VALUES WITH (MODULUS 2, REMAINDER 0)
    SERVER clustore OPTIONS (partition_key 'source', clustering_key 'number', block_rows '3');
CREATE FOREIGN TABLE events_1 PARTITION OF events FOR VALUES WITH (MODULUS 2, REMAINDER 1)
    SERVER clustore OPTIONS (partition_key 'source', clustering_key 'number DESC');

CREATE PROCEDURE fill(round int) LANGUAGE sql AS $$
    INSERT INTO readings
    SELECT d, s, 'device ' || d, timestamptz '2030-01-01' + s * interval '1 hour', nullif(s % 7, 3) / 4.0,
           s * 1e12, s % 2 = 0, ARRAY[s % 3, round]
    FROM generate_series(1, 4) d, generate_series(round, 24, round + 1) s;
    INSERT INTO ledger
    SELECT chr(97 + i % 2), i % 3 * 1.50, date '2030-01-01' + i % 5, 'e' || i, i, i / 3.0, nullif(md5(i::text), '')
    FROM generate_series(round * 10, round * 10 + 14) i;
    INSERT INTO settings SELECT 'name ' || i, i, jsonb_build_object(round, i) FROM generate_series(round, 8) i;
    INSERT INTO events SELECT i % 5, i, repeat('x', i), i FROM generate_series(round, 40, 3) i;
    DELETE FROM readings WHERE device = round AND step BETWEEN 5 AND 15;
    DELETE FROM events WHERE source = round AND number < 20;
$$;
CREATE PROCEDURE flush() LANGUAGE sql AS $$
    SELECT clustore.flush(ftrelid) FROM pg_foreign_table;
$$;
CALL fill(1);
CALL flush();
CALL fill(2);
CALL flush();
CALL fill(3);
INSERT INTO readings (device, label) VALUES (9, 'no rows');
ANALYZE ledger;

CREATE VIEW totals AS SELECT count(*), sum(total), avg(level), min(at), max(step) FROM readings;
CREATE VIEW by_device AS SELECT device, label, count(level), avg(step), max(at) FROM readings GROUP BY device, label;
CREATE VIEW by_account AS SELECT region, account, sum(amount), min(entry) FROM ledger GROUP BY region, account;
CREATE VIEW spans AS SELECT device, min(step), max(step) FROM readings GROUP BY device;
CREATE VIEW latest AS SELECT * FROM readings WHERE device = 2 ORDER BY step DESC LIMIT 5 OFFSET 1;
CREATE VIEW latest_sum AS SELECT sum(level), count(*) FROM latest;
CREATE VIEW merged AS SELECT * FROM readings WHERE device IN (1, 3, 9) ORDER BY step LIMIT 6;
CREATE VIEW last_entries AS SELECT DISTINCT ON (region) * FROM ledger ORDER BY region, day DESC, entry;
CREATE VIEW last_events AS SELECT DISTINCT ON (source) * FROM events ORDER BY source, number DESC;
CREATE VIEW ranked AS SELECT *, row_number() OVER (PARTITION BY device ORDER BY step) AS place FROM readings;
CREATE VIEW first_two AS SELECT * FROM ranked WHERE place <= 2;
CREATE VIEW recent AS
    SELECT * FROM settings, LATERAL (SELECT sum(step) FROM (SELECT step FROM readings WHERE device = value LIMIT 3) q) s;
