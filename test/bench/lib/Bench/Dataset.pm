# The data that the benchmark loads.  A dataset is a file for COPY, and a description:
#
#   table, columns   what to create
#   key, keys        the partition column, whose values run from 1 to "keys"
#   time             the clustering column
#   measure          the expression that queries sum and average
#   rows             the number of rows in the file
package Bench::Dataset;
use v5.36;

use IPC::Run qw(run);
use List::Util qw(max);
use POSIX qw(strftime);
use Bench::Server qw(progress scratch_file);

my $START = 1_767_225_600;    # 2026-01-01, when the readings begin
my $STEP_SECONDS = 10;

sub readings ($scale, $devices = 1000)
{
	my $steps = max(10, int(5000 * $scale));
	my $file = scratch_file("readings-$devices-$steps.tsv");
	if (!-e $file)
	{
		progress('generating ' . $devices * $steps . ' readings');
		Bench::Server::generate('readings.sql', $file, devices => $devices, steps => $steps);
	}
	return {
		table => 'readings',
		columns =>
		  'device int, ts timestamptz, temperature float8, humidity int, battery int, status text',
		key => 'device',
		time => 'ts',
		measure => 'temperature',
		keys => $devices,
		rows => $devices * $steps,
		steps => $steps,
		file => $file
	};
}

# The time just before the readings of a step, as an SQL literal.
sub step_time ($step)
{
	return strftime(q{'%F %T+00'}, gmtime $START + $step * $STEP_SECONDS - 1);
}

# A pgbench script that inserts reading number :n + 1, counted from the end of the dataset.
sub insert_script ($readings)
{
	my ($devices, $steps) = $readings->@{qw(keys steps)};
	return <<~"SCRIPT";
		\\set device 1 + :n % $devices
		\\set noise abs(hash(:n, 0))
		\\set second $START + ($steps + 1 + :n / $devices) * $STEP_SECONDS + :noise % 256 / 1000.0
		\\set temperature (1500 + :noise % 1000) / 100.0
		\\set humidity 50 + :noise % 7
		\\set n :n + 1
		INSERT INTO readings VALUES (:device, to_timestamp(:second), :temperature, :humidity, 80, 'ok');
		SCRIPT
}

sub messages ($scale)
{
	my $channels = 200;
	my $rows = max($channels, int(500_000 * $scale));
	my $file = scratch_file('messages.tsv');
	progress("generating $rows messages");
	Bench::Server::generate('messages.sql', $file, channels => $channels, rows => $rows);
	return {
		table => 'messages',
		columns => 'channel int, sent timestamptz, author text, body text',
		key => 'channel',
		time => 'sent',
		measure => 'octet_length(body)',
		keys => $channels,
		rows => $rows,
		file => $file
	};
}

sub series ($folder)
{
	my ($lines, $file) = map { scratch_file($_) } qw(lines.tsv series.tsv);
	progress("reading $folder");
	run [ $^X, 'test/demo/series.pl', $folder ], '>', $lines or exit 1;
	Bench::Server::generate('series.sql', $file, rows => $lines);

	my @keys = map { /^(\d+)/ } Bench::Server::read_lines($file);
	return {
		table => 'series',
		columns => 'source int, ts timestamptz, value float8',
		key => 'source',
		time => 'ts',
		measure => 'value',
		keys => max(@keys),
		rows => scalar @keys,
		file => $file
	};
}

1;
