# A cancel, a timeout or a full disk gives an error, and loses nothing.
use v5.36;

use PostgreSQL::Test::Utils;
use Test::More;
use Clustore::Node qw(start_node);
use Clustore::Upkeep qw(create_table private_table single_commits await await_status);

my $node = start_node('interruptions', settings => ['autovacuum = off']);
my $session = $node->background_psql('postgres', on_error_stop => 0);

sub sql ($script)
{
	return $node->safe_psql('postgres', $script);
}

# Returns the SQLSTATE.  The session is kept, since it must recover too.
sub attempt ($statement)
{
	my $state = $session->query("$statement;\n\\echo :SQLSTATE");
	$session->{stderr} = '';
	return (split /\n/, $state)[-1];
}

sub state_of ($table)
{
	return scalar $session->query(<<~"SQL");
		SELECT clustore.digest('$table'), rows, runs, staged_rows,
		       (SELECT count(*) FROM clustore.verify('$table')), (SELECT count(*) FROM clustore.progress)
		FROM clustore.tables WHERE table_name = '$table'::regclass
		SQL
}

sub load ($table, $first, $last)
{
	return
	  "INSERT INTO $table SELECT c % 10, c, md5(c::text) FROM generate_series($first, $last) AS c";
}

sql(join ';',
	create_table('t', "auto_compact 'false'", "block_rows '100'"),
	load('t', 1, 1000),
	load('t', 1001, 2000),
	load('t', 2001, 2100));

# A lock on a private table holds the work up in each of its phases.
my $blocker = $node->background_psql('postgres');
my $pid = $session->query('SELECT pg_backend_pid()');
my $total = sql("SELECT sum(blocks) FROM clustore.runs('t')");
my ($blocks, $staging) = map { sql('SELECT ' . private_table($_, 't')) } qw(blocks staging);
for (
	[ flush => "LOCK $blocks IN SHARE MODE", 'flushing|0|0' ],
	[ flush => "SELECT FROM $staging FOR SHARE", 'deleting sources|0|0' ],
	[ compact => "LOCK $blocks IN SHARE MODE", "merging|0|$total" ],
	[ compact => "SELECT FROM $staging FOR SHARE", "deleting sources|$total|$total" ])
{
	my ($function, $lock, $progress) = @$_;
	my $before = state_of('t');

	$blocker->query_safe("BEGIN; $lock");
	$session->query_until(qr/started/, "\\echo started\nSELECT clustore.$function('t');\n");
	await($node, "wait_event_type = 'Lock' FROM pg_stat_activity WHERE pid = $pid");
	is(sql('TABLE clustore.progress'), "$pid|t|$progress", "$function shows $progress");
	is(sql('SELECT count(*) FROM t'), 2100, 'readers go on');
	sql("SELECT pg_cancel_backend($pid)");
	is(scalar $session->query('\echo :SQLSTATE'), '57014', 'it is cancelled');
	$session->{stderr} = '';
	$blocker->query_safe('ROLLBACK');
	is(state_of('t'), $before, 'and leaves no trace');
}
$blocker->quit;

# Timeouts land anywhere, ever later, until the statement gets through.
$session->query_safe("SET clustore.write_buffer = '64kB'");
for my $statement (
	load('t', 3001, 20_000),
	"UPDATE t SET v = v || '!' WHERE c % 7 = 0",
	'DELETE FROM t WHERE c % 5 = 1',
	"SELECT clustore.flush('t')",
	"SELECT clustore.compact('t')")
{
	my $before = state_of('t');
	my ($timeout, $outcome, @traces) = 1;

	while (1)
	{
		$outcome = attempt("SET statement_timeout = $timeout; $statement");
		1 while attempt('RESET statement_timeout') ne '00000';
		last if $outcome ne '57014';
		push @traces, $timeout if state_of('t') ne $before;
		$timeout = 1 + int $timeout * ($ENV{CLUSTORE_LONG} ? 1.1 : 2.5);
	}
	is("$outcome @traces", '00000 ', "timeouts leave no trace: $statement");
}
is(sql(<<~'SQL'), 0, 'each statement took effect once');
	SELECT count(*) FROM t
	FULL JOIN (SELECT c % 10 AS p, c, md5(c::text) || repeat('!', (c % 7 = 0)::int) AS v
	           FROM generate_series(1, 20000) AS c
	           WHERE c NOT BETWEEN 2101 AND 3000 AND c % 5 <> 1) AS expected USING (p, c, v)
	WHERE t.c IS NULL OR expected.c IS NULL
	SQL

# Runs $code while an empty private table's file is one that has no room.
sub with_full_disk ($kind, $table, $code)
{
	my $file =
	  $node->data_dir . '/'
	  . sql('SELECT pg_relation_filepath(' . private_table($kind, $table) . ')');
	my $reconnect = sub { $session->query_safe('\connect') };

	rename $file, "$file.kept" and symlink '/dev/full', $file or die "$file: $!";
	$reconnect->();
	$code->();
	rename "$file.kept", $file or die "$file: $!";
	$reconnect->();
	return;
}

SKIP:
{
	skip 'no /dev/full', 1 if !-c '/dev/full';

	for my $kind (qw(blocks runs))
	{
		my $table = "full_$kind";
		sql(create_table($table, "auto_compact 'false'") . load($table, 1, 100));
		my $before = state_of($table);
		with_full_disk(
			$kind, $table,
			sub {
				is(attempt($_), '53100', "no room for $kind: $_")
				  for load($table, 1, 1000),
				  map { "SELECT clustore.$_('$table')" } qw(flush compact);
				is(state_of($table), $before, 'nothing has changed');
			});
		is(attempt("SELECT clustore.compact('$table')"), '00000', 'with room again, it works');
	}

	sql(create_table('full_staging'));
	with_full_disk('staging', 'full_staging',
		sub { is(attempt(load('full_staging', 1, 1)), '53100', 'no room for staging') });

	# The worker has the file open until it exits.
	with_full_disk(
		'blocks',
		'full_staging',
		sub {
			sql(single_commits('full_staging', 1, 1100));
			ok( await_status(
					$node, 'full_staging',
					"last_error LIKE '53100: could not extend%' AND staged_rows = 1100"),
				'the worker shows that the disk is full');
		});
	sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE backend_type = 'clustore worker'"
	);
	ok( await_status(
			$node, 'full_staging', 'last_error IS NULL AND rows = 1100 AND staged_rows = 0'),
		'and catches up when there is room');
}

$session->quit;
done_testing();
