-- Sets, lists and maps.
\getenv source PG_ABS_SRCDIR
\set include :source /sql/include/play.sql
\i :include

CALL define($$p int, c int, e text[] OPTIONS (collection 'set')$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, '{b,a,b}'), (1, 2, '{}') RETURNING e;  => ({b,a,b}) ({})
    TABLE t;                                               => (1,1,{a,b}) (1,2,)
    UPDATE t SET e = e || '{d,a}'::text[] RETURNING c, e;  => (1,{a,b,d}) (2,{a,d})
    UPDATE t SET e = 'c'::text || e WHERE c = 1;
    UPDATE t SET e = array_remove(e, 'a');
    UPDATE t SET e = e || NULL::text[];
    TABLE t;                                               => (1,1,{b,c,d}) (1,2,{d})
    UPDATE t SET e = array_remove(e, 'd') RETURNING c, e;  => (1,{b,c}) (2,)
    UPDATE t SET e = array_append(e, NULL) WHERE c = 1 RETURNING e;  => ({b,c,NULL})
    UPDATE t SET e = array_remove(e, NULL) || 'a'::text;
    TABLE t;                                               => (1,1,{a,b,c}) (1,2,{a})
    INSERT INTO t VALUES (1, 1, '{x}'), (1, 1, '{y}'), (1, 2, NULL);
    TABLE t;                                               => (1,1,{y}) (1,2,)
    SELECT c FROM t WHERE e IS NULL;                       => (2)
    INSERT INTO t VALUES (1, 1, '{{a},{b}}');              => 2202E
$$);

-- Equal elements are one.
CALL define($$p int, c int, e numeric[] OPTIONS (collection 'set')$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, '{10,1.0,-3}');
    UPDATE t SET e = e || 1.00 RETURNING cardinality(e);  => (3)
    UPDATE t SET e = array_remove(e, 1);
    TABLE t;                                              => (1,1,{-3,10})
$$);

-- It is the call's collation that says which are equal, and not the column's.
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CALL define($$p int, c int, e text[] OPTIONS (collection 'list') COLLATE caseless,
              f text[] OPTIONS (collection 'list')$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, '{a,A,b,B}', '{a,A,b,B}');
    UPDATE t SET e = array_remove(e, 'A' COLLATE "C"), f = array_remove(f, 'A' COLLATE caseless);
    UPDATE t SET e = array_remove(e, 'b'), f = array_remove(f, 'b');
    TABLE t;  => (1,1,{a},{B})
$$);

CALL define($$p int, c int, e int[] OPTIONS (collection 'list')$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, '{3,1,3}'), (1, 2, NULL);
    UPDATE t SET e = e || 2;
    UPDATE t SET e = ARRAY[9, 8] || e;
    UPDATE t SET e = e || ARRAY[0, c];
    UPDATE t SET e = 7 || e;
    TABLE t;                                 => (1,1,{7,9,8,3,1,3,2,0,1}) (1,2,{7,9,8,2,0,2})
    UPDATE t SET e = array_remove(e, c + 1);
    UPDATE t SET e[2] = -1 WHERE c = 2;
    UPDATE t SET e = e || e[1:2], c = 3 WHERE c = 1;
    UPDATE t SET c = 4 WHERE c = 3;
    UPDATE t SET e = e || 5 FROM (VALUES (4), (4)) v (n) WHERE c = n;
    TABLE t;                                 => (1,2,{7,-1,8,2,0,2}) (1,4,{7,9,8,3,1,3,0,1,7,9,5})
    DELETE FROM t WHERE c = 4;
    INSERT INTO t (p, c) VALUES (1, 4), (1, 2);
    TABLE t;                                 => (1,2,{7,-1,8,2,0,2}) (1,4,)
$$);

-- The same list twice at one write time is there once.
SELECT play($$
    SET LOCAL clustore.write_timestamp = 10;
    INSERT INTO t VALUES (1, 1, '{2,1,2}');
    INSERT INTO t VALUES (1, 1, '{2,1,2}'), (1, 1, '{2,1,2}');
    TABLE t;  => (1,1,{2,1,2})
    INSERT INTO t VALUES (1, 1, NULL);
    TABLE t;  => (1,1,)
$$);

CALL define($$p int, c int, e jsonb OPTIONS (collection 'map')$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, '{"a": 1, "b": {"x": [null]}}'), (1, 2, '{}');
    TABLE t;                                                => (1,1,{a: 1, b: {x: [null]}}) (1,2,)
    UPDATE t SET e = e || '{"b": 2, "c": null}' RETURNING c, e;  => (1,{a: 1, b: 2, c: null}) (2,{b: 2, c: null})
    UPDATE t SET e = '{"a": 9, "b": 9}' || e;
    UPDATE t SET e = e - 'c';
    TABLE t;                                                => (1,1,{a: 1, b: 2}) (1,2,{a: 9, b: 2})
    UPDATE t SET e = e - '{a,b,z}'::text[] WHERE c = 2 RETURNING e;  => ()
    UPDATE t SET e = jsonb_set(e, '{a}', '5') WHERE c = 1 RETURNING e;  => ({a: 5, b: 2})
    UPDATE t SET e = e || '[1]';                            => 22023
    INSERT INTO t VALUES (1, 1, '1');                       => 22023
    UPDATE t SET e = e || NULL::jsonb;
    TABLE t;                                                => (1,1,) (1,2,)
$$);

