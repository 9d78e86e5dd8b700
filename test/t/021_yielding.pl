# The worker gets out of everyone's way, and writers get by without it.
use v5.36;

use PostgreSQL::Test::Utils;
use Test::More;
use Clustore::Node qw(start_node);
use Clustore::Upkeep qw(create_table private_table single_commits await_status);

my $node = start_node('yielding', settings => [ 'autovacuum = off', "deadlock_timeout = '200ms'" ]);

sub sql ($script, $database = 'postgres')
{
	return $node->safe_psql($database, $script);
}

# Whatever planned a query on the table, or wrote a row to it, would call this function.
sql(<<~'SQL');
	CREATE FUNCTION tell() RETURNS int LANGUAGE plpgsql IMMUTABLE AS $$
	BEGIN
	  IF current_setting('application_name') = '' THEN RAISE WARNING 'called in the background'; END IF;
	  RETURN 0;
	END $$;
	CREATE TABLE parent (p int, c int CHECK (c > tell()), v text DEFAULT tell())
	  PARTITION BY RANGE ((p + tell()));
	CREATE FOREIGN TABLE child PARTITION OF parent DEFAULT
	  SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c');
	SQL
sql(single_commits('child', 1, 1100));
await_status($node, 'child', 'runs > 0');
ok(!$node->log_contains(qr/WARNING:  called in the background/), "the worker runs no user's code");

# Loaded without compression and merged with the slowest, this keeps a worker busy for many seconds.
sql('CREATE DATABASE busy');
sql(<<~"SQL", 'busy');
	CREATE EXTENSION clustore_fdw;
	@{[ create_table('slow', "compression_level '0'", "auto_compact 'false'") ]}
	DO \$\$
	DECLARE
	  noise text[] := ARRAY(SELECT string_agg(md5(i::text), '') FROM generate_series(0, 1919) AS i
	                        GROUP BY i / 30);
	BEGIN
	  FOR run IN 1..12 LOOP
	    INSERT INTO slow SELECT run, c, noise[1 + c % 64] FROM generate_series(1, 2500) AS c;
	  END LOOP;
	END \$\$;
	ALTER FOREIGN TABLE slow OPTIONS (SET compression_level '19', SET auto_compact 'true');
	SQL

sub add_staged_rows ($database)
{
	return sql('INSERT INTO slow SELECT 0, generate_series(1, 400);' x 3, $database);
}

sub await_long_merge ($database)
{
	add_staged_rows($database);
	return $node->poll_query_until($database,
		"SELECT count(*) = 1 FROM clustore.progress WHERE phase = 'merging' AND blocks_total > 1000"
	) || die "no long merge in $database";
}

await_long_merge('busy');
add_staged_rows('busy');
ok($node->poll_query_until('busy', <<~'SQL'), 'flushes go on beside a long merge');
	SELECT staged_rows = 0 AND runs > 12 FROM clustore.tables
	SQL

sql("ALTER FOREIGN TABLE slow OPTIONS (ADD gc_grace '1 day')", 'busy');
ok($node->log_contains(qr/canceling statement due to user request/), 'DDL cancels a busy worker');

await_long_merge('busy');
sql('CREATE DATABASE twin TEMPLATE busy STRATEGY file_copy');
ok($node->log_contains(qr/terminating background worker "clustore worker"/),
	'the use of a template ends it');
is(sql('SELECT count(*) FROM slow', 'twin'), 30_400, 'and the copy has every row');

await_long_merge('busy');
is($node->psql('postgres', 'DROP DATABASE twin; DROP DATABASE busy'), 0, 'so does DROP DATABASE');

sql('CREATE DATABASE brief');
sql(<<~"SQL", 'brief');
	ALTER DATABASE brief SET default_transaction_read_only = on;
	ALTER DATABASE brief SET default_transaction_isolation = serializable;
	CREATE EXTENSION clustore_fdw;
	@{[ create_table('t') . single_commits('t', 1, 1100) ]}
	SQL
ok($node->poll_query_until('brief', 'SELECT runs > 0 FROM clustore.tables'),
	"a database's defaults do not hinder the worker");
is($node->psql('postgres', 'DROP DATABASE brief'), 0, 'DROP DATABASE works just after writes');

$node->append_conf('postgresql.conf', 'max_worker_processes = 0');
$node->restart;

# Dead tuples are counted only between statements, and at most once a second.
sql(create_table('alone') . join 'SELECT pg_stat_force_next_flush();',
	map { single_commits('alone', $_ * 1000 + 1, $_ * 1000 + 1000) } 0 .. 11);
is(sql(<<~"SQL"), '12000|t|t|t', 'with no worker to be had, writers flush, merge and vacuum');
	SELECT (SELECT count(*) FROM alone), staged_rows < 1024, runs <= 7,
	       pg_relation_size(@{[ private_table('staging', 'alone') ]}) < 500000
	FROM clustore.tables WHERE table_name = 'alone'::regclass
	SQL

sql(create_table('rolled_back') . <<~'SQL');
	BEGIN ISOLATION LEVEL REPEATABLE READ;
	INSERT INTO rolled_back SELECT 1, generate_series(1, 500);
	SAVEPOINT s;
	INSERT INTO rolled_back SELECT 2, generate_series(1, 500);
	ROLLBACK TO s;
	INSERT INTO rolled_back SELECT 3, generate_series(1, 500);
	COMMIT;
	SQL
is( sql("SELECT rows, staged_rows FROM clustore.tables WHERE table_name = 'rolled_back'::regclass"),
	'1000|0', 'a writer flushes its own rows as it commits');

my $holder = $node->background_psql('postgres');
$holder->query_safe("BEGIN; SELECT clustore.flush('alone')");
sql(single_commits('alone', 12_001, 14_000));
is(sql('SELECT count(*) FROM alone'), 14_000, "writers do not wait for another's flush");
$holder->quit;

sql(<<~"SQL");
	SELECT @{[ private_table('blocks', 'rolled_back') ]} AS blocks \\gset
	UPDATE :blocks SET data = set_byte(data, 20, get_byte(data, 20) # 1);
	@{[ single_commits('rolled_back', 1, 5000) ]}
	SQL
like(
	sql("SELECT staged_rows < 1024, last_error FROM clustore.tables WHERE table_name = 'rolled_back'::regclass"
	),
	qr/^t\|XX001: damaged data in table "rolled_back", run \d+, block 0/,
	'a merge that fails is shown, and fails neither the writer nor its flushes');

done_testing();
