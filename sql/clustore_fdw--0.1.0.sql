\echo Use "CREATE EXTENSION clustore_fdw" to load this file. \quit

-- Neither schema may exist already: whoever owned it could plant objects there.
CREATE SCHEMA clustore;
CREATE SCHEMA clustore_data;
GRANT USAGE ON SCHEMA clustore TO PUBLIC;

-- Its limit is the greatest write time, past which the clock would overflow.
CREATE SEQUENCE clustore_data.clock_lease MAXVALUE 4611686018427387904;
SELECT setval('clustore_data.clock_lease', 1);


-- The wrapper

CREATE FUNCTION clustore.handler() RETURNS fdw_handler
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'clustore_fdw_handler';

CREATE FUNCTION clustore.validator(text[], oid) RETURNS void
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'clustore_fdw_validator';

CREATE FOREIGN DATA WRAPPER clustore_fdw HANDLER clustore.handler VALIDATOR clustore.validator;
CREATE SERVER clustore FOREIGN DATA WRAPPER clustore_fdw;
GRANT USAGE ON FOREIGN SERVER clustore TO PUBLIC;


-- Upkeep

CREATE FUNCTION clustore.flush(regclass) RETURNS void
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'clustore_flush';

CREATE FUNCTION clustore.compact(regclass) RETURNS void
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'clustore_compact';


-- Monitoring

CREATE TABLE clustore_data.history (
    relid oid,
    chore int4,
    worked timestamptz NOT NULL,
    error text,
    PRIMARY KEY (relid, chore)
) USING heap;

CREATE FUNCTION clustore.table_size(regclass) RETURNS bigint
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'clustore_table_size';

CREATE FUNCTION clustore.runs(regclass)
    RETURNS TABLE (run bigint, created timestamptz, partitions bigint, rows bigint,
                   tombstones bigint, blocks bigint, raw_bytes bigint, stored_bytes bigint)
    LANGUAGE c STRICT ROWS 10 AS 'MODULE_PATHNAME', 'clustore_runs';

-- Stable, so that a condition on the view's table_name is tested before this is called.
CREATE FUNCTION clustore.table_status(regclass)
    RETURNS TABLE (rows bigint, tombstones bigint, runs bigint, staged_rows bigint,
                   raw_bytes bigint, stored_bytes bigint, last_compaction timestamptz,
                   last_error text)
    LANGUAGE c STRICT STABLE ROWS 1 COST 1000 AS 'MODULE_PATHNAME', 'clustore_table_status';

CREATE VIEW clustore.tables AS
    SELECT t.ftrelid::regclass AS table_name, status.*
    FROM (SELECT ftrelid
          FROM pg_foreign_table
          JOIN pg_foreign_server s ON s.oid = ftserver
          JOIN pg_foreign_data_wrapper w ON w.oid = s.srvfdw
          WHERE w.fdwhandler = 'clustore.handler'::regproc
          GROUP BY ftrelid) AS t, -- keeps other wrappers' tables from the function
        clustore.table_status(t.ftrelid) AS status;

CREATE FUNCTION clustore.running_compactions()
    RETURNS TABLE (pid integer, table_name regclass, phase text, blocks_done bigint,
                   blocks_total bigint)
    LANGUAGE c ROWS 2 AS 'MODULE_PATHNAME', 'clustore_running_compactions';

CREATE VIEW clustore.progress AS SELECT * FROM clustore.running_compactions();

GRANT SELECT ON clustore.tables, clustore.progress TO PUBLIC;


-- Inspecting, exporting and importing

CREATE FUNCTION clustore.verify(regclass)
    RETURNS TABLE (table_name regclass, run bigint, block integer, fault text)
    LANGUAGE c STRICT ROWS 1 AS 'MODULE_PATHNAME', 'clustore_verify';

CREATE FUNCTION clustore.fragments(regclass, partition_key text[],
                                   direction text DEFAULT 'forward', slices text DEFAULT NULL)
    RETURNS TABLE (fragment text, detail jsonb)
    LANGUAGE c AS 'MODULE_PATHNAME', 'clustore_fragments';

CREATE FUNCTION clustore.digest(regclass, partition_key text[] DEFAULT NULL) RETURNS text
    LANGUAGE c AS 'MODULE_PATHNAME', 'clustore_digest';

CREATE FUNCTION clustore.export(regclass) RETURNS SETOF text
    LANGUAGE c STRICT ROWS 10 AS 'MODULE_PATHNAME', 'clustore_export';

