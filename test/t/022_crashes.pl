# Kills at random under writes, flushes and compactions.  Each transaction does the same to a heap
# table, and adds a row to a ledger.
use v5.36;

use IPC::Run qw(start);
use List::Util qw(all);
use PostgreSQL::Test::Utils;
use Test::More;
use Time::HiRes qw(sleep);
use Clustore::Node qw(start_node);
use Clustore::Upkeep qw(create_table);

my $ROUNDS = $ENV{CLUSTORE_LONG} ? 200 : 3;
my $WRITERS = 2;

# Few buffers, so that pages of unfinished work reach the disk.
my $node = start_node('crashes',
	settings => [ 'shared_buffers = 2MB', 'restart_after_crash = on', 'log_statement = none' ]);

sub sql ($script)
{
	return $node->safe_psql('postgres', $script);
}

sql(create_table('t', "gc_grace '0'", "block_rows '50'") . <<~'SQL');
	CREATE TABLE twin (p int, c int, v text, PRIMARY KEY (p, c));
	CREATE TABLE ledger (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY);

	-- Each writer has partitions of its own.
	CREATE FUNCTION write(writer int) RETURNS bigint LANGUAGE plpgsql AS $$
	DECLARE
	  part int := writer * 10 + floor(random() * 3);
	  first int := random() * 3000;
	  last int := first + (ARRAY[0, 0, 20, 300, 700])[1 + floor(random() * 5)];
	  kind float := random();
	  step bigint;
	BEGIN
	  INSERT INTO ledger DEFAULT VALUES RETURNING id INTO step;
	  IF kind < 0.7 THEN
	    INSERT INTO t SELECT part, generate_series(first, last), step;
	    INSERT INTO twin SELECT part, generate_series(first, last), step
	      ON CONFLICT (p, c) DO UPDATE SET v = excluded.v;
	  ELSIF kind < 0.85 THEN
	    UPDATE t SET v = md5(v) WHERE p = part AND c BETWEEN first AND last;
	    UPDATE twin SET v = md5(v) WHERE p = part AND c BETWEEN first AND last;
	  ELSE
	    DELETE FROM t WHERE p = part AND c BETWEEN first AND last;
	    DELETE FROM twin WHERE p = part AND c BETWEEN first AND last;
	  END IF;
	  RETURN step;
	END $$;
	SQL

# A session that repeats a query until the server dies, and prints each result once it has committed.
sub repeat ($query, $pause)
{
	my $client = { output => '', errors => '' };
	$client->{harness} = start [ 'psql', '-XAtq', '-d', $node->connstr('postgres') ],
	  \"$query \\watch $pause\n", '>', \$client->{output}, '2>', \$client->{errors};
	return $client;
}

sub pump_for ($seconds, @clients)
{
	for (0 .. $seconds / 0.01)
	{
		$_->{harness}->pump_nb for @clients;
		sleep 0.01;
	}
	return;
}

# The postmaster treats the death of one process as a crash of all.
sub crash ()
{
	kill 'KILL', sql(<<~"SQL") || () if rand() < 0.5;
		SELECT pid FROM pg_stat_activity
		WHERE pid <> pg_backend_pid() AND datname = current_database() ORDER BY random() LIMIT 1
		SQL
	return $node->stop('immediate');
}

for my $round (1 .. $ROUNDS)
{
	my @clients = map { repeat("SELECT write($_)", 0.001) } 1 .. $WRITERS;

	# Some rounds are left to the worker alone.
	push @clients, repeat("SELECT clustore.$_('t')", 0.05)
	  for grep { rand() < 0.4 } qw(flush compact);
	pump_for(0, @clients) until all { $_->{output} || $_->{errors} } @clients;
	sql('CHECKPOINT') if rand() < 0.3;
	pump_for(rand 0.6, @clients);
	is(join('', map { $_->{errors} } @clients), '', "round $round: no errors before the crash");

	# Others catch it giving space back, once the table is idle.
	if ($ENV{CLUSTORE_LONG} && rand() < 0.1)
	{
		$_->{harness}->kill_kill for @clients;
		sleep 2 + rand 0.1;
	}
	crash();
	$_->{harness}->finish for @clients;
	$node->start;

	my $acknowledged = join ',', map { $_->{output} =~ /^(\d+)\n/mg } @clients;
	is(sql(<<~"SQL"), '0|0|0|0|', "round $round: nothing is lost or torn");
		SELECT (SELECT count(*) FROM (SELECT unnest('{$acknowledged}'::bigint[]) EXCEPT TABLE ledger) AS lost),
		       (SELECT count(*) FROM (TABLE twin EXCEPT ALL TABLE t) AS missing),
		       (SELECT count(*) FROM (TABLE t EXCEPT ALL TABLE twin) AS extra),
		       (SELECT count(*) FROM clustore.verify('t')),
		       (SELECT last_error FROM clustore.tables)
		SQL
}
note 'commits: ', sql('SELECT count(*) FROM ledger');

done_testing();
