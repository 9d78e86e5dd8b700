\echo Use "CREATE EXTENSION clustore_fdw" to load this file. \quit

-- Neither schema may exist already: whoever owned it could plant objects there.
CREATE SCHEMA clustore;
CREATE SCHEMA clustore_data;
GRANT USAGE ON SCHEMA clustore TO PUBLIC;

CREATE SEQUENCE clustore_data.clock_lease;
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


-- Inspecting, exporting and importing


-- Following DDL

CREATE FUNCTION clustore.after_ddl() RETURNS event_trigger
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'clustore_after_ddl';

CREATE FUNCTION clustore.after_drop() RETURNS event_trigger
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'clustore_after_drop';

CREATE EVENT TRIGGER clustore_after_ddl ON ddl_command_end EXECUTE FUNCTION clustore.after_ddl();
CREATE EVENT TRIGGER clustore_after_drop ON sql_drop EXECUTE FUNCTION clustore.after_drop();
ALTER EVENT TRIGGER clustore_after_ddl ENABLE ALWAYS;
ALTER EVENT TRIGGER clustore_after_drop ENABLE ALWAYS;
