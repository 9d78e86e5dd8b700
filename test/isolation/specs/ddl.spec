# DDL waits for writers and compactions, and then sees all that they committed, whatever its snapshot.

setup
{
	CREATE DOMAIN amount AS int;
	CREATE TABLE parent (p int, v amount) PARTITION BY LIST (p);
	CREATE FOREIGN TABLE t (p int, v amount) SERVER clustore
		OPTIONS (partition_key 'p', auto_compact 'false');
	INSERT INTO t VALUES (1, 1);
}

teardown
{
	DROP FOREIGN TABLE IF EXISTS t;
	DROP TABLE parent;
	DROP DOMAIN amount;
}

session writer
setup { BEGIN; }
step insert { INSERT INTO t VALUES (2, -2); }
step compact { SELECT clustore.compact('t'); }
step commit { COMMIT; }

session ddl
setup { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step add_column { ALTER TABLE t ADD d int NOT NULL DEFAULT 5; }
step add_check { ALTER TABLE t ADD CONSTRAINT positive CHECK (v > 0); }
step alter_domain { ALTER DOMAIN amount ADD CONSTRAINT positive CHECK (VALUE > 0); }
step attach { ALTER TABLE parent ATTACH PARTITION t FOR VALUES IN (1); }
step truncate { TRUNCATE t; }
step retype { ALTER TABLE t ALTER v TYPE text; }
step drop { DROP FOREIGN TABLE t; }
step finish { COMMIT; }

session reader
step read { SELECT * FROM t ORDER BY p; }
step size { SELECT count(*) FROM clustore.tables WHERE table_name::text = 't'; }

permutation insert add_column commit finish read
permutation add_column insert finish commit read
permutation insert add_check commit finish
permutation add_check insert finish commit
permutation insert alter_domain commit finish
permutation insert attach commit finish
permutation attach insert finish commit
permutation truncate retype insert finish commit read
permutation insert compact truncate commit finish read
permutation compact add_column commit finish read
permutation compact drop commit finish
permutation drop size finish commit
