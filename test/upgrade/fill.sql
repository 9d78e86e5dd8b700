-- Tables with something of everything that is stored: several runs, staged rows, each kind of
-- tombstone, statics, expiries, collections, and a column added later.
CREATE EXTENSION clustore_fdw;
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
  SELECT n % 10, timestamptz '2026-01-01' + n * interval '1 minute', 'topic ' || n % 10,
         repeat(md5(n::text), n % 5), n / 7.0, '{high,low}', ARRAY['t' || n % 3, 'all'], ARRAY[n, 1],
         jsonb_build_object('n', n)
  FROM generate_series(1, 20000) AS n;
SELECT FROM clustore.flush('messages');

SET clustore.ttl = '30 days';
UPDATE messages SET body = 'expires' WHERE channel = 1 AND sent < '2026-01-02';
RESET clustore.ttl;
UPDATE messages SET price = NULL, tags = tags || '{new}' WHERE channel = 2;
DELETE FROM messages WHERE channel = 3;
DELETE FROM messages WHERE channel = 4 AND sent BETWEEN '2026-01-03' AND '2026-01-07';
SELECT FROM clustore.flush('messages');

ALTER FOREIGN TABLE messages ADD COLUMN stars int DEFAULT 5;
DELETE FROM messages WHERE channel = 5 AND sent = '2026-01-01 00:05';
INSERT INTO messages (channel, sent, body, stars) VALUES (3, '2026-02-01', 'staged', NULL);
INSERT INTO messages (channel, topic, stars) VALUES (99, 'statics alone', NULL);

CREATE FOREIGN TABLE keys (mood mood, name text COLLATE "C", amount numeric, id uuid, v float8)
  SERVER clustore OPTIONS (partition_key 'mood, name', clustering_key 'amount DESC, id');
INSERT INTO keys
  SELECT (enum_range(NULL::mood))[1 + n % 3], 'näme ' || n % 7, n / 100.0, md5(n::text)::uuid, sqrt(n)
  FROM generate_series(1, 5000) AS n;
