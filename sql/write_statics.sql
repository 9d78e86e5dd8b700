-- Static columns.
\getenv source PG_ABS_SRCDIR
\set include :source /sql/include/play.sql
\i :include

CALL define($$p int, c int, s int OPTIONS (static 'true'), v int$$);
\set fill 'INSERT INTO t VALUES (1, 1, 7, 1), (1, 2, 7, 2), (2, NULL, 8, NULL), (3, 1, 9, 1);'

-- One value for each partition.
SELECT play($$
    INSERT INTO t VALUES (1, 1, 9, 1), (1, 2, 5, 2);
    INSERT INTO t (p, c, v) VALUES (1, 3, 3), (2, 1, 1);
    TABLE t;                                     => (1,1,5,1) (1,2,5,2) (1,3,5,3) (2,1,,1)
    UPDATE t SET s = s + 1 WHERE p = 1;          => 3
    UPDATE t SET s = s + 1 WHERE p = 1 AND c = 2;  => 1
    INSERT INTO t (p, s) VALUES (2, 4);
    TABLE t;                                     => (1,1,7,1) (1,2,7,2) (1,3,7,3) (2,1,4,1)
    INSERT INTO t VALUES (1, 1, NULL, 1);
    SELECT count(s) FROM t WHERE p = 1;          => (0)
$$);

-- Only a row of statics alone may have a NULL key.
SELECT play($$
    INSERT INTO t VALUES (1, NULL, 7, 1);        => 23502
    INSERT INTO t VALUES (1, NULL, NULL, NULL);  => 23502
    INSERT INTO t VALUES (NULL, NULL, 7, NULL);  => 23502
    INSERT INTO t (p) VALUES (1);                => 23502
    INSERT INTO t VALUES (1, NULL, 7, NULL);     => 1
    INSERT INTO t (p, s) VALUES (1, 8), (2, 8) ON CONFLICT DO NOTHING RETURNING p;  => (2)
    UPDATE t SET v = 1;                          => 23502
    UPDATE t SET s = s + 1, v = NULL;            => 2
    TABLE t;                                     => (1,,8,) (2,,9,)
    UPDATE t SET s = NULL WHERE p = 2;           => 1
    INSERT INTO t (p, c) VALUES (1, 1);
    UPDATE t SET c = NULL;                       => 23502
    TABLE t;                                     => (1,1,8,)
$$);

-- WHERE and LIMIT treat such a row as any other, and no slice or filter invents one.
SELECT play(:'fill' || $$
    TABLE t;                                                 => (1,1,7,1) (1,2,7,2) (2,,8,) (3,1,9,1)
    SELECT p FROM t WHERE c IS NULL;                         => (2)
    SELECT p FROM t WHERE v IS NULL;                         => (2)
    SELECT p FROM t WHERE s = 8;                             => (2)
    SELECT p FROM t WHERE c > 5;                             => none
    SELECT p FROM t WHERE v = 5;                             => none
    SELECT p FROM t WHERE p > 1 AND c > 0 ORDER BY p LIMIT 1; => (3)
    SELECT p FROM t WHERE p > 1 AND v > 0 ORDER BY p LIMIT 1; => (3)
    SELECT p FROM t ORDER BY p LIMIT 1 OFFSET 2;             => (2)
    SELECT p FROM t WHERE p = 2 FOR UPDATE;                  => (2)
$$);

-- A DELETE that names a clustering or a regular column leaves the statics.
SELECT play(:'fill' || $$
    DELETE FROM t WHERE p = 1 AND c > 0;     => 2
    DELETE FROM t WHERE v = 1;               => 1
    DELETE FROM t WHERE c IS NOT NULL;       => 0
    TABLE t;                                 => (1,,7,) (2,,8,) (3,,9,)
    DELETE FROM t WHERE p = 1 AND c IS NULL; => 1
    DELETE FROM t WHERE p = 2 RETURNING *;   => (2,,8,)
    DELETE FROM t WHERE p = 3 OR c = 1;      => 1
    TABLE t;                                 => none
$$);

-- So does one whose view names it, though a barrier keeps that apart from the WHERE clause.
SELECT play(:'fill' || $$
    CREATE VIEW first WITH (security_barrier) AS SELECT * FROM t WHERE v = 1;
    DELETE FROM first WHERE p = 1;  => 1
    SELECT c, s FROM t WHERE p = 1;  => (2,7)
$$);

-- And one whose only mention of it the planner folds away.
SELECT play(:'fill' || $$
    PREPARE prune (int, int) AS DELETE FROM t WHERE p = $1 AND ($2 IS NULL OR c < $2) RETURNING p;
    SET LOCAL plan_cache_mode = force_custom_plan;
    EXECUTE prune(1, NULL);
    DEALLOCATE prune;
    DELETE FROM t WHERE p = 3 AND (true OR v = 1);  => 1
    TABLE t;                                        => (1,,7,) (2,,8,) (3,,9,)
$$);

