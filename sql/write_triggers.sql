-- Triggers, views and generated columns.
\getenv source PG_ABS_SRCDIR
\set include :source /sql/include/play.sql
\i :include

CALL define('p int, c int, a int, b int');
CREATE TABLE log (n serial, entry text);
\set log 'SELECT string_agg(entry, '' '' ORDER BY entry) FROM log;'

CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO log (entry) SELECT concat(left(TG_OP, 1), OLD, NEW, '/', count(*)) FROM t;
    RETURN NULL;
END $$;

-- AFTER triggers get the rows, and see all that the statement did.
SELECT play(as_heap => true, script => $$
    CREATE TRIGGER note AFTER INSERT OR UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION note();
    INSERT INTO t VALUES (1, 1, 1, 1), (1, 2, 2, 2);
    UPDATE t SET c = 3, a = 0 WHERE c = 2;
    DELETE FROM t WHERE p = 1 AND c < 2;
$$ || :'log' || $$  => (D(1,1,1,1)/1 I(1,1,1,1)/2 I(1,2,2,2)/2 U(1,2,2,2)(1,3,0,2)/2)
$$);
SELECT play(as_heap => true, script => $$
    CREATE TRIGGER early BEFORE INSERT OR DELETE ON t EXECUTE FUNCTION note();
    CREATE TRIGGER late AFTER INSERT OR DELETE ON t EXECUTE FUNCTION note();
    INSERT INTO t VALUES (1, 1), (1, 2), (1, 3);
    DELETE FROM t WHERE p = 1 AND c > 1;
$$ || :'log' || $$  => (D/1 D/3 I/0 I/3)
$$);

-- BEFORE triggers may skip a row, fill a column that was not named, or change the key.
CREATE FUNCTION meddle() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF coalesce(NEW.a, OLD.a) = 0 THEN
        RETURN NULL;
    END IF;
    NEW.b = (SELECT count(*) FROM t);
    NEW.c = CASE NEW.a WHEN 9 THEN 9 ELSE NEW.c END;
    RETURN coalesce(CASE TG_OP WHEN 'DELETE' THEN OLD END, NEW);
END $$;
SELECT play(as_heap => true, script => $$
    INSERT INTO t VALUES (2, 1, 0, NULL);
    CREATE TRIGGER meddle BEFORE INSERT OR UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION meddle();
    INSERT INTO t (p, c, a) VALUES (1, 1, 1), (1, 2, 0), (1, 3, 3);  => 2
    TABLE t;                            => (1,1,1,1) (1,3,3,2) (2,1,0,)
    UPDATE t SET a = 9 WHERE c = 3;     => 1
    UPDATE t SET a = a WHERE c = 1;     => 1
    TABLE t;                            => (1,1,1,3) (1,9,9,3) (2,1,0,)
    DELETE FROM t;                      => 2
    TABLE t;                            => (2,1,0,)
$$);

-- A DELETE does not see what its trigger inserts, so leaves it.
CREATE FUNCTION plant() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO t VALUES (1, 5);
    RETURN NULL;
END $$;
SELECT play(as_heap => true, script => $$
    INSERT INTO t VALUES (1, 1), (1, 9);
    CREATE TRIGGER plant BEFORE DELETE ON t EXECUTE FUNCTION plant();
    DELETE FROM t WHERE p = 1;  => 2
    TABLE t;                    => (1,5,,)
$$);

-- A statement fails at a row that its trigger or function has changed, rather than undo that.
CREATE FUNCTION run(statement text) RETURNS int LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE statement;
    RETURN 0;
END $$;
CREATE FUNCTION interfere() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM run(replace(current_setting('play.statement'), '#', coalesce(OLD.c, 0)::text))
    WHERE pg_trigger_depth() = 1;
    RETURN coalesce(NEW, OLD);
