# The worker gets out of everyone's way, and writers get by without it.
use v5.36;

use PostgreSQL::Test::Utils;
use Test::More;
use Clustore::Node qw(start_node);
use Clustore::Upkeep qw($WORKERS create_table private_table single_commits await await_status);

my $node = start_node('yielding', settings => [ 'autovacuum = off', "deadlock_timeout = '200ms'" ]);

sub sql ($script, $database = 'postgres')
{
	return $node->safe_psql($database, $script);
}

# Describing a partition evaluates stall(), which keeps a worker busy while it holds its locks.
sql('CREATE ROLE alice; CREATE DATABASE busy OWNER alice');
sql('CREATE EXTENSION clustore_fdw', 'busy');
sql(<<~'SQL', 'busy');
	SET ROLE alice;
	CREATE FUNCTION stall() RETURNS int LANGUAGE plpgsql IMMUTABLE AS $$
	BEGIN
	  IF current_setting('application_name') = '' THEN
	    RAISE WARNING 'called as % with search_path "%"', current_user, current_setting('search_path');
	    BEGIN
	      PERFORM set_config('role', session_user, false);
	      RAISE WARNING 'became %', current_user;
	    EXCEPTION WHEN insufficient_privilege THEN
	      PERFORM pg_sleep(1000);
	    END;
	  END IF;
	  RETURN 0;
	END $$;
	CREATE TABLE parent (p int, c int) PARTITION BY RANGE ((p + stall()));
	CREATE FOREIGN TABLE child PARTITION OF parent DEFAULT
	  SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c');
	ALTER DATABASE busy SET search_path = public, pg_catalog;
	SQL

sub stall_worker ($database)
{
	sql('INSERT INTO child SELECT 1, generate_series(1, 400);' x 3, $database);
	return await($node,
		"count(*) = 1 FROM $WORKERS AND datname = '$database' AND wait_event = 'PgSleep'")
	  || die "no worker came to $database";
}

stall_worker('busy');
ok($node->log_contains(qr/called as alice with search_path ""/), "a user's code runs as the owner");
ok(!$node->log_contains(qr/WARNING:  became/), 'who cannot take another role');

sql(create_table('elsewhere') . single_commits('elsewhere', 1, 1100));
ok(await_status($node, 'elsewhere', 'runs > 0'), 'another database gets a worker of its own');

sql('ALTER FOREIGN TABLE child ADD CHECK (c > 0)', 'busy');
ok($node->log_contains(qr/canceling statement due to user request/), 'DDL cancels a busy worker');

stall_worker('busy');
sql('CREATE DATABASE twin TEMPLATE busy');
is(sql('SELECT count(*) FROM child', 'twin'), 400, 'a busy database serves as a template');

stall_worker('twin');
is($node->psql('postgres', 'DROP DATABASE twin; DROP DATABASE busy'), 0, 'and can be dropped');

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
