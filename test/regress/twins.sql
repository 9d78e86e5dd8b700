-- Asks one query of a heap table and of clustore tables with the same rows in every layout.
-- A test includes this file quietly, and ends with DROP SCHEMA twins CASCADE.
CREATE SCHEMA twins;
SET search_path = twins;
SET client_min_messages = warning;
SET datestyle = ISO;
SET timezone = UTC;
SET max_parallel_workers_per_gather = 0;

-- The tables whose names end in "_desc" have each clustering column the other way round.
CREATE VIEW layouts AS
    SELECT layout || suffix AS name, layout, suffix <> '' AS flipped
    FROM unnest(ARRAY['staged', 'overlapping', 'compacted']) AS layout,
         unnest(ARRAY['', '_desc']) AS suffix;

CREATE FUNCTION mirrored(text) RETURNS text
    RETURN replace(replace(replace($1, ' ASC', ' #'), ' DESC', ' ASC'), ' #', ' DESC');

-- Copies every nth row of heap, in statements that are too small to make a run.
CREATE PROCEDURE stage(target text, n int, remainder int) LANGUAGE plpgsql AS $$
BEGIN
    FOR start IN 0 .. (SELECT count(*) FROM heap) BY 400 LOOP
        EXECUTE format('INSERT INTO %I SELECT (heap).*
                        FROM (SELECT heap, row_number() OVER () - 1 AS i FROM heap) numbered
                        WHERE i BETWEEN $1 AND $1 + 399 AND i %% $2 = $3', target)
            USING start, n, remainder;
    END LOOP;
END $$;

-- Makes a run in which each key has another row's values.  Two more runs and staging correct it.
CREATE PROCEDURE overlap(target text, key text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('INSERT INTO %I SELECT %s FROM heap WHERE num_nulls(%s) = 0', target,
        (SELECT string_agg(format(CASE WHEN key ~ format('\m%s\M', attname) THEN '%I'
                                       ELSE 'lead(%1$I, 7, %1$I) OVER ()' END, attname),
                           ', ' ORDER BY attnum)
         FROM pg_attribute WHERE attrelid = 'heap'::regclass AND attnum > 0), key);
    FOR remainder IN 0 .. 2 LOOP
        PERFORM clustore.flush(target);
        CALL stage(target, 3, remainder);
    END LOOP;
END $$;

-- Replaces the tables.  Each clustering column must say ASC or DESC.
CREATE PROCEDURE twins(columns text, partition_key text, clustering_key text, contents text,
                       block_rows int DEFAULT 4) LANGUAGE plpgsql AS $$
DECLARE
    t record;
BEGIN
    DROP TABLE IF EXISTS heap;
    FOR t IN TABLE layouts LOOP
        EXECUTE format('DROP FOREIGN TABLE IF EXISTS %1$I;
                        CREATE FOREIGN TABLE %1$I (%s) SERVER clustore OPTIONS (partition_key %L,
                            clustering_key %L, block_rows %L, auto_compact ''false'')',
            t.name, columns, partition_key,
            CASE WHEN t.flipped THEN mirrored(clustering_key) ELSE clustering_key END, block_rows);
    END LOOP;
    CREATE TABLE heap (LIKE staged);
    EXECUTE 'INSERT INTO heap ' || contents;
    FOR t IN TABLE layouts LOOP
        IF t.layout = 'overlapping' THEN
            CALL overlap(t.name, partition_key || ',' || regexp_replace(clustering_key, ' (ASC|DESC)', '', 'g'));
        ELSE
            CALL stage(t.name, 1, 0);
        END IF;
        PERFORM clustore.compact(t.name) WHERE t.layout = 'compacted';
        ASSERT (SELECT count(*) FROM clustore.runs(t.name)) =
            CASE t.layout WHEN 'staged' THEN 0 WHEN 'compacted' THEN 1 ELSE 3 END;
    END LOOP;
END $$;

-- Prepares a query of "t" for one table, and returns the statement that executes it.  Whatever
-- stands in braces becomes a parameter if "generic".
CREATE FUNCTION prepared(query text, target text, generic bool) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    argument text;
    arguments text[] := '{}';
    types regtype[] := '{}';
    type regtype;
BEGIN
    FOR argument IN SELECT m[1] FROM regexp_matches(query, '\{(.*?)\}', 'g') m WHERE generic LOOP
        EXECUTE format('SELECT pg_typeof(%s)', argument) INTO type;
        arguments := arguments || argument;
        types := types || type;
        query := regexp_replace(query, '\{.*?\}', '$' || cardinality(arguments));
    END LOOP;
    DEALLOCATE ALL;
    EXECUTE format('PREPARE q %s AS %s', '(' || nullif(array_to_string(types, ','), '') || ')',
                   regexp_replace(translate(query, '{}', ''), '\mt\M', target, 'g'));
    RETURN concat('EXECUTE q ', '(' || nullif(array_to_string(arguments, ','), '') || ')');
END $$;

CREATE FUNCTION answer(statement text, ordered bool) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    r record;
    rows text[] := '{}';
BEGIN
    FOR r IN EXECUTE statement LOOP
        rows := rows || r::text;
    END LOOP;
    RETURN CASE WHEN ordered THEN rows ELSE ARRAY(SELECT unnest(rows) ORDER BY 1) END;
END $$;

CREATE FUNCTION plan_of(statement text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) ' || statement INTO plan;
    RETURN plan;
END $$;

CREATE FUNCTION total(plan jsonb, property text) RETURNS int
    RETURN (SELECT sum(m[1]::int) FROM regexp_matches(plan::text, property || '": (\d+)', 'g') m);

-- Runs a query on every table: as it is and with ASC and DESC exchanged, with constants and as a
-- generic plan.  Warns of each answer that is not heap's.  An ORDER BY must leave no visible ties.
--
-- Returns the number of rows, what PostgreSQL had to do in any of the plans, and the most blocks
-- that were fetched from a compacted table, decoded there, and fetched from an overlapping one.
CREATE FUNCTION compare(query text, OUT rows int, OUT postgres text, OUT fetched int,
                        OUT decoded int, OUT overlapping int)
    LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    ordered bool := query ~ 'ORDER BY [^()]*$';
    form text;
    t record;
    statement text;
    expected text[];
    actual text[];
    plan jsonb;
    plans jsonb := '[]';
    blocks int;
BEGIN
    FOREACH form IN ARRAY ARRAY[query] || array_remove(ARRAY[mirrored(query)], query) LOOP
        expected := answer(prepared(form, 'heap', false), ordered);
        rows := coalesce(rows, cardinality(expected));
        FOR t IN SELECT * FROM layouts, (VALUES (false), (true)) AS plans (generic)
                 WHERE query ~ '\{' OR NOT generic LOOP
            statement := prepared(form, t.name, t.generic);
            actual := answer(statement, ordered);
            IF actual <> expected THEN
                RAISE WARNING '% on %: % should be %', form, t, actual, expected;
            END IF;
            plan := plan_of(statement);
            plans := plans || plan;
            blocks := total(plan, 'Blocks Read') + total(plan, 'Blocks Skipped');
            IF t.layout = 'compacted' THEN
                fetched := greatest(fetched, blocks);
                decoded := greatest(decoded, total(plan, 'Blocks Read'));
            ELSIF t.layout = 'overlapping' THEN
                overlapping := greatest(overlapping, blocks);
            END IF;
        END LOOP;
    END LOOP;
    postgres := concat_ws(', ',
        CASE WHEN plans::text ~ '"Filter"' THEN 'filters' END,
        CASE WHEN plans::text ~ '"(Incremental )?Sort"' THEN 'sorts' END,
        CASE WHEN plans::text ~ '"Hash Join"' THEN 'hashes' END);
END $$;

CREATE FUNCTION lines(text) RETURNS SETOF text LANGUAGE sql
    AS $$ SELECT trim(line) FROM string_to_table($1, E'\n') line WHERE line ~ '\S' $$;

-- The same for each line of "variants", put in place of the template's %s.
CREATE FUNCTION compare(template text, variants text)
    RETURNS TABLE (variant text, rows int, postgres text, fetched int, decoded int, overlapping int)
    LANGUAGE sql
    AS $$ SELECT line, c.* FROM lines(variants) line, compare(format(template, line)) c $$;

-- What EXPLAIN says that the engine is asked for.
CREATE FUNCTION request(template text, variants text, generic bool DEFAULT false)
    RETURNS TABLE (variant text, partitions text, slices text, direction text, seek text)
    LANGUAGE sql SET plan_cache_mode = force_generic_plan AS $$
    SELECT line, scan->>'Partitions', scan->>'Slices', scan->>'Direction', scan->>'Seek'
    FROM lines(variants) line,
         jsonb_path_query(plan_of(prepared(format(template, line), 'compacted', generic)),
                          'strict $.** ? (exists (@."Slices"))') scan
$$;
