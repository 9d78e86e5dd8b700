-- Write times and the tie rule.
\getenv source PG_ABS_SRCDIR
\set include :source /sql/include/play.sql
\i :include

CALL define($$p int, c int, v text, v_time bigint OPTIONS (writetime_of 'v')$$);

-- The later write time wins, whatever the order of writing.
SELECT play($$
    SET LOCAL clustore.write_timestamp = 20;
    INSERT INTO t VALUES (1, 1, 'new');
    SET LOCAL clustore.write_timestamp = 10;
    INSERT INTO t VALUES (1, 1, 'old'), (1, 2, 'old');
    UPDATE t SET v = NULL WHERE c = 1;
    TABLE t;  => (1,1,new,20) (1,2,old,10)
    INSERT INTO t VALUES (1, 1, 'a', 22), (1, 1, 'z', 21), (1, 2, 'z', -5);
    TABLE t;  => (1,1,a,22) (1,2,old,10)
    SET LOCAL clustore.write_timestamp = '';
    INSERT INTO t VALUES (1, 1, 'clock');
    SELECT v, abs(v_time / 1e6 - extract(epoch FROM clock_timestamp())) < 3600 FROM t WHERE c = 1;  => (clock,t)
    INSERT INTO t VALUES (1, 3, 'x', 9223372036854775807);  => 22003
    SET LOCAL clustore.write_timestamp = 'noon';            => 22023
$$);

-- Ties: a deletion, then the later expiry, then the greater value; also within a statement.
SELECT play($$
    SET LOCAL clustore.write_timestamp = 10;
    INSERT INTO t VALUES (1, 1, 'b'), (1, 1, 'a'), (1, 2, NULL), (1, 2, 'a'), (1, 3, 'a'), (1, 4, 'z');
    INSERT INTO t VALUES (1, 1, 'ab'), (1, 3, 'b');
    TABLE t;  => (1,1,b,10) (1,2,,) (1,3,b,10) (1,4,z,10)
    SET LOCAL clustore.ttl = '20 s';
    INSERT INTO t VALUES (1, 2, 'e'), (1, 4, 'e');
    SET LOCAL clustore.ttl = '10 s';
    INSERT INTO t VALUES (1, 4, 'f');
    CALL at(15);
    SELECT v FROM t WHERE c IN (2, 4) ORDER BY c;  => () (e)
    CALL at(20);
    TABLE t;  => (1,1,b,10) (1,3,b,10)
$$);

-- A deletion covers its own write time and no later one, and is written where no row is.
SELECT play($$
    SET LOCAL clustore.write_timestamp = 10;
    DELETE FROM t WHERE p = 1;                  => 0
    DELETE FROM t WHERE p = 2 AND c > 1;        => 0
    DELETE FROM t WHERE p = 3 AND c = 2;        => 0
    INSERT INTO t SELECT p, c, 'x' FROM generate_series(1, 3) p, generate_series(1, 2) c;
    TABLE t;                                    => (2,1,x,10) (3,1,x,10)
    INSERT INTO t SELECT p, 2, 'y', 11 FROM generate_series(1, 3) p;
    DELETE FROM t WHERE p <> 3;
    DELETE FROM t WHERE v >= 'x';
    TABLE t;                                    => (1,2,y,11) (2,2,y,11) (3,2,y,11)
    DELETE FROM t WHERE c = 7;                  => 0
    INSERT INTO t VALUES (1, 7, 'x');
    SELECT count(*) FROM t;                     => (3)
$$);

-- A row whose values all have their own write times is no newer than they are.
SELECT play($$
    INSERT INTO t VALUES (1, 1, 'x', 10);
    SET LOCAL clustore.write_timestamp = 20;
    DELETE FROM t WHERE p = 1;
    SET LOCAL clustore.write_timestamp = '';
    INSERT INTO t VALUES (1, 2, 'x', 15);
    TABLE t;  => none
$$);

-- A DELETE by the clock removes what it sees, even from the future.
SELECT play($$
    INSERT INTO t SELECT 1, c, 'x', 4000000000000000000 FROM generate_series(1, 3) c;
    DELETE FROM t WHERE p = 1 AND c < 2;  => 1
    DELETE FROM t WHERE c + 0 = 2;        => 1
    SELECT c FROM t;                      => (3)
    DELETE FROM t WHERE p = 1;            => 1
    TABLE t;                              => none
$$);

-- A tombstone outlasts gc_grace while it has something to cover, and that counts from its making.
SELECT play($$
    SET LOCAL clustore.write_timestamp = 2;
    DELETE FROM t WHERE p = 1;
    SELECT clustore.flush('t');
    CALL at(59);
    SELECT clustore.compact('t');
    INSERT INTO t VALUES (1, 1, 'x', 1);
    CALL at(600);
    SELECT clustore.compact('t');
    TABLE t;                                  => none
    SELECT count(*) FROM clustore.runs('t');  => (0)
$$);

-- It also covers an older write that is still staged when its grace ends.
SELECT play($$
    SET LOCAL clustore.write_timestamp = 2;
    DELETE FROM t WHERE p = 1 AND c = 1;
    DELETE FROM t WHERE p = 1 AND c > 1;
    DELETE FROM t WHERE p = 2;
    SELECT clustore.flush('t');
    INSERT INTO t VALUES (1, 1, 'x', 1), (1, 2, 'x', 1), (2, 1, 'x', 1);
    CALL at(600);
    SELECT clustore.compact('t');
    TABLE t;  => none
$$);

-- The clock rises from statement to statement.
SELECT play($$
    INSERT INTO t VALUES (1, 1, 'z');
    INSERT INTO t VALUES (1, 2, 'z');
    DELETE FROM t WHERE p = 1 AND c > 1;
    INSERT INTO t VALUES (1, 2, 'a');
    SELECT b.v, b.v_time > a.v_time FROM t a, t b WHERE a.c = 1 AND b.c = 2;  => (a,t)
$$);

-- A key keeps its spelling as long as any cell, be that newer or older than the clock.
CALL define($$p int, c numeric, a int, b int, a_time bigint OPTIONS (writetime_of 'a')$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1.50, 1, 1, 4000000000000000000), (1, 2.50, 2, 2, 1);
    SET LOCAL clustore.write_timestamp = 2;
    DELETE FROM t WHERE p = 1;
    SELECT c, a, b FROM t ORDER BY c;  => (1.50,1,1) (2.50,,2)
    SET LOCAL clustore.write_timestamp = 3000000000000000000;
    DELETE FROM t WHERE p = 1;
    SELECT c, a, b FROM t;             => (1.50,1,)
$$);

CALL finish();
