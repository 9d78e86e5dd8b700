# What clustore promises of itself: reads that cost the same in either direction, however large the
# partition and however much of it was deleted.  Its tables are stored newest first.
package Bench::Engine;
use v5.36;

use List::Util qw(max);
use Bench::Dataset;
use Bench::Measure qw(check_equal time_scripts times_better with_random_key);
use Bench::Peer;
use Bench::Report qw(bytes commas duration figure spread);
use Bench::Server qw(blocks_read progress sql value with_peak_memory);

my @DIRECTIONS = qw(forward reverse);
my %ORDER = (forward => 'DESC', reverse => 'ASC');
my $OVERLAPPING_RUNS = 8;
my $DELETED_RANGES = 50;

my %NUMBERS = (table => 'numbers', columns => 'p int, c int, v float8', key => 'p', time => 'c');

sub overlapping_runs ()
{
	return join '', map { <<~"SQL" } 0 .. $OVERLAPPING_RUNS - 1;
		INSERT INTO readings SELECT * FROM twin WHERE abs(timestamp_hash(ts::timestamp) % $OVERLAPPING_RUNS) = $_;
		SELECT clustore.flush('readings');
		SQL
}

# Deletes a fifth of every partition, in evenly spread ranges.
sub range_deletions ($data)
{
	my $devices = join ', ', 1 .. $data->{keys};
	my $period = $data->{steps} / $DELETED_RANGES;
	my $script = '';
	for my $start (map { $_ * $period } 0 .. $DELETED_RANGES - 1)
	{
		my ($from, $to) = map { Bench::Dataset::step_time(int $_) } $start, $start + $period / 5;
		$script .= "DELETE FROM $_ WHERE device IN ($devices) AND ts >= $from AND ts < $to;\n"
		  for qw(readings twin);
	}
	return "$script SELECT clustore.flush('readings');";
}

sub both_ways ($options, $data, $limit)
{
	my %contenders;
	for my $direction (@DIRECTIONS)
	{
		my $query = "SELECT sum(temperature) FROM (SELECT temperature FROM readings
		             WHERE device = :key ORDER BY ts $ORDER{$direction} LIMIT $limit) AS slice";
		my $plan = join "\n", sql('engine', "EXPLAIN $query", key => 1);
		die "not a $direction read:\n$plan\n"
		  if $plan !~ /Direction: $direction/ || $plan =~ /Sort/;
		check_equal(
			"$direction read",
			map { $_ => [ sql('engine', $query =~ s/readings/$_/r, key => 1) ] } qw(readings twin));
		$contenders{$direction} = [ 'engine', with_random_key($data->{keys}, $query) ];
	}

	my ($forward, $reverse) = time_scripts($options, %contenders)->@{@DIRECTIONS};
	return spread(\&duration, @$forward), spread(\&duration, @$reverse),
	  '**' . figure(times_better($reverse, $forward)) . '**';
}

sub reverse_reads ($options)
{
	my $data = Bench::Dataset::readings(2 * $options->{scale}, 50);
	Bench::Peer::new_manual_database('engine', $data);
	sql('engine',
		"CREATE TABLE twin (LIKE readings); COPY twin FROM '$data->{file}'; CREATE INDEX ON twin (device, ts)"
	);

	my @rows;
	for (
		[ 'Overlapping runs' => overlapping_runs() ],
		[ 'Compacted' => q{SELECT clustore.compact('readings')} ],
		[ "$DELETED_RANGES range tombstones a partition" => range_deletions($data) ])
	{
		my ($state, $script) = @$_;
		progress("reverse against forward: \l$state");
		sql('engine', "$script; VACUUM ANALYZE");
		my $runs = value('engine', 'SELECT runs FROM clustore.tables');
		push @rows, [ $state, $runs, commas($_), both_ways($options, $data, $_) ]
		  for 1000, $data->{steps};
	}
	return {
		title => 'Reverse against forward: a sum over the first rows of a partition',
		header => [ 'Table', 'Runs', 'LIMIT', 'Forward', 'Reverse', 'Speed, reverse to forward' ],
		rows => \@rows
	};
}

sub fill_partition ($rows)
{
	progress('loading one partition of ' . commas($rows) . ' rows');
	Bench::Peer::new_manual_database('engine', \%NUMBERS);
	sql('engine', <<~"SQL");
		INSERT INTO numbers SELECT 1, c, hashint4(c) % 1000 FROM (SELECT generate_series(1, $rows) AS c) AS s;
		SELECT clustore.compact('numbers');
		VACUUM ANALYZE;
		SQL
	return;
}

# One row of the report for each direction, in a partition whose live rows are $low to $high.
sub first_rows ($options, $limit, $low, $high)
{
	my %query =
	  map { $_ => "SELECT c, v FROM numbers WHERE p = 1 ORDER BY c $ORDER{$_} LIMIT $limit" }
	  @DIRECTIONS;
	my $samples = time_scripts($options, map { $_ => [ 'engine', $query{$_} ] } @DIRECTIONS);

	my @rows;
	for my $direction (@DIRECTIONS)
	{
		my $query = $query{$direction};
		my @live =
		  $direction eq 'forward' ? reverse $high - $limit + 1 .. $high : $low .. $low + $limit - 1;
		check_equal(
			$query,
			clustore => [ map { s/\|.*//r } sql('engine', $query) ],
			expected => \@live);
		push @rows,
		  [
			$direction,
			blocks_read('engine', $query),
			bytes((with_peak_memory('engine', $query))[1]),
			spread(\&duration, $samples->{$direction}->@*)
		  ];
	}
	return @rows;
}

sub limit ($options)
{
	my @rows;
	for my $size (10_000, max(10_000, int(10_000_000 * $options->{scale})))
	{
		fill_partition($size);
		push @rows, map { [ commas($size), @$_ ] } first_rows($options, 10, 1, $size);
	}
	return {
		title => '`ORDER BY … LIMIT 10` from one partition',
		header => [ 'Rows', 'Direction', 'Blocks read', 'Peak memory', 'Time' ],
		rows => \@rows
	};
}

sub tombstone ($options)
{
	my $deleted = max(1000, int(1_000_000 * $options->{scale}));
	my ($low, $high) = ($deleted + 1, $deleted + 1000);
	fill_partition($high + $deleted);
	sql('engine',
		"DELETE FROM numbers WHERE p = 1 AND c < $low; DELETE FROM numbers WHERE p = 1 AND c > $high"
	);

	my @rows = map { [ 'staged', @$_ ] } first_rows($options, 1, $low, $high);
	sql('engine', q{SELECT clustore.flush('numbers')});
	push @rows, map { [ 'flushed', @$_ ] } first_rows($options, 1, $low, $high);
	return {
		title => 'The first live row behind ' . commas($deleted) . ' deleted ones',
		header => [ 'Tombstone', 'Direction', 'Blocks read', 'Peak memory', 'Time' ],
		rows => \@rows
	};
}

1;