-- An empty map can be added to, however that is spelled.
SELECT play($$
    INSERT INTO t (p, c) SELECT 1, generate_series(1, 6);
    UPDATE t SET e = e || '{"a": 1}' || '{"b": 2}' WHERE c = 1;
    UPDATE t SET e = e - 'z' || '{"a": 1}' WHERE c = 2;
    UPDATE t SET e = e || jsonb_build_object('a', (random() * 0)::int) WHERE c = 3;
    UPDATE t SET e = '{"a": 1}' || e WHERE c = 4;
    UPDATE t SET e['a'] = '1' WHERE c = 5;
    UPDATE t SET e = e || (SELECT jsonb_build_object('a', c)), c = 7 WHERE c = 6;
    SELECT e FROM t ORDER BY c;  => ({a: 1, b: 2}) ({a: 1}) ({a: 0}) ({a: 1}) ({a: 1}) ({a: 6})
$$);

-- A volatile operand runs once for each row, however deep in a subquery.
SELECT play($$
    CREATE SEQUENCE n;
    INSERT INTO t (p, c) VALUES (1, 1);
    UPDATE t SET e = e || (SELECT jsonb_build_object('a', nextval('n')) WHERE c > 0);
    UPDATE t SET e = e || (SELECT jsonb_build_object('b', (SELECT nextval('n') WHERE c > 0)));
    UPDATE t SET e = e || (WITH w AS (SELECT nextval('n') AS c WHERE c > 0) SELECT to_jsonb(w) FROM w);
    UPDATE t SET e = e || (SELECT to_jsonb(s) FROM (SELECT (SELECT nextval('n') + c) AS d LIMIT 1) s);
    SELECT e, currval('n') FROM t;  => ({a: 1, b: 2, c: 3, d: 5},4)
$$);

-- Each element has its own life, which changes to the others and a move leave alone.
CALL define($$p int, c int, s int[] OPTIONS (collection 'set'), l int[] OPTIONS (collection 'list'),
              m jsonb OPTIONS (collection 'map'), v int$$);
\set lives 'SET LOCAL clustore.ttl = ''10 s''; INSERT INTO t VALUES (1, 1, ''{1,2}'', ''{1,2}'', ''{"a": 1, "b": 2}'');'
\set lives :lives 'SET LOCAL clustore.ttl = ''20 s''; UPDATE t SET s = s || 3, l = l || 3, m = m || ''{"c": 3}'';'
\set lives :lives 'UPDATE t SET s = array_remove(s, 1), l = array_remove(l, 1), m = m - ''a'';'
SELECT play(:'lives' || $$
    UPDATE t SET m = coalesce(m, '{}') || (SELECT jsonb '{"d": 4}' WHERE c > 0);
    UPDATE t SET c = 2;
    TABLE t;  => (1,2,{2,3},{2,3},{b: 2, c: 3, d: 4},)
    CALL at(10);
    TABLE t;  => (1,2,{3},{3},{c: 3, d: 4},)
    CALL at(20);
    TABLE t;  => none
$$);

-- So does a trigger, unless it changes the collection.
CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.v = 1;
    NEW.l = array_replace(NEW.l, 3, 4);
    RETURN NEW;
END $$;
SELECT play('CREATE TRIGGER stamp BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION stamp();' || :'lives' || $$
    CALL at(10);
    TABLE t;  => (1,1,{3},{2,4},{c: 3},1)
$$);

-- Static collections: a set takes from every row, and a list is added to once.
CALL define($$p int, c int, s int[] OPTIONS (static 'true', collection 'set'),
              l int[] OPTIONS (static 'true', collection 'list')$$);
SELECT play($$
    INSERT INTO t (p, c) SELECT p, c FROM generate_series(1, 2) p, generate_series(1, 3) c;
    UPDATE t SET s = s || c, l = l || 1;
    SET LOCAL enable_hashjoin = off;
    SET LOCAL enable_mergejoin = off;
    UPDATE t SET l = l || 2 FROM (VALUES (1, 1), (2, 1), (1, 2), (2, 2)) v (x, y) WHERE p = x AND c = y;
    UPDATE t SET s = array_remove(s, c) WHERE p = 2 AND c < 3;
    SELECT DISTINCT p, s, l FROM t ORDER BY p;  => (1,{1,2,3},{1,2}) (2,{3},{1,2})
    DELETE FROM t WHERE c > 0;
    UPDATE t SET s = array_remove(s, 3), l = NULL;
    TABLE t;                                    => (1,,{1,2},)
$$);

-- An empty collection is NULL to a constraint too.
CALL define($$p int, c int, e int[] OPTIONS (collection 'set') NOT NULL$$);
SELECT play($$
    INSERT INTO t VALUES (1, 1, '{}');    => 23502
    INSERT INTO t VALUES (1, 1, '{1}');
    UPDATE t SET e = array_remove(e, 1);  => 23502
    TABLE t;                              => (1,1,{1})
$$);

-- Through a parent whose children number their columns differently.
CREATE TABLE parent (p int, m jsonb, l int[]) PARTITION BY LIST (p);
CREATE FOREIGN TABLE first (l int[] OPTIONS (collection 'list'), m jsonb OPTIONS (collection 'map'), p int)
    SERVER clustore OPTIONS (partition_key 'p');
ALTER TABLE parent ATTACH PARTITION first FOR VALUES IN (1);
CREATE TABLE second PARTITION OF parent FOR VALUES IN (2);
INSERT INTO parent VALUES (1, NULL, '{1,2}'), (2, NULL, '{1,2}');
UPDATE parent SET m = m || jsonb_build_object('p', p), l = array_remove(l, p) RETURNING *;
TABLE parent ORDER BY p;

CALL finish();
