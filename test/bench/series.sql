-- Numbers the series in the file :rows, keeps the later of two rows with one key, since heap would
-- refuse them, and puts the rows in arrival order.
CREATE TEMPORARY TABLE lines (name text COLLATE "C", ts timestamptz, value float8, line serial);
COPY lines (name, ts, value) FROM :'rows';
COPY (
  SELECT DISTINCT ON (ts, name) dense_rank() OVER (ORDER BY name), ts, value
  FROM lines ORDER BY ts, name, line DESC
) TO STDOUT;
