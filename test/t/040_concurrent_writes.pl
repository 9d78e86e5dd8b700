# Many sessions write, flush and compact at once.  Each transaction also records what it did in a
# heap table, from which the clustore tables' contents must follow.
use v5.36;

use Clustore::Node qw(start_node);
use PostgreSQL::Test::Utils;
use Test::More;

my $transactions = $ENV{CLUSTORE_LONG} ? 10_000 : 250;
my $node = start_node('main',
	settings =>
	  [ 'deadlock_timeout = 20ms', 'log_statement = none', 'max_prepared_transactions = 1' ]);

my $options = q{SERVER clustore OPTIONS (partition_key 'p', clustering_key 'c DESC',
	block_rows '4', gc_grace '0')};
$node->safe_psql(
	'postgres', qq{
	CREATE FOREIGN TABLE counters (p int, c int, hits int OPTIONS (static 'true'), n int) $options;
	CREATE FOREIGN TABLE accounts (p int, c int, balance int) $options;
	CREATE FOREIGN TABLE events (p int, c int, v int) $options;
	CREATE FOREIGN TABLE claims (p int, c int, owner int) $options;
	CREATE FOREIGN TABLE lists (p int, c int, items int[] OPTIONS (collection 'list')) $options;
	CREATE FOREIGN TABLE tokens (p int, c int, n int) $options;
	CREATE TABLE ledger (kind text, p int, c int, n int);
	CREATE SEQUENCE serial;

	INSERT INTO counters SELECT p, c, 0, 0 FROM generate_series(1, 4) p, generate_series(1, 3) c;
	INSERT INTO accounts SELECT p, c, 0 FROM counters;
	INSERT INTO lists SELECT p, 1 FROM generate_series(1, 4) p;
	INSERT INTO tokens SELECT 1, c, 0 FROM generate_series(1, 3) c;});

my $level = q{
	\set level random(1, 6)
	\if :level = 1
		BEGIN ISOLATION LEVEL SERIALIZABLE;
	\elif :level = 2
		BEGIN ISOLATION LEVEL REPEATABLE READ;
	\else
		BEGIN;
	\endif};

# Each runs in a transaction of any level, with a random row in :p and :c.
my %work = (
	'increment@3' => q{
		UPDATE counters SET n = n + 1, hits = hits + 1 WHERE p = :p AND c = :c;
		INSERT INTO ledger VALUES ('add', :p, :c);},
	'increment_unnamed' => q{
		UPDATE counters SET n = n + 1, hits = hits + 1 WHERE p * 10 + c = :p * 10 + :c;
		INSERT INTO ledger VALUES ('add', :p, :c);},
	'lock_and_upsert' => q{
		SELECT n, hits FROM counters WHERE p = :p AND c = :c FOR UPDATE \gset
		INSERT INTO counters VALUES (:p, :c, :hits + 1, :n + 1);
		INSERT INTO ledger VALUES ('add', :p, :c);},
	'undone' => q{
		SAVEPOINT s;
		DELETE FROM counters WHERE p = :p;
		ROLLBACK TO s;},
	'transfer@3' => q{
		\set other random(1, 4)
		UPDATE accounts SET balance = balance - 7 WHERE p = :p AND c = :c;
		UPDATE accounts SET balance = balance + 7 WHERE p = :other AND c = 1;
		INSERT INTO ledger VALUES ('pay', :p, :c, -7), ('pay', :other, 1, 7);},
	'audit' => q{
		SELECT 1 / (sum(balance) = 0 AND count(*) = 12)::int FROM accounts;
		SELECT 1 / (count(*) = 3)::int FROM tokens;},
	'insert@4' => q{
		WITH i AS (INSERT INTO events VALUES (:p, nextval('serial'), :c) RETURNING p, c)
			INSERT INTO ledger SELECT 'event', p, c, 1 FROM i;},
	'load' => q{
		\set rows case when random(1, 10) = 1 then 520 else 9 end
		WITH i AS (INSERT INTO events SELECT :p, nextval('serial'), :c
				   FROM generate_series(1, :rows) RETURNING p, c)
			INSERT INTO ledger SELECT 'event', p, c, 1 FROM i;},
	'delete_slice' => q{
		WITH d AS (DELETE FROM events WHERE p = :p AND c > 0 RETURNING p, c)
			INSERT INTO ledger SELECT 'event', p, c, -1 FROM d;},
	'delete_rows' => q{
		WITH d AS (DELETE FROM events WHERE v = :c AND c % 2 = 0 RETURNING p, c)
			INSERT INTO ledger SELECT 'event', p, c, -1 FROM d;},
	'claim@2' => q{
		WITH i AS (INSERT INTO claims SELECT :p, last_value / 50, :client_id FROM serial
				   ON CONFLICT DO NOTHING RETURNING *)
			INSERT INTO ledger SELECT 'claim', * FROM i;},
	'append' => q{
		WITH u AS (UPDATE lists SET items = items || coalesce(cardinality(items), 0)
				   WHERE p = :p RETURNING p)
			INSERT INTO ledger SELECT 'item', p FROM u;},
	'move@2' => q{
		WITH u AS (UPDATE tokens SET p = :p, n = n + 1 WHERE c = :c RETURNING c)
			INSERT INTO ledger SELECT 'move', NULL, :c, count(*) FROM u;},
	'upkeep@3' => q{
		\set table random(1, 6)
		SELECT CASE :c WHEN 1 THEN clustore.flush(t) ELSE clustore.compact(t) END
			FROM (SELECT ftrelid FROM pg_foreign_table ORDER BY 1 OFFSET :table - 1 LIMIT 1) f (t);},);

