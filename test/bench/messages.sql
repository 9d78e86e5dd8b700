-- A message log: :rows messages in :channels channels, a few of them busy, in arrival order.
-- Bodies have 3 to 34 words from a vocabulary of 8,192, in which rank and frequency are inverse.
-- Every value is a hash of the message's number: the data is the same on every run.
COPY (
  WITH vocabulary AS MATERIALIZED (
    SELECT array_agg(left(translate(md5(rank::text), '0123456789', 'eeiounstrl'),
                          2 + log(rank)::int + rank % 4)::name ORDER BY rank) AS words
    FROM generate_series(1, 8192) AS rank
  )
  SELECT CASE WHEN n <= :channels THEN n
              ELSE 1 + floor(:channels * ((noise & 65535) / 65536::float8) ^ 2)::int END,
         timestamptz '2026-01-01 00:00+00' + n * interval '1 s'
           + ((noise >> 16) & 524287) * interval '1 us',
         'user' || ((noise >> 35) & 1023),
         (SELECT string_agg(words[(2 ^ (13 * (hashint8(n * 64::int8 + i) & 65535)
                                           / 65536::float8))::int], ' ')
          FROM generate_series(1, 3 + ((noise >> 45) & 31)::int) AS i)
  FROM vocabulary, generate_series(1, :rows) AS n, LATERAL hashint4extended(n, 0) AS noise
) TO STDOUT;
