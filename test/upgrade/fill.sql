-- Tables with something of everything that is stored: several runs, staged rows, each kind of
-- tombstone, statics, expiries, collections, and a column added later.
CREATE TYPE mood AS ENUM ('low', 'level', 'high');

CREATE FOREIGN TABLE messages (
    channel bigint,
    sent    timestamptz,
    topic   text OPTIONS (static 'true'),
    body    text,
    price   numeric,
    moods   mood[],
    tags    text[] OPTIONS (collection 'set'),
    edits   int[] OPTIONS (collection 'list'),
    extra   jsonb OPTIONS (collection 'map'),
    written bigint OPTIONS (writetime_of 'body')
) SERVER clustore
  OPTIONS (partition_key 'channel', clustering_key 'sent DESC', block_rows '64', auto_compact 'false');

INSERT INTO messages (channel, sent, topic, body, price, moods, tags, edits, extra)
  SELECT n % 10, timestamptz '2026-01-01' + n * interval '10 minutes', 'topic ' || n % 10,
         repeat(md5(n::text), n % 5), n / 7.0, '{high,low}', ARRAY['t' || n % 3, 'all'], ARRAY[n, 1],
         jsonb_build_object('n', n)
  FROM generate_series(1, 2000) AS n;
SELECT FROM clustore.flush('messages');

SET clustore.ttl = '30 days';
UPDATE messages SET body = 'expires' WHERE channel = 1 AND sent < '2026-01-02';
RESET clustore.ttl;
UPDATE messages SET price = NULL, tags = tags || '{new}' WHERE channel = 2;
DELETE FROM messages WHERE channel = 3;
DELETE FROM messages WHERE channel = 4 AND sent BETWEEN '2026-01-03' AND '2026-01-07';
SELECT FROM clustore.flush('messages');

ALTER FOREIGN TABLE messages ADD COLUMN stars int DEFAULT 5;
DELETE FROM messages WHERE channel = 5 AND sent = '2026-01-01 00:50';
INSERT INTO messages (channel, sent, body, stars) VALUES (3, '2026-02-01', 'staged', NULL);
INSERT INTO messages (channel, topic, stars) VALUES (99, 'statics alone', NULL);

CREATE FOREIGN TABLE keys (mood mood, name text COLLATE "C", amount numeric, id uuid, v float8)
  SERVER clustore OPTIONS (partition_key 'mood, name', clustering_key 'amount DESC, id');
INSERT INTO keys
  SELECT (enum_range(NULL::mood))[1 + n % 3], 'näme ' || n % 7, n / 100.0, md5(n::text)::uuid, sqrt(n)
  FROM generate_series(1, 600) AS n;

-- A restore gives the labels other OIDs, and so other hashes.
CREATE TYPE region AS ENUM ('n', 'ne', 'e', 'se', 's', 'sw', 'w', 'nw');
CREATE TABLE readings (region region, day int, unit text, v int CHECK (v > 0)) PARTITION BY RANGE (day);
CREATE TABLE early PARTITION OF readings FOR VALUES FROM (0) TO (10) PARTITION BY HASH (region);
CREATE FOREIGN TABLE early_0 PARTITION OF early FOR VALUES WITH (MODULUS 2, REMAINDER 0)
  SERVER clustore OPTIONS (partition_key 'region', clustering_key 'day');
CREATE FOREIGN TABLE early_1 PARTITION OF early FOR VALUES WITH (MODULUS 2, REMAINDER 1)
  SERVER clustore OPTIONS (partition_key 'region', clustering_key 'day');
CREATE SCHEMA "Odd ""schema""";
CREATE FOREIGN TABLE "Odd ""schema"""."la.te's" PARTITION OF readings DEFAULT
  SERVER clustore OPTIONS (partition_key 'region', clustering_key 'day DESC');
INSERT INTO readings SELECT region, day, 'K', day + 1
  FROM unnest(enum_range(NULL::region)) AS region, generate_series(0, 19) AS day;
DELETE FROM readings WHERE region IN ('n', 's') AND day BETWEEN 5 AND 14;

CREATE MATERIALIZED VIEW totals AS SELECT region, sum(v) FROM readings GROUP BY region;