-- One that names none removes them, whatever its plan.
SELECT play(:'fill' || $$
    DELETE FROM t WHERE p = 1;                                    => 2
    DELETE FROM t WHERE s = 9 RETURNING c, v;                     => (1,1)
    TABLE t;                                                      => (2,,8,)
$$ || :'fill' || $$
    DELETE FROM t USING (VALUES (1), (2), (1)) u (n) WHERE p = n; => 3
    INSERT INTO t (p, c) VALUES (1, 1);
    TABLE t;                                                      => (1,1,,) (3,1,9,1)
    DELETE FROM t;                                                => 2
    TABLE t;                                                      => none
$$);

-- And whatever is left of a whole row that it returns.
SELECT play(:'fill' || $$
    DELETE FROM t WHERE p = 3 RETURNING (t).c;  => (1)
    SELECT count(*) FROM t WHERE p = 3;         => (0)
$$);

-- The rows that a trigger spares keep their statics.
CREATE FUNCTION spare() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
SELECT play(:'fill' || $$
    CREATE TRIGGER spare BEFORE DELETE ON t FOR EACH ROW WHEN (OLD.v = 2) EXECUTE FUNCTION spare();
    INSERT INTO t (p, c) VALUES (1, 3), (3, 2);
    DELETE FROM t USING (VALUES (1), (3), (2), (1), (3)) u (n) WHERE p = n;  => 5
    TABLE t;                    => (1,2,7,2)
    UPDATE t SET v = 0;
    DELETE FROM t WHERE p = 1;  => 1
    TABLE t;                    => none
$$);

-- So do those that a volatile condition spares.
SELECT play(:'fill' || $$
    CREATE SEQUENCE turn;
    DELETE FROM t WHERE p = 1 AND nextval('turn') = 1;  => 1
    SELECT s, c IS NULL FROM t WHERE p = 1;             => (7,f)
    DELETE FROM t WHERE p > 1 AND nextval('turn') > 0;  => 2
    SELECT p, s FROM t;                                 => (1,7)
$$);

-- Even from a subquery that a join runs again for each row.
SELECT play(:'fill' || $$
    CREATE SEQUENCE draw START 7;
    SET LOCAL enable_material = off;
    SET LOCAL enable_hashjoin = off;
    SET LOCAL enable_hashagg = off;
    SET LOCAL enable_sort = off;
    DELETE FROM t WHERE p = 1 AND s IN (SELECT nextval('draw') LIMIT 1);  => 1
    SELECT s, c IS NULL FROM t WHERE p = 1;                               => (7,f)
$$);

-- A static applies from a run that holds nothing of the slice.
SELECT play($$
    INSERT INTO t VALUES (1, 1, 1, 1);
    INSERT INTO t VALUES (1, 100, 2, 1);
    SELECT s FROM t WHERE p = 1 AND c < 50;  => (2)
    INSERT INTO t (p, s) VALUES (1, 3);
    SELECT s FROM t WHERE p = 1 AND c = 1;   => (3)
$$);

-- A row that moves leaves the statics, and brings a copy only to a partition that it starts.
SELECT play(:'fill' || $$
    UPDATE t SET p = 4 WHERE p = 1 AND c = 1 RETURNING *;  => (4,1,7,1)
    UPDATE t SET p = 3 WHERE p = 1 RETURNING *;            => (3,2,9,2)
    UPDATE t SET p = 3 WHERE p = 2;                        => 23505
    UPDATE t SET p = 5 WHERE p = 2;                        => 1
    UPDATE t SET c = 6, v = 6 WHERE p = 1;                 => 1
    TABLE t;  => (1,6,7,6) (3,1,9,1) (3,2,9,2) (4,1,7,1) (5,,8,)
$$);

-- Statics that a constraint hides are deleted with their partition all the same.
CALL define($$p int, c int NOT NULL, s int OPTIONS (static 'true')$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, 7), (2, 1, 8), (3, 1, 9);
    DELETE FROM t WHERE c = 1;  => 3
    TABLE t;                    => none
    DELETE FROM t WHERE p = 1;  => 0
    DELETE FROM t WHERE p > 2;  => 0
    INSERT INTO t (p, c) VALUES (1, 1), (2, 1), (3, 1);
    TABLE t;                    => (1,1,) (2,1,8) (3,1,)
$$);

-- A required static goes with a row that would not be shown without it.
CALL define($$p int, c int, s int OPTIONS (static 'true') NOT NULL$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, 7), (1, 2, 7);
    UPDATE t SET p = 2 WHERE c = 2;
    TABLE t;  => (1,1,7) (2,2,7)
$$);

CALL finish();
