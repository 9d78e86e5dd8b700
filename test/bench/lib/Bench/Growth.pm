# The long workloads: whether clustore's costs stay level as rows, or hours, go by.
package Bench::Growth;
use v5.36;

use List::Util qw(max);
use Bench::Dataset;
use Bench::Measure qw(check_equal median percentile time_scripts with_random_key);
use Bench::Peer;
use Bench::Queries;
use Bench::Report qw(bytes commas duration figure);
use Bench::Server qw(finish_pgbench progress read_latencies sql start_pgbench value with_peak_memory);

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

# Returns [title, format, value] for each cost of a table of the given scale.
sub costs ($options, $scale)
{
	my $data = Bench::Dataset::readings($scale);
	Bench::Peer::new_manual_database('growth', $data);

	my @costs;
	for (
		[ 'COPY' => "COPY readings FROM '$data->{file}'" ],
		[ 'Compaction' => q{SELECT clustore.compact('readings')} ],
		[ '`avg` and `max`' => query($data, 'aggregate') ],
		[
			'Every row, in reverse' =>
			  'SELECT count(r) FROM (SELECT * FROM readings ORDER BY device DESC, ts OFFSET 0) AS r'
		])
	{
		my ($title, $statement) = @$_;
		progress("$title, " . commas($data->{rows}) . ' rows');
		my ($seconds, $peak) = with_peak_memory('growth', $statement);
		push @costs, [ "$title, time a row", \&duration, $seconds / $data->{rows} ],
		  [ "$title, peak memory", \&bytes, $peak ];
		push @costs,
		  [
			'Size on disk after COPY, a row',
			\&bytes, value('growth', Bench::Peer::clustore_size($data)) / $data->{rows}
		  ]
		  if $title eq 'COPY';
	}
	check_count('growth', $data->{rows});

	sql('growth', 'VACUUM ANALYZE');
	my $samples = time_scripts($options,
		latest => [ 'growth', with_random_key($data->{keys}, query($data, 'latest')) ]);
	return $data->{rows}, @costs,
	  [ 'Latest 10 of a device', \&duration, median($samples->{latest}->@*) ];
}

sub ten_times ($options)
{
	my ($few, @small) = costs($options, $options->{scale});
	my ($many, @large) = costs($options, 10 * $options->{scale});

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
		header => [ 'Cost', commas($few) . ' rows', commas($many) . ' rows', 'Ratio' ],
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
