#!/usr/bin/env perl
# The benchmark.  run.sh starts a server for it; these variables, of make or of the environment,
# choose what is measured:
#
#   WORKLOADS  side by side:    size copy latest oldest sum last aggregate insert live delete
#              clustore alone:  reverse limit tombstone, and only when named: growth soak
#   PEERS      heap clustered timescale clustore compacted
#   DATASETS   readings messages; DATA=folder takes a folder of CSV series in their place
#   SCALE      multiplies the rows (1: five million readings)
#   REPEAT     rounds of each measurement (21)
#   LOADS      rounds of COPY and of reads under inserts, which are slow (5)
#   SAMPLE     seconds for which a round repeats a statement (0.1)
#   SOAK       seconds for which the soak inserts (600)
#
# One row in a few seconds: make bench WORKLOADS=latest PEERS=heap,clustore DATASETS=readings SCALE=0.1
use v5.36;

use List::Util qw(any);
use Bench::Chart;
use Bench::Compare;
use Bench::Dataset;
use Bench::Engine;
use Bench::Growth;
use Bench::Peer;
use Bench::Report;
use Bench::Server qw(value);

my %ALONE = (
	reverse => \&Bench::Engine::reverse_reads,
	limit => \&Bench::Engine::limit,
	tombstone => \&Bench::Engine::tombstone,
	growth => \&Bench::Growth::ten_times,
	soak => \&Bench::Growth::soak);
my @QUICK = (Bench::Compare::workloads(), qw(reverse limit tombstone));

# The names that a variable lists, in the order of @$known.
sub choose ($variable, $known, $default = $known)
{
	my %chosen = map { $_ => 1 } split /[\s,]+/, $ENV{$variable} || "@$default";
	my @names = grep { delete $chosen{$_} } @$known;
	die qq{$variable: unknown name "$_"; choose from: @$known\n} for sort keys %chosen;
	return @names;
}

sub number ($variable, $default, $form)
{
	my $number = $ENV{$variable} // $default;
	die qq{$variable cannot be "$number"\n} if $number !~ /^$form$/ || $number == 0;
	return $number;
}

my ($scratch, $output) = @ARGV;
Bench::Server::attach($scratch);

my $folder = $ENV{DATA_FOLDER};
my @workloads = choose(
	'WORKLOADS',
	[ @QUICK, qw(growth soak) ],
	$folder ? [ Bench::Compare::workloads() ] : \@QUICK);
my %options = (
	wanted => { map { $_ => 1 } @workloads },
	peers => [ choose('PEERS', [ Bench::Peer::available() ]) ],
	scale => number('SCALE', 1, qr/\d*\.?\d+/),
	sample => number('SAMPLE', 0.1, qr/\d*\.?\d+/),
	repeat => number('REPEAT', 21, qr/\d+/),
	loads => number('LOADS', 5, qr/\d+/),
	soak => number('SOAK', 600, qr/\d+/));

my @sections;
if (any { !$ALONE{$_} } @workloads)
{
	for my $name ($folder ? 'series' : choose('DATASETS', [qw(readings messages)]))
	{
		my $dataset = Bench::Dataset->can($name)->($folder || $options{scale});
		push @sections, Bench::Compare::run($dataset, \%options);
	}
}
push @sections, $ALONE{$_}->(\%options) for grep { $ALONE{$_} } @workloads;

my $report =
  Bench::Report::markdown(value('postgres', 'SHOW server_version'), \%options, @sections);
print "\n$report\n";
Bench::Server::write_file("$output/results.md", $report);
say "Table: $output/results.md";

unlink "$output/chart.svg";
if (my ($charted) = grep { $_->{bars} && $_->{bars}->@* } @sections)
{
	Bench::Server::write_file("$output/chart.svg", Bench::Chart::svg($charted));
	say "Chart: $output/chart.svg";
}
