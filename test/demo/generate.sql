-- A hundred sensors that report every minute, in the order in which their readings would arrive.
COPY (
  SELECT 'sensor-' || to_char(sensor, 'FM000'),
         timestamptz '2026-01-01' + minute * interval '1 minute',
         round((20 + 5 * sin(minute / 229.0 + sensor) + random())::numeric, 2)
  FROM (SELECT minute, generate_series(1, 100) AS sensor
        FROM generate_series(0, 2999) AS minute) AS grid
) TO STDOUT;