END $$;
SELECT play(as_heap => true, script => format($$
    INSERT INTO t VALUES (1, 1, 1, 1), (1, 2, 2, 2), (2, 1, 3, 3);
    CREATE TRIGGER interfere BEFORE UPDATE OR DELETE ON t FOR EACH %s EXECUTE FUNCTION interfere();
    SET LOCAL play.statement = %L;
    UPDATE t SET a = a + 1 WHERE p = 1;   => 27000
    UPDATE t SET c = c + 10 WHERE p = 1;  => 27000
    DELETE FROM t WHERE p = 1 AND a > 0;  => 27000
    DELETE FROM t WHERE p = 1;            => 27000
    TABLE t;                              => (1,1,1,1) (1,2,2,2) (2,1,3,3)
$$, level, statement))
FROM (VALUES ('ROW', 'UPDATE t SET a = a + 100 WHERE p = 1 AND c = 3 - #'),
             ('ROW', 'UPDATE t SET b = b WHERE p = 1 AND c = #'),
             ('ROW', 'UPDATE t SET b = NULL WHERE p = 1 AND c = 3 - #'),
             ('ROW', 'DELETE FROM t WHERE p = 1 AND c = 3 - #'),
             ('STATEMENT', 'UPDATE t SET b = 0')) AS cases (level, statement);
SELECT play(as_heap => true, script => $$
    INSERT INTO t VALUES (1, 1, 1, 1), (1, 2, 2, 2);
    UPDATE t SET a = run('UPDATE t SET b = 0');                      => 27000
    DELETE FROM t WHERE p = 1 RETURNING run('UPDATE t SET b = 0');  => 27000
    DELETE FROM t WHERE p = (SELECT 1 + run('UPDATE t SET b = 0'));  => 27000
    WITH d AS (DELETE FROM t) SELECT run('UPDATE t SET b = 0');      => 27000
    DELETE FROM t WHERE p = (SELECT 1 + run('INSERT INTO t VALUES (1, 3)'));  => 2
    TABLE t;                                                         => (1,3,,)
$$);

-- It may change the other rows, and those that the statement is done with.
SELECT play(as_heap => true, script => $$
    INSERT INTO t VALUES (1, 1, 1, 1), (1, 2, 2, 2), (1, 3, 3, 3), (2, 1, 0, 0);
    CREATE TRIGGER interfere BEFORE UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION interfere();
    SET LOCAL play.statement = 'UPDATE t SET b = b + 1 WHERE p = 2 OR a = 9';
    UPDATE t SET a = 9 WHERE p = 1;               => 3
    SELECT p, sum(b) FROM t GROUP BY p ORDER BY p;  => (1,9) (2,3)
    SET LOCAL play.statement = 'INSERT INTO t VALUES (3, #)';
    DELETE FROM t WHERE p = 1;                    => 3
    TABLE t;                                      => (2,1,0,3) (3,1,,) (3,2,,) (3,3,,)
$$);

-- A function that reads and writes the table, in a block that then fails, loses the caller nothing.
CREATE FUNCTION peek(n int) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    seen int;
BEGIN
    INSERT INTO t VALUES (2, n);
    SELECT count(*) INTO seen FROM t WHERE p = 1;
    DELETE FROM t WHERE p = 1;
    RAISE division_by_zero;
EXCEPTION WHEN division_by_zero THEN
    RETURN seen;
END $$;
SELECT play(as_heap => true, script => $$
    INSERT INTO t SELECT 1, g, peek(g) FROM generate_series(1, 5) g;  => 5
    TABLE t;  => (1,1,0,) (1,2,1,) (1,3,2,) (1,4,3,) (1,5,4,)
    UPDATE t SET b = peek(c);                                         => 5
    SELECT count(*), sum(b) FROM t;                                   => (5,25)
$$);

CREATE FUNCTION peek() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.a = peek(NEW.c);
    RETURN NEW;
END $$;
SELECT play(as_heap => true, script => $$
    CREATE TRIGGER peek BEFORE INSERT ON t FOR EACH ROW WHEN (NEW.p = 1) EXECUTE FUNCTION peek();
    INSERT INTO t SELECT 1, generate_series(1, 5);  => 5
    TABLE t;  => (1,1,0,) (1,2,1,) (1,3,2,) (1,4,3,) (1,5,4,)
$$);

-- Nor does one that succeeds: it changes the rows written so far, and may compact them.
CREATE FUNCTION bump(n int) RETURNS int LANGUAGE plpgsql AS $$
BEGIN
    UPDATE t SET a = a + 1;
    DELETE FROM t WHERE p = 1 AND c = n - 3;
    PERFORM clustore.compact('t') FROM pg_foreign_table WHERE ftrelid = to_regclass('t');
    RETURN 0;
EXCEPTION WHEN division_by_zero THEN
    RETURN NULL;
