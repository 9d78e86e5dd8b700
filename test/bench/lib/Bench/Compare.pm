# Runs the workloads that peers do side by side, on one dataset.
package Bench::Compare;
use v5.36;

use List::Util qw(min);
use POSIX qw(ceil);
use Bench::Dataset;
use Bench::Measure qw(check_equal median percentile rounds time_scripts times_better with_random_key);
use Bench::Peer;
use Bench::Queries;
use Bench::Report qw(bytes commas duration figure spread);
use Bench::Server qw(finish_pgbench progress read_latencies sql start_pgbench timed);

# Enough for clustore's worker, which shares the core, to flush them within the round.
my $INSERTS_A_ROUND = 4000;

my $LIVE_INSERTS_A_SECOND = 2000;
my $DELETED_DEVICES = 100;
my $DELETED_SHARE = 0.72;

sub workloads ()
{
	return qw(size copy), Bench::Queries::names(), qw(insert live delete);
}

# Adds a row to the table and, where heap took part, to the chart.  Less is better in every row.
sub add_row ($run, $title, $samples, $format = \&duration)
{
	my %ratio;
	my @cells;
	for my $peer ($run->{peers}->@*)
	{
		my @values = $samples->{$peer}->@*;
		$ratio{$peer} = times_better(\@values, $samples->{heap}) if $samples->{heap};
		push @cells,
		  spread($format, @values)
		  . (%ratio && $peer ne 'heap' ? ' (**' . figure($ratio{$peer}) . '×**)' : '');
	}
	push $run->{rows}->@*, [ $title, @cells ];
	push $run->{bars}->@*, { title => $title, ratios => \%ratio } if keys %ratio > 1;
	progress("$title: " . join ', ',
		map { "$run->{peers}[$_] $cells[$_]" =~ tr/*//dr } keys @cells);
	return;
}

# Checks the rows that meet a condition: their number, and a hash of their every column.
sub check_tables ($run, $what, $condition = 'true')
{
	my $data = $run->{data};
	my $columns = $data->{columns} =~ s/ \w+(,|$)/$1/gr;
	my $query =
	  "SELECT count(*), sum(hash_record(ROW($columns))) FROM $data->{table} WHERE $condition";
	check_equal($what, map { $_ => [ sql($_, $query) ] } $run->{peers}->@*);
	return;
}

sub load ($run)
{
	my ($data, $peers) = $run->@{qw(data peers)};
	my (%copy, %total);
	for (1 .. ($run->{wanted}{copy} ? $run->{loads} : 1))
	{
		my %loaded;
		for my $peer (@$peers)
		{
			my ($copy, $finish) = Bench::Peer::load($peer, $data, \%loaded);
			push $copy{$peer}->@*, $copy;
			push $total{$peer}->@*, $copy + $finish;
		}
	}
	sql('postgres', 'CHECKPOINT');
	check_tables($run, 'after COPY');

	add_row(
		$run,
		'Size on disk, a row',
		{ map { $_ => [ Bench::Peer::size($_, $data) / $data->{rows} ] } @$peers }, \&bytes
	) if $run->{wanted}{size};
	add_row($run, 'COPY, and any sorting or compressing', \%total) if $run->{wanted}{copy};
	note($run, 'COPY alone', map { $_ => duration(median($copy{$_}->@*)) } @$peers)
	  if $run->{wanted}{copy};
	return;
}

sub note ($run, $title, %text)
{
	push $run->{notes}->@*,
	  "$title. "
	  . join('; ', map { Bench::Peer::label($_) . ": $text{$_}" } $run->{peers}->@*) . '.';
	return;
}

sub check_read ($run, $read, %query)
{
	my $keys = $run->{data}{keys};
	for my $key ($read->{spellings}[0][1] =~ /:key/ ? (1, ceil($keys / 3), $keys) : 1)
	{
		my %answers = map { $_ => [ sql($_, $query{$_}, key => $key) ] } keys %query;
		@$_ = sort @$_ for $read->{unordered} ? values %answers : ();
		check_equal($read->{title}, %answers);
	}
	return;
}

sub time_read ($run, $read)
{
	my @peers = $run->{peers}->@*;
	my %best = map { $_ => Bench::Queries::best_spelling($_, $read) } @peers;
	note($run, "$read->{title}, best spelling", map { $_ => $best{$_}[0] } @peers)
	  if $read->{spellings}->@* > 1;

	check_read($run, $read, map { $_ => $best{$_}[1] } @peers);
	add_row(
		$run,
		$read->{title},
		time_scripts(
			$run, map { $_ => [ $_, with_random_key($run->{data}{keys}, $best{$_}[1]) ] } @peers));
	return;
}

# Takes the peer's next $count readings; returns the option that makes pgbench start at the first.
sub next_readings ($run, $peer, $count)
{
	$run->{inserted}{$peer} += $count;
	return '-Dn=' . ($run->{inserted}{$peer} - $count);
}

sub check_inserts ($run)
{
	check_tables($run, 'after INSERT', 'ts > ' . Bench::Dataset::step_time($run->{data}{steps}));
	return;
}

sub insert ($run)
{
	my $count = $INSERTS_A_ROUND * ($run->{repeat} + 1);
	my $script = Bench::Dataset::insert_script($run->{data}) =~ s/;\n$//r;
	local $ENV{PGOPTIONS} = '-c synchronous_commit=off';
	my $samples = time_scripts({ %$run, batch => $INSERTS_A_ROUND },
		map { $_ => [ $_, $script, next_readings($run, $_, $count) ] } $run->{peers}->@*);
	check_inserts($run);
	add_row($run, 'Single-row INSERT, asynchronous commit', $samples);
	return;
}

# Nothing is pinned here: the reader, the writer and the background processes share the machine.
sub live ($run)
{
	my @reads = grep { $_->{name} =~ /^(latest|sum)$/ } Bench::Queries::reads($run->{data});
	my @scripts = map { with_random_key($run->{data}{keys}, $_->{spellings}[0][1]) } @reads;
	my $seconds = ceil($run->{sample} * 20);
	my $count = $seconds * $LIVE_INSERTS_A_SECOND;
	local $ENV{PGOPTIONS} = '-c synchronous_commit=off';

	progress('reading while inserts arrive');
	my $latencies = rounds(
		$run->{loads},
		$run->{peers},
		sub ($peer, $) {
			my $writer = start_pgbench($peer, [ Bench::Dataset::insert_script($run->{data}) ],
				"-t$count", "-R$LIVE_INSERTS_A_SECOND", next_readings($run, $peer, $count));
			my @latencies = read_latencies($peer, \@scripts, "-T$seconds");
			finish_pgbench($writer);
			return \@latencies;
		});
	check_inserts($run);

	for my $i (keys @reads)
	{
		check_read($run, $reads[$i], map { $_ => $reads[$i]{spellings}[0][1] } $run->{peers}->@*);
		for my $percent (50, 99)
		{
			my %samples;
			$samples{$_} = [ map { percentile($percent, $_->[$i]->@*) } $latencies->{$_}->@* ]
			  for keys %$latencies;
			add_row($run, "$reads[$i]{title}, under inserts, p$percent", \%samples);
		}
	}
	push $run->{notes}->@*,
		'Under inserts: another client commits '
	  . commas($LIVE_INSERTS_A_SECOND)
	  . ' rows a second, one by one; nothing is pinned, and nobody compacts by hand.';
	return;
}

# Each round commits the deletion of the older readings of other devices.
sub delete_slices ($run)
{
	my $data = $run->{data};
	my $steps = int($data->{steps} * $DELETED_SHARE);
	my $rows = $steps * $DELETED_DEVICES;
	my $cutoff = Bench::Dataset::step_time($steps + 1);

	my $count = min($run->{repeat}, $data->{keys} / $DELETED_DEVICES);
	my $samples = rounds(
		$count,
		$run->{peers},
		sub ($peer, $round) {
			my $devices = join ', ', map { $round * $DELETED_DEVICES + $_ } 1 .. $DELETED_DEVICES;
			return timed($peer, <<~"SQL", 'SELECT FROM readings WHERE device = 1 LIMIT 1');
			DELETE FROM readings WHERE device IN ($devices) AND ts < $cutoff;
			\\timing off
			SET bench.deleted = :ROW_COUNT;
			DO 'BEGIN ASSERT current_setting(''bench.deleted'') = ''$rows'', ''wrong row count''; END';
			SQL
		});
	check_tables($run, 'after DELETE');
	add_row($run, 'DELETE of ' . commas($rows) . " rows in $DELETED_DEVICES slices", $samples);
	return;
}

# Returns the report's section on the dataset.  Writes come last, since they change the data.
sub run ($data, $options)
{
	my $run = { %$options, data => $data, rows => [], bars => [], notes => [] };
	my $wanted = $run->{wanted};
	my @reads = grep { $wanted->{ $_->{name} } } Bench::Queries::reads($data);
	my @writes =
	  grep { $wanted->{ $_->[0] } && $data->{table} eq 'readings' } [ insert => \&insert ],
	  [ live => \&live ], [ delete => \&delete_slices ];
	return if !(@reads || @writes || $wanted->{size} || $wanted->{copy});

	load($run);
	time_read($run, $_) for @reads;
	$_->[1]->($run) for @writes;
	sql('postgres', "DROP DATABASE $_ WITH (FORCE)") for $run->{peers}->@*;

	return {
		$run->%{qw(peers rows bars notes)},
		title => ucfirst "$data->{table}: "
		  . commas($data->{rows})
		  . ' rows in '
		  . commas($data->{keys})
		  . ' partitions',
		header => [ 'Work', map { Bench::Peer::label($_) } $run->{peers}->@* ]
	};
}

1;
