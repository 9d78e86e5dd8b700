# The long workloads: whether clustore's costs stay level as rows, or hours, go by.
package Bench::Growth;
use v5.36;

use List::Util qw(max);
use Bench::Dataset;
use Bench::Measure qw(check_equal median percentile time_scripts with_random_key);
use Bench::Peer;
use Bench::Queries;
use Bench::Report qw(bytes commas duration figure);
use Bench::Server
  qw(finish_pgbench progress read_latencies sql start_pgbench value with_peak_memory);

my $SOAK_INSERTS_A_SECOND = 2000;
my $SOAK_PERIODS = 10;

sub check_count ($database, $rows)
{
	check_equal(
		'rows held',
		clustore => [ sql($database, 'SELECT count(*) FROM readings') ],
		expected => [$rows]);
	return;
}

sub query ($data, $name)
{
	my ($read) = grep { $_->{name} eq $name } Bench::Queries::reads($data);
	return $read->{spellings}[0][1];
}

# These three return a [title, format, value] for each cost.
sub statement_costs ($data, $title, $statement)
{
	progress("$title, " . commas($data->{rows}) . ' rows');
	my ($seconds, $peak) = with_peak_memory('growth', $statement);
	return [ "$title, time a row", \&duration, $seconds / $data->{rows} ],
	  [ "$title, peak memory", \&bytes, $peak ];
}

sub size_cost ($data, $when)
{
	return [
		"Size on disk $when, a row",
		\&bytes, value('growth', Bench::Peer::clustore_size($data)) / $data->{rows}
	];
}

sub costs ($options, $data)
{
	Bench::Peer::new_database('growth');
	sql('growth', Bench::Peer::clustore_table($data));

	my @costs = statement_costs($data, 'COPY', "COPY readings FROM '$data->{file}'");
	push @costs, size_cost($data, 'after COPY');
	Bench::Peer::await_worker('growth');
	push @costs, size_cost($data, 'after the worker');
	check_count('growth', $data->{rows});
	sql('growth', 'VACUUM ANALYZE');

	my $samples = time_scripts($options,
		latest => [ 'growth', with_random_key($data->{keys}, query($data, 'latest')) ]);
	return @costs, [ 'Latest 10 of a device', \&duration, median($samples->{latest}->@*) ],
	  statement_costs($data, '`avg` and `max`', query($data, 'aggregate')),
	  statement_costs(
		$data,
		'Every row, in reverse',
		'SELECT count(r) FROM (SELECT * FROM readings ORDER BY device DESC, ts OFFSET 0) AS r'),
	  statement_costs($data, 'Compaction', q{SELECT clustore.compact('readings')});
}

sub ten_times ($options)
{
	my ($few, $many) = map { Bench::Dataset::readings($_ * $options->{scale}) } 1, 10;
	my @small = costs($options, $few);
	my @large = costs($options, $many);

	my @rows;
	for my $i (keys @small)
	{
		my ($title, $format, $small) = $small[$i]->@*;
		my $large = $large[$i][2];
		push @rows,
		  [
			$title, $format->($small),
			$format->($large), $small ? '**' . figure($large / $small) . '**' : ''
		  ];
	}
	return {
		title => 'Ten times the rows',
		header => [ 'Cost', (map { commas($_->{rows}) . ' rows' } $few, $many), 'Ratio' ],
		rows => \@rows
	};
}

# A second's look at the soak: the times of "latest ten", the runs, the staged rows and their bytes.
sub soak_second ($script)
{
	my ($latencies) = read_latencies('soak', [$script], '-t500');
	sleep 1;
	return $latencies, split /\|/, value('soak', <<~'SQL');
		SELECT runs, staged_rows, pg_total_relation_size('clustore_data.staging_' || table_name::oid)
		FROM clustore.tables
		SQL
}

sub soak ($options)
{
	my $data = { Bench::Dataset::readings(0)->%*, steps => 0 };
	my $script = with_random_key($data->{keys}, query($data, 'latest'));
	my $count = $options->{soak} * $SOAK_INSERTS_A_SECOND;
	Bench::Peer::new_database('soak');
	sql('soak',
		Bench::Peer::clustore_table($data) . 'ALTER DATABASE soak SET synchronous_commit = off');

	my $start = time;
	my $writer = start_pgbench('soak', [ Bench::Dataset::insert_script($data) ],
		"-t$count", '-Dn=0', "-R$SOAK_INSERTS_A_SECOND");
	my @rows;
	for my $period (1 .. $SOAK_PERIODS)
	{
		my @seconds = [ soak_second($script) ];
		push @seconds, [ soak_second($script) ]
		  while time < $start + $options->{soak} * $period / $SOAK_PERIODS;

		my @latencies = map { $_->[0]->@* } @seconds;
		my ($runs, $staged, $bytes) = map {
			my $i = $_;
			max(map { $_->[$i] } @seconds)
		} 1 .. 3;
		push @rows,
		  [
			time - $start,
			(map { duration(percentile($_, @latencies)) } 50, 99),
			$runs, commas($staged), bytes($bytes)
		  ];
		progress('soak: ' . join ', ', $rows[-1]->@*);
	}
	finish_pgbench($writer);
	check_count('soak', $count);

	return {
		title => commas($SOAK_INSERTS_A_SECOND)
		  . ' single-row inserts a second, and no maintenance by hand',
		header => [
			'Up to second',
			'Latest 10, p50',
			'Latest 10, p99',
			'Most runs',
			'Most staged rows',
			'Largest staging table'
		],
		rows => \@rows
	};
}

1;
