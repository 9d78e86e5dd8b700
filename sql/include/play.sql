\set ECHO none
-- Plays a script against a table "t" in every physical state, and reports what goes against it.
--
-- A script is statements that end in semicolons.  Each may be followed, up to the end of a line, by
-- "=>" and its outcome: its rows, or else their number, or else a SQLSTATE.  "TABLE t" gives the
-- rows in key order, and "none" stands for no rows.
--
-- Everything is in the schema "play", which the test drops when it is done.

SET client_min_messages = warning;
CREATE SCHEMA play;
SET search_path = play;
SET intervalstyle = postgres;

-- Makes the tables that take turns as "t".  Their keys are p and c.
CREATE PROCEDURE define(columns text, options text DEFAULT '') LANGUAGE plpgsql AS $$
DECLARE
    direction text;
BEGIN
    DROP SCHEMA IF EXISTS play_asc, play_desc, play_heap CASCADE;
    FOREACH direction IN ARRAY '{asc,desc}'::text[] LOOP
        EXECUTE format($ddl$CREATE SCHEMA play_%1$s;
            CREATE FOREIGN TABLE play_%1$s.t (%2$s) SERVER clustore
            OPTIONS (partition_key 'p', clustering_key 'c %1$s', block_rows '2', gc_grace '1 minute',
                     auto_compact 'false' %3$s)$ddl$, direction, columns, ', ' || nullif(options, ''));
    END LOOP;
    IF columns !~ 'OPTIONS' THEN
        EXECUTE format('CREATE SCHEMA play_heap; CREATE TABLE play_heap.t (%s, PRIMARY KEY (p, c))',
                       columns);
    END IF;
END $$;

CREATE PROCEDURE finish() LANGUAGE sql
    AS 'DROP SCHEMA IF EXISTS play_asc, play_desc, play_heap, play CASCADE';

-- Sets the present, in seconds from an arbitrary start.
CREATE PROCEDURE at(seconds numeric) LANGUAGE sql AS $$
    SELECT set_config('clustore.test_clock',
                      (timestamptz '2001-01-01 UTC' + seconds * interval '1 second')::text, true)
$$;

CREATE FUNCTION rows_of(query text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    found_row record;
    result text[] = '{}';
BEGIN
    FOR found_row IN EXECUTE query LOOP
        result = result || replace(found_row::text, '"', '');
    END LOOP;
    RETURN result;
END $$;

-- Reads the table in both directions, and counts it without asking for any column.
CREATE FUNCTION contents() RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    forward text[] = rows_of('TABLE t ORDER BY p, c');
    backward text[] = rows_of('TABLE t ORDER BY p DESC, c DESC');
BEGIN
    IF forward <> ARRAY(SELECT r FROM unnest(backward) WITH ORDINALITY u (r, n) ORDER BY n DESC) OR
       rows_of('SELECT count(*) FROM t') <> ARRAY[format('(%s)', cardinality(forward))] THEN
        RETURN '{reads disagree}';
    END IF;
    RETURN forward;
END $$;

CREATE FUNCTION outcome_of(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text[];
    count bigint;
BEGIN
    IF statement = 'TABLE t' THEN
        result = contents();
    ELSIF statement ~ '^(SELECT|WITH|FETCH)' THEN
        result = rows_of(statement);
    ELSIF statement ~ '^(INSERT|UPDATE|DELETE).*RETURNING' THEN
        result = ARRAY(SELECT unnest(rows_of(statement)) ORDER BY 1);
    ELSE
        EXECUTE statement;
        GET DIAGNOSTICS count = ROW_COUNT;
        RETURN count;
    END IF;
    RETURN coalesce(nullif(array_to_string(result, ' '), ''), 'none');
EXCEPTION WHEN OTHERS THEN
    RETURN format('%s: %s', SQLSTATE, SQLERRM);
END $$;

-- "upkeep" is done after each write in turn: f flushes, c compacts and - does nothing.
CREATE FUNCTION play_once(script text, schema text, upkeep text) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    step text[];
    outcome text;
    writes int = 0;
    faults text[] = '{}';
BEGIN
    PERFORM set_config('search_path', schema || ', play', true);
    CALL at(0);
    FOR step IN SELECT regexp_matches(regexp_replace(script, '--[^\n]*', '', 'g'),
                                      '\s*([^;]+);(?:\s*=> ([^\n]*\S))?', 'g') LOOP
        outcome = outcome_of(step[1]);
        IF regexp_replace(outcome, '^(\w{5}): .*', '\1') <> step[2] OR
           step[2] IS NULL AND outcome ~ '^\w{5}: ' THEN
            faults = faults || format('%s => %s', step[1], outcome);
        END IF;
        CONTINUE WHEN step[1] !~ 'INSERT|UPDATE|DELETE|CALL';
        CASE substr(upkeep, writes % length(upkeep) + 1, 1)
            WHEN 'f' THEN PERFORM clustore.flush('t');
            WHEN 'c' THEN PERFORM clustore.compact('t');
            ELSE NULL;
        END CASE;
        writes = writes + 1;
    END LOOP;
    IF schema <> 'play_heap' THEN
        faults = faults || ARRAY(SELECT fault FROM clustore.verify('t'));
    END IF;
    RAISE SQLSTATE 'UNDO1';
EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
    RETURN faults;
END $$;

-- With "as_heap", a heap table has to agree with the script too.
CREATE FUNCTION play(script text, as_heap bool DEFAULT false) RETURNS text LANGUAGE sql AS $$
    SELECT coalesce(string_agg(format('%s [%s]', fault, states), E'\n'), 'ok')
    FROM (SELECT fault, string_agg(schema || ' ' || upkeep, ', ') AS states
          FROM (SELECT * FROM unnest('{play_asc,play_desc}'::text[]) AS schema,
                              unnest('{-,f,c,f-,-c}'::text[]) AS upkeep
                UNION ALL SELECT 'play_heap', '-' WHERE as_heap) AS state,
               unnest(play_once(script, schema, upkeep)) AS fault
          GROUP BY fault) AS faults
$$;

-- For a statement's plan and work: the lines of EXPLAIN ANALYZE that match a pattern.
CREATE FUNCTION explained(statement text, pattern text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    line text;
BEGIN
    FOR line IN EXECUTE 'EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF, SUMMARY OFF) ' || statement LOOP
        IF line ~ pattern THEN
            RETURN NEXT regexp_replace(line, '^[ >-]*| \(actual.*', '', 'g');
        END IF;
    END LOOP;
END $$;

CREATE FUNCTION blocks_read(statement text) RETURNS int LANGUAGE sql AS $$
    SELECT split_part(line, ': ', 2)::int FROM explained(statement, 'Blocks Read') AS line
$$;

\pset format unaligned
\pset tuples_only on
\set ECHO all