CREATE FUNCTION clustore.import(regclass, text) RETURNS void
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'clustore_import';


-- Dumps

-- Always empty.  pg_dump finds every table's chunks here, and a restore's trigger imports them.
CREATE TABLE clustore.dump (
    rel text NOT NULL,
    chunk text NOT NULL,
    CONSTRAINT restore_needs_triggers_enabled CHECK (false)
) USING heap;

-- The functions behind it check the privileges on each table.
GRANT SELECT, INSERT ON clustore.dump TO PUBLIC;

CREATE FUNCTION clustore.dumped_tables() RETURNS SETOF regclass
    LANGUAGE c ROWS 10 AS 'MODULE_PATHNAME', 'clustore_dumped_tables';

CREATE FUNCTION clustore.restore_chunk() RETURNS trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'clustore_restore_chunk';

CREATE TRIGGER restore BEFORE INSERT ON clustore.dump
    FOR EACH ROW EXECUTE FUNCTION clustore.restore_chunk();
ALTER TABLE clustore.dump ENABLE ALWAYS TRIGGER restore;

-- The names come from the dump's snapshot, as the definitions did.
SELECT pg_extension_config_dump('clustore.dump', $$WHERE false UNION ALL
    SELECT name, clustore.export(relid)
    FROM (SELECT pg_catalog.format('%I.%I', nspname, relname) AS name, relid
          FROM clustore.dumped_tables() AS relid
          JOIN pg_catalog.pg_class c ON c.oid = relid
          JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace
          ORDER BY name) AS tables$$);


-- Following DDL

-- The definition that each table's stored data conforms to.  A restore builds it anew.
CREATE TABLE clustore_data.layouts (rel oid PRIMARY KEY, layout bytea NOT NULL) USING heap;

-- They keep the user's search_path, for the defaults and constraints that they evaluate as that user.
CREATE FUNCTION clustore.before_ddl() RETURNS event_trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'clustore_before_ddl';

CREATE FUNCTION clustore.after_ddl() RETURNS event_trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'clustore_after_ddl';

CREATE FUNCTION clustore.after_drop() RETURNS event_trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'clustore_after_drop';

CREATE EVENT TRIGGER clustore_before_ddl ON ddl_command_start EXECUTE FUNCTION clustore.before_ddl();
CREATE EVENT TRIGGER clustore_after_ddl ON ddl_command_end EXECUTE FUNCTION clustore.after_ddl();
CREATE EVENT TRIGGER clustore_after_drop ON sql_drop EXECUTE FUNCTION clustore.after_drop();
ALTER EVENT TRIGGER clustore_before_ddl ENABLE ALWAYS;
ALTER EVENT TRIGGER clustore_after_ddl ENABLE ALWAYS;
ALTER EVENT TRIGGER clustore_after_drop ENABLE ALWAYS;


-- Closing the private tables

-- pg_read_all_data and pg_write_all_data need no grant.  Row security without a policy shows them
-- neither rows nor statistics, and the trigger stops the writes of those who bypass it.
CREATE FUNCTION clustore_data.guard() RETURNS trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'clustore_guard';

DO $$
DECLARE
    private regclass;
    grantee text;
BEGIN
    FOREACH private IN ARRAY '{clustore_data.history, clustore_data.layouts}'::regclass[] LOOP
        EXECUTE format('CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE ON %1$s'
            ' EXECUTE FUNCTION clustore_data.guard();'
            'ALTER TABLE %1$s ENABLE ALWAYS TRIGGER guard, ENABLE ROW LEVEL SECURITY', private);
    END LOOP;

    -- Takes back what ALTER DEFAULT PRIVILEGES gave.
    FOR grantee IN
        SELECT DISTINCT CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
        FROM pg_default_acl d, aclexplode(d.defaclacl) a
        WHERE a.grantee <> d.defaclrole AND pg_get_userbyid(d.defaclrole) = current_user
    LOOP
        EXECUTE format('REVOKE CREATE ON SCHEMA clustore FROM %1$s;'
            'REVOKE UPDATE, DELETE, TRUNCATE, REFERENCES, TRIGGER'
            ' ON ALL TABLES IN SCHEMA clustore FROM %1$s;'
            'REVOKE ALL ON SCHEMA clustore_data FROM %1$s;'
            'REVOKE ALL ON ALL TABLES IN SCHEMA clustore_data FROM %1$s;'
            'REVOKE ALL ON ALL SEQUENCES IN SCHEMA clustore_data FROM %1$s', grantee);
    END LOOP;
END
$$;
