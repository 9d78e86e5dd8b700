# Repeats measurements in interleaved rounds, and checks that contenders give one answer.
package Bench::Measure;
use v5.36;

use Exporter qw(import);
use List::Util qw(max);
use POSIX qw(ceil);
use Scalar::Util qw(looks_like_number);
use Bench::Client;
use Bench::Server qw(pinned);

our @EXPORT_OK = qw(median percentile times_better rounds time_scripts with_random_key check_equal);

sub median (@values)
{
	my @sorted = sort { $a <=> $b } @values;
	return ($sorted[ $#sorted / 2 ] + $sorted[ @sorted / 2 ]) / 2;
}

sub percentile ($percent, @values)
{
	return (sort { $a <=> $b } @values)[ ceil(@values * $percent / 100) - 1 ];
}

# Compares samples of the same round, since the machine's speed drifts from one to the next.
sub times_better ($samples, $than)
{
	return median(map { $than->[$_] / $samples->[$_] } keys @$samples);
}

# Calls $measure->(name, round) for each name in each round, and returns what it gave, by name.
# The order rotates, so that no contender always follows the same other one.
sub rounds ($count, $names, $measure)
{
	my %samples;
	for my $round (0 .. $count - 1)
	{
		for my $name (map { $names->[ ($_ + $round) % @$names ] } keys @$names)
		{
			push $samples{$name}->@*, $measure->($name, $round);
		}
	}
	return \%samples;
}

sub with_random_key ($keys, $query)
{
	return "\\set key random(1, $keys)\n$query";
}

# Takes {name => [database, script, pgbench option...]}, and returns each name's mean seconds in every round.
# A round runs a script for $options->{sample} seconds, or else $options->{batch} times.
sub time_scripts ($options, %contenders)
{
	my ($samples) = pinned(
		sub {
			my %client = map { $_ => Bench::Client->new($contenders{$_}->@*) } keys %contenders;
			$options->{batch} ? $_->warm_up($options->{batch}) : $_->calibrate($options->{sample})
			  for values %client;
			my $seconds = rounds(
				$options->{repeat},
				[ sort keys %client ],
				sub ($name, $) { $client{$name}->measure });
			$_->stop for values %client;
			return $seconds;
		});
	return $samples;
}

# Floats that were summed in another order differ in their last digits.
sub same_field ($x, $y)
{
	return $x eq $y
	  || ( "$x$y" =~ /[.e]/
		&& looks_like_number($x)
		&& looks_like_number($y)
		&& abs($x - $y) <= 1e-9 * max(abs $x, abs $y));
}

# Takes {name => [lines of psql's output]}, and ends the benchmark unless they all agree.
sub check_equal ($what, %answers)
{
	my ($first, @others) = sort keys %answers;
	my %fields = map { $_ => [ split /[|\n]/, join("\n", $answers{$_}->@*), -1 ] } keys %answers;
	my $expected = $fields{$first};
	die "$what: $first gives no rows\n" if !@$expected;

	for my $name (@others)
	{
		my $got = $fields{$name};
		die "$what: $name and $first give different numbers of rows\n" if @$got != @$expected;
		same_field($got->[$_], $expected->[$_])
		  or die qq{$what: $name gives "$got->[$_]" where $first gives "$expected->[$_]"\n}
		  for keys @$got;
	}
	return;
}

1;
