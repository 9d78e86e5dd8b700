-- Everything about the tables that an upgrade must keep.
SELECT fragment, detail FROM generate_series(1, 5) AS n, clustore.fragments('messages', ARRAY[n::text])
  WHERE n > 2 OR detail::text LIKE '%expir%';
SELECT clustore.digest('messages'), clustore.digest('keys');
SELECT * FROM messages ORDER BY channel, sent DESC;
SELECT * FROM messages WHERE channel = 4 ORDER BY sent;
SELECT * FROM keys ORDER BY mood, name, amount;
SELECT * FROM keys WHERE mood = 'high' AND name = 'näme 3' ORDER BY amount;
SELECT * FROM readings ORDER BY region, day;
SELECT region, (SELECT count(*) FROM readings r WHERE r.region = t.region), sum FROM totals t ORDER BY region;
