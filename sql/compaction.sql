-- clustore.flush() and clustore.compact() change the layout, and no answer.
CREATE FOREIGN TABLE t (p int, c int, v text) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c DESC', block_rows '10', auto_compact 'false');
CREATE TABLE twin (p int, c int, v text);
CREATE VIEW status AS
    SELECT rows, tombstones, runs, staged_rows, last_compaction IS NOT NULL AS compacted,
           (SELECT count(*) FROM ((TABLE t EXCEPT ALL TABLE twin) UNION ALL
                                  (TABLE twin EXCEPT ALL TABLE t)) AS d) AS wrong
    FROM clustore.tables WHERE table_name = 't'::regclass;
CREATE PROCEDURE both_tables(statement text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(statement, 't');
    EXECUTE format(statement, 'twin');
END $$;

-- Nothing makes no run.
SELECT clustore.flush('t');
TABLE status;

-- A small write is staged; a large one is a run at once.
CALL both_tables($$INSERT INTO %I SELECT c %% 2, c, 'small' FROM generate_series(1, 20) AS c$$);
CALL both_tables($$INSERT INTO %I SELECT 2, c, 'large' FROM generate_series(1, 600) AS c$$);
TABLE status;
SELECT clustore.flush('t');
TABLE status;

-- A row counts once for each place that has it, until they are merged.
CALL both_tables($$UPDATE %I SET v = 'new' WHERE c <= 5$$);
CALL both_tables($$DELETE FROM %I WHERE p = 2 AND c > 500$$);
TABLE status;
SELECT clustore.compact('t');
TABLE status;
SELECT partitions, rows, tombstones > 0 AS has_tombstones FROM clustore.runs('t');

-- Both roll back, and take in the transaction's own writes.
BEGIN;
CALL both_tables($$INSERT INTO %I VALUES (3, 1, 'mine')$$);
SAVEPOINT s;
SELECT clustore.flush('t');
TABLE status;
SELECT clustore.compact('t');
TABLE status;
ROLLBACK TO s;
TABLE status;
ROLLBACK;
TABLE status;

-- An open cursor keeps its sources, and so does a query that compacts what it reads.
BEGIN;
CALL both_tables($$INSERT INTO %I VALUES (2, 0, 'staged')$$);
DECLARE reader CURSOR FOR SELECT c, v FROM t WHERE p = 2 ORDER BY c DESC;
FETCH reader;
CALL both_tables($$DELETE FROM %I WHERE p = 2 AND c < 100$$);
SELECT clustore.compact('t');
MOVE 498 FROM reader;
FETCH ALL FROM reader;
COMMIT;
SELECT count(*), count(CASE WHEN c % 100 = 0 THEN clustore.compact('t')::text END) FROM t;
TABLE status;

-- A statement may compact the table that it is writing.
INSERT INTO t SELECT 4, c, CASE WHEN c % 10 = 0 THEN clustore.compact('t')::text END
    FROM generate_series(1, 30) AS c;
INSERT INTO twin SELECT 4, c, CASE WHEN c % 10 = 0 THEN '' END FROM generate_series(1, 30) AS c;
SELECT wrong FROM status;

-- More runs than are merged at once.
DO $$
BEGIN
    FOR i IN 1..150 LOOP
        CALL both_tables('INSERT INTO %I VALUES (5, ' || i || ')');
        PERFORM clustore.flush('t');
    END LOOP;
END $$;
SELECT runs, wrong FROM status;
SELECT clustore.compact('t');
SELECT runs, wrong FROM status;

-- A long load merges its own runs.
SET clustore.write_buffer = '64kB';
CALL both_tables($$INSERT INTO %I SELECT 6, c, repeat('x', 4000) FROM generate_series(1, 3000) AS c$$);
RESET clustore.write_buffer;
SELECT runs < 64 AS few_runs, wrong FROM status;
SELECT * FROM clustore.verify('t');

-- But it leaves large ones to the worker, so that it makes no dead space.
CREATE FOREIGN TABLE large (p int, c int, v text) SERVER clustore
    OPTIONS (partition_key 'p', clustering_key 'c', compression_level '0', auto_compact 'false');
SET clustore.write_buffer = '1400kB';
INSERT INTO large SELECT 1, c, c || repeat('x', 100000) FROM generate_series(1, 450) AS c;
RESET clustore.write_buffer;
SELECT count(*) > 32 AS many_runs, sum(rows) FROM clustore.runs('large');
DROP FOREIGN TABLE large;

-- Refusals.
SELECT clustore.flush('twin');
SELECT clustore.compact(0);
SELECT clustore.compact(NULL);
BEGIN READ ONLY;
SELECT clustore.compact('t');
ROLLBACK;

DROP VIEW status;
DROP PROCEDURE both_tables;
DROP FOREIGN TABLE t;
DROP TABLE twin;
