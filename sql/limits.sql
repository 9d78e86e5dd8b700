-- LIMIT and OFFSET in the scan: the rows, the plans and the blocks that are decoded.
CREATE SCHEMA limits;
SET search_path = limits;
\set ECHO none
\i sql/include/pushdown.psql
\set ECHO all

SELECT try('SELECT * FROM {t} WHERE p = 1 ORDER BY c LIMIT 2', blocks => 1);
SELECT try('SELECT * FROM {t} WHERE p = $1 ORDER BY c DESC LIMIT $2', '3, 2', 1);
SELECT try('SELECT c FROM {t} WHERE p = 1 ORDER BY c DESC LIMIT 2 OFFSET 320', blocks => 1);
SELECT try('SELECT c FROM {t} WHERE p = 4 ORDER BY c DESC OFFSET $1', '352');
SELECT try('SELECT c + 1, length(w) FROM {t} WHERE p = 5 ORDER BY c FETCH FIRST ROW ONLY', blocks => 2);

-- Rows are counted after the merge and the column filter, and across partitions.
SELECT try('SELECT p, c FROM {t} WHERE p >= 6 ORDER BY p, c LIMIT 3 OFFSET 399', blocks => 3);
SELECT try('SELECT p, c, s FROM {t} ORDER BY p DESC, c LIMIT 3', blocks => 0);
SELECT try('SELECT p, c FROM {t} WHERE v > 490 ORDER BY p, c LIMIT 3 OFFSET 5');
SELECT try('SELECT c FROM {t} WHERE p IN (9, 3, 9) ORDER BY c DESC LIMIT 3', blocks => 2);
SELECT try('SELECT c FROM {t} WHERE p IN (1, 5, 10) ORDER BY c LIMIT 2 OFFSET $1', '121');

-- A static takes no place in the limit where a condition fails its row.
SELECT try('SELECT p, c FROM {t} WHERE c > 400 ORDER BY p DESC LIMIT 1');
SELECT try('SELECT p, c FROM {t} WHERE v = 2 AND p > 8 ORDER BY p DESC LIMIT 1');

-- Odd counts.
SELECT try('SELECT c FROM {t} WHERE p = 9 ORDER BY c LIMIT $1 OFFSET $2', 'NULL, NULL');
SELECT try('SELECT c FROM {t} WHERE p = $1 ORDER BY c LIMIT 1', 'NULL', 0);
SELECT try('SELECT c FROM {t} LIMIT $1', '0', 0);
SELECT try('SELECT c FROM {t} LIMIT $1', '-1');
SELECT try('SELECT c FROM {t} OFFSET $1', '-1');
SELECT try('SELECT c FROM {t} WHERE p = 9 ORDER BY c LIMIT 9223372036854775807 OFFSET 1');
SELECT try('SELECT c FROM {t} WHERE p = 1 OFFSET 9223372036854775807', blocks => 0);
SELECT try('SELECT c FROM {t} WHERE p = 1 AND $1 ORDER BY c LIMIT 1.6', 'true', 1);

-- Rescans count afresh.
SELECT try('SELECT k, c FROM generate_series(0, 10) k,
                LATERAL (SELECT c FROM {t} WHERE p = k ORDER BY c DESC LIMIT k % 3 OFFSET k % 2) q', blocks => 9);
SELECT try('SELECT c FROM {t} WHERE p = 1 ORDER BY c LIMIT (SELECT count(*) FROM {t} WHERE p = 9)', blocks => 1);

-- Here the scan's rows are not what is counted.
SELECT try('SELECT p FROM {t} WHERE p > 7 ORDER BY p FETCH FIRST 2 ROWS WITH TIES');
SELECT try('SELECT c FROM {t} WHERE p = 1 AND v % 50 = 0 ORDER BY c LIMIT 3');
SELECT try('SELECT c, generate_series(1, c % 3 - 1) FROM {t} WHERE p = 1 ORDER BY c LIMIT 3');
SELECT try('SELECT c FROM {t} JOIN (VALUES (1, 300), (1, 9), (2, 1000)) k (p, c) USING (p, c) ORDER BY c LIMIT 2');
SELECT try('SELECT c, count(*) OVER () FROM {t} WHERE p = 1 ORDER BY c LIMIT 1');
SELECT try('SELECT DISTINCT v / 400 FROM {t} WHERE p = 1 ORDER BY 1 LIMIT 2');
SELECT try('SELECT c FROM {t} WHERE p = 1 ORDER BY c LIMIT 1 FOR UPDATE');
SELECT try('(SELECT c FROM {t} WHERE p = 1 ORDER BY c DESC LIMIT 1) UNION ALL
            (SELECT c FROM {t} WHERE p = 3 ORDER BY c DESC LIMIT 2) ORDER BY c DESC LIMIT 2', blocks => 2);

-- Skipped rows have their effects, as on heap.
CREATE SEQUENCE counter;
SELECT c, nextval('counter') FROM compacted WHERE p = 1 ORDER BY c LIMIT 1 OFFSET 4;

-- Cursors.
BEGIN;
DECLARE page SCROLL CURSOR FOR SELECT c FROM overlapping WHERE p = 1 ORDER BY c LIMIT 3 OFFSET 1;
FETCH ALL page;
FETCH BACKWARD 2 page;
COMMIT;

-- Grants hold for the columns that only the order and the conditions name.
CREATE ROLE regress_limits;
GRANT USAGE ON SCHEMA limits TO regress_limits;
GRANT SELECT (p, v) ON compacted TO regress_limits;
SET ROLE regress_limits;
SELECT v FROM compacted WHERE p = 9 LIMIT 1;
SELECT v FROM compacted WHERE p = 9 ORDER BY c LIMIT 1;
SELECT v FROM compacted WHERE f = 1 LIMIT 1;
SELECT FROM staged LIMIT 0;
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA limits CASCADE;
DROP ROLE regress_limits;