my @scripts;
for my $name (sort keys %work)
{
	my $file = $node->basedir . '/' . ($name =~ s/@.*//r);

	append_to_file(
		$file, join "\n",
		'\set p random(1, 4)',
		'\set c random(1, 3)',
		$level, $work{$name}, 'COMMIT;');
	push @scripts, '--file', $node->basedir . "/$name";
}

$node->command_like(
	[ qw(pgbench --no-vacuum --client 6 --max-tries 50 --transactions), $transactions, @scripts ],
	qr{actually processed: [1-9]},
	'every snapshot is consistent, and no error is other than a conflict');

# What a table holds, and what the ledger says that it should.
my %outcomes = (
	'no increment is lost' => [
		'SELECT p, c, n, hits FROM counters WHERE n > 0',
		q{SELECT p, c, count(*), sum(count(*)) OVER (PARTITION BY p) FROM ledger
		  WHERE kind = 'add' GROUP BY p, c}
	],
	'no transfer is lost' => [
		'SELECT * FROM accounts WHERE balance <> 0',
		q{SELECT p, c, sum(n) FROM ledger WHERE kind = 'pay' GROUP BY p, c HAVING sum(n) <> 0}
	],
	'each row is there, or was deleted once' => [
		'SELECT p, c, 1 FROM events UNION ALL SELECT 0, 0, 0',
		q{SELECT p, c, sum(n) FROM ledger WHERE kind = 'event' GROUP BY p, c HAVING sum(n) <> 0
		  UNION ALL SELECT 0, 0, 0}
	],
	'each key has one taker' =>
	  [ 'SELECT * FROM claims', q{SELECT p, c, n FROM ledger WHERE kind = 'claim'} ],
	'lists grow in order' => [
		'SELECT p, items FROM lists WHERE items IS NOT NULL',
		q{SELECT p, ARRAY(SELECT generate_series(0, count(l.*) - 1)) FROM ledger l
		  WHERE kind = 'item' GROUP BY p}
	],
	'a row that keeps moving is always found' => [
		'SELECT c, n FROM tokens',
		q{SELECT c, count(*) FROM ledger WHERE kind = 'move' GROUP BY c}
	],);

for my $name (sort keys %outcomes)
{
	my ($found, $expected) =
	  map { $node->safe_psql('postgres', "$_ ORDER BY 1, 2") } $outcomes{$name}->@*;

	is($found, $expected || 'some rows', $name);
}
is($node->safe_psql('postgres', 'SELECT v.* FROM pg_foreign_table, clustore.verify(ftrelid) v'),
	'', 'no table has a fault');

# A prepared transaction's rows are spared after a crash too, however old their write times.
$node->safe_psql(
	'postgres', q{
	INSERT INTO claims VALUES (9, 1, 0);
	BEGIN;
	INSERT INTO claims VALUES (9, 2, 0);
	SET LOCAL clustore.write_timestamp = -7;
	INSERT INTO claims VALUES (9, 3, 0);
	PREPARE TRANSACTION 'unfinished';});
$node->stop('immediate');
$node->start;
$node->safe_psql(
	'postgres', q{
	DELETE FROM claims WHERE p = 9;
	COMMIT PREPARED 'unfinished';
	SELECT clustore.import('claims', chunk) FROM unnest(ARRAY(SELECT clustore.export('claims'))) chunk;}
);
is($node->safe_psql('postgres', 'SELECT c FROM claims WHERE p = 9 ORDER BY c'),
	"2\n3", 'a DELETE spares what a prepared transaction wrote before a crash');

done_testing();