END $$;
SELECT play(as_heap => true, script => $$
    INSERT INTO t SELECT 1, g, bump(g) FROM generate_series(1, 5) g;  => 5
    TABLE t;  => (1,3,2,) (1,4,1,) (1,5,0,)
$$);

-- Views.
SELECT play(as_heap => true, script => $$
    CREATE VIEW small AS SELECT c AS k, a, b, p FROM t WHERE c < 5 WITH CHECK OPTION;
    ALTER VIEW small ALTER p SET DEFAULT 1;
    INSERT INTO t VALUES (1, 9, 9, 9);
    INSERT INTO small (k, a) VALUES (1, 1), (2, 2);  => 2
    INSERT INTO small (k) VALUES (3), (7);           => 44000
    UPDATE small SET k = k + 5;                      => 44000
    UPDATE small SET b = a RETURNING k;              => (1) (2)
    DELETE FROM small WHERE k > 1;                   => 1
    TABLE t;                                         => (1,1,1,1) (1,9,9,9)
$$);
SELECT play($$
    CREATE VIEW narrow AS SELECT p, c, a FROM t;
    INSERT INTO t VALUES (1, 1, 1, 1);
    INSERT INTO narrow VALUES (1, 1, NULL);
    TABLE t;  => (1,1,,1)
$$);

-- Generated columns follow the cells that an upsert keeps, too.
CALL define('p int, c int, a int, b int, g int GENERATED ALWAYS AS (c * 100 + a * 10 + coalesce(b, 0)) STORED');
SELECT play(as_heap => true, script => $$
    INSERT INTO t VALUES (1, 1, 1, 1) RETURNING g;  => (111)
    INSERT INTO t (p, c, a) VALUES (1, 2, 2);
    UPDATE t SET b = 5 WHERE c = 1;
    UPDATE t SET c = 3 WHERE c = 2;
    TABLE t;                                        => (1,1,1,5,115) (1,3,2,,320)
$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, 1, 1);
    INSERT INTO t (p, c, b) VALUES (1, 1, 2), (1, 2, 2);
    TABLE t;  => (1,1,1,2,112) (1,2,,2,)
    INSERT INTO t (p, c, a) VALUES (1, 1, NULL), (1, 2, 3);
    TABLE t;  => (1,1,,2,) (1,2,3,2,232)
$$);

-- What follows from them is held to the constraints, and may use the table's OID.
CALL define('p int, c int, a int, b int, g int GENERATED ALWAYS AS (a + b) STORED CHECK (g < 10),
             h int GENERATED ALWAYS AS (nullif(coalesce(a * b, 1), 0)) STORED NOT NULL,
             o oid GENERATED ALWAYS AS (tableoid) STORED');
SELECT play($$
    INSERT INTO t VALUES (1, 1, 5, 1);
    INSERT INTO t (p, c, b) VALUES (1, 1, 5);  => 23514
    INSERT INTO t (p, c, b) VALUES (1, 1, 0);  => 23502
    INSERT INTO t (p, c, b) VALUES (1, 1, 4);  => 1
    SELECT g, h, o = tableoid FROM t;          => (9,20,t)
$$);

-- A generated key, and a generated column beside statics that stand alone.
CALL define($$p int GENERATED ALWAYS AS (c / 10) STORED, c int, v int$$);
SELECT play(as_heap => true, script => $$
    INSERT INTO t (c, v) VALUES (5, 1), (15, 2);
    UPDATE t SET c = 25 WHERE v = 1;
    TABLE t;  => (1,15,2) (2,25,1)
$$);
CALL define($$p int, c int, s int OPTIONS (static 'true'), g int GENERATED ALWAYS AS (coalesce(c, 0)) STORED$$);
SELECT play($$
    INSERT INTO t (p, s) VALUES (1, 1);  => 1
    TABLE t;                             => (1,,1,)
$$);

-- The rows that a DELETE hides, by removing a required static, have not been changed by its trigger.
CALL define($$p int, c int, s int OPTIONS (static 'true') NOT NULL$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, 1), (1, 2, 1), (1, 3, 1);
    CREATE TRIGGER interfere BEFORE DELETE ON t FOR EACH ROW EXECUTE FUNCTION interfere();
    SET LOCAL play.statement = 'INSERT INTO t VALUES (2, #, 2)';
    DELETE FROM t WHERE p = 1;  => 3
    TABLE t;                    => (2,1,2) (2,2,2) (2,3,2)
$$);

CALL finish();
