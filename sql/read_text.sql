-- Text is stored in byte order.  Other collations get equality and prefixes.
\set ECHO none
\i sql/include/twins.psql
\set ECHO all
CREATE VIEW words AS
    SELECT unnest(ARRAY['', 'A', 'AB', 'B', 'a', 'a%', 'a_', 'a\', 'aB', 'ab', 'abc', 'abcd', 'abd',
                        'ac', 'b', 'z', 'é', 'éa', 'ê', U&'\+10FFFF']) AS word;

CALL twins('p varchar COLLATE "C", c text COLLATE "C", v text COLLATE "C"', 'p', 'c ASC', $$
    SELECT p, word, word FROM unnest(ARRAY['k', 'ka', 'l']) p, words $$);
SELECT * FROM compare($$ SELECT * FROM t WHERE p = {'k'::varchar} AND %s ORDER BY c ASC $$, $$
    c LIKE 'ab%'
    c LIKE {'ab%'}
    c LIKE 'ab_'
    c LIKE 'ab%d'
    c LIKE 'a\%%'
    c LIKE 'a\\%'
    c LIKE 'é%'
    c LIKE U&'\+10FFFF%'
    c LIKE {'%b'}
    c LIKE {NULL::text}
    c NOT LIKE 'a%'
    c ILIKE 'ab%'
    c ^@ {'ab'}
    starts_with(c, {''})
    c > {'b'}
    c > {'b'} COLLATE "POSIX" $$);
SELECT * FROM request('SELECT * FROM t WHERE %s', $$ p LIKE 'k%' AND c LIKE 'ab%' $$);
SELECT * FROM compare('SELECT * FROM t WHERE %s', $$
    p = {'ka'::varchar}
    p = {'ka'::text}
    p = {'ka '::bpchar}
    p = {NULL::varchar}
    p LIKE 'k%' $$);

SELECT * FROM compare($$ SELECT * FROM t WHERE p = 'k' %s $$, $$
    ORDER BY c COLLATE "en-x-icu" ASC
    AND c > {'b'} COLLATE "en-x-icu"
    AND v > {'b'} COLLATE "en-x-icu" $$);

CREATE COLLATION folded (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
SELECT * FROM compare('SELECT * FROM t WHERE %s', $$
    p = {'K'} COLLATE folded
    p = 'k' AND c COLLATE folded IN ({'ab'}, {'b'})
    p = 'k' AND v <> {'ab'} COLLATE folded $$);

CALL twins('p text COLLATE "en-x-icu", c text COLLATE "en-x-icu"', 'p', 'c ASC', $$
    SELECT p, word FROM unnest(ARRAY['a', 'B', 'c']) p, words $$);
SELECT * FROM compare('SELECT * FROM t WHERE %s', $$
    p = {'B'} AND c = {'ab'}
    p IN ({'B'}, {'a'}) AND c IN ({'ab'}, {'AB'}) ORDER BY p ASC, c ASC
    p = {'B'} AND c LIKE 'ab%'
    p = {'B'} AND c < {'b'}
    p = {'B'} AND c < {'b'} COLLATE "C" ORDER BY c COLLATE "C" ASC
    p = {'B'} ORDER BY c ASC LIMIT 3
    p < {'b'}
    (p, c) > ({'B'}, {'b'}) $$);

DROP SCHEMA twins CASCADE;
