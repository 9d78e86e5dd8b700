-- The upgraded tables are sound, take writes that win over the old ones, and drop cleanly.
DO $$
BEGIN
  ASSERT NOT EXISTS (SELECT FROM clustore.verify('messages')), 'messages is damaged';
  ASSERT NOT EXISTS (SELECT FROM clustore.verify('keys')), 'keys is damaged';

  INSERT INTO messages (channel, sent, body) VALUES (3, '2026-02-01', 'newer');
  ASSERT (SELECT body FROM messages WHERE channel = 3) = 'newer', 'an old write won';

  DROP FOREIGN TABLE messages, keys;
  DROP MATERIALIZED VIEW totals;
  DROP TABLE readings;
  ASSERT NOT EXISTS (SELECT FROM pg_class
                     WHERE relnamespace = 'clustore_data'::regnamespace AND relname ~ '_\d+$'),
    'private tables were left behind';
END
$$;
