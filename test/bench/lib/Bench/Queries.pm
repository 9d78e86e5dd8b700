# The reads that peers are compared on.  A read lists every spelling that is some peer's best.
package Bench::Queries;
use v5.36;

use Time::HiRes qw(time);
use Bench::Measure qw(time_scripts);
use Bench::Server qw(try_sql);

# Spellings are pairs of a name and a query, in which {field} is the dataset's field, and :key a
# partition.
my @READS = (
	{
		name => 'latest',
		title => 'Latest 10 of a {key}',
		spellings =>
		  [ [ LIMIT => 'SELECT * FROM {table} WHERE {key} = :key ORDER BY {time} DESC LIMIT 10' ] ]
	},
	{
		name => 'oldest',
		title => 'Oldest 10 of a {key}',
		spellings =>
		  [ [ LIMIT => 'SELECT * FROM {table} WHERE {key} = :key ORDER BY {time} LIMIT 10' ] ]
	},
	{
		name => 'sum',
		title => 'Sum over the latest 1,000',
		spellings => [ [ LIMIT => <<~'SQL' ] ]
			SELECT sum(m) FROM (SELECT {measure} AS m FROM {table} WHERE {key} = :key
			                    ORDER BY {time} DESC LIMIT 1000) AS latest
			SQL
	},
	{
		name => 'last',
		title => 'Last row of every {key}',
		unordered => 1,
		spellings => [
			[ LATERAL => <<~'SQL' ],
				SELECT last.* FROM generate_series(1, {keys}) AS k,
				  LATERAL (SELECT * FROM {table} WHERE {key} = k ORDER BY {time} DESC LIMIT 1) AS last
				SQL
			[ 'WITH RECURSIVE' => <<~'SQL' ],
				WITH RECURSIVE last AS (
				  (SELECT * FROM {table} ORDER BY {key} DESC, {time} DESC LIMIT 1)
				  UNION ALL
				  SELECT next.* FROM last, LATERAL (SELECT * FROM {table} WHERE {key} < last.{key}
				                                    ORDER BY {key} DESC, {time} DESC LIMIT 1) AS next)
				SELECT * FROM last
				SQL
			[
				'DISTINCT ON' =>
				  'SELECT DISTINCT ON ({key}) * FROM {table} ORDER BY {key}, {time} DESC'
			],
			[
				'DISTINCT ON, descending' =>
				  'SELECT DISTINCT ON ({key}) * FROM {table} ORDER BY {key} DESC, {time} DESC'
			]
		]
	},
	{
		name => 'aggregate',
		title => '`avg` and `max` over the table',
		spellings => [ [ plain => 'SELECT avg({measure}), max({measure}) FROM {table}' ] ]
	});

sub fill ($text, $data)
{
	return $text =~ s/\{(\w+)\}/$data->{$1}/gr;
}

sub reads ($data)
{
	return map {
		+{
			%$_,
			title => fill($_->{title}, $data),
			spellings => [ map { [ $_->[0], fill($_->[1], $data) ] } $_->{spellings}->@* ]
		}
	} @READS;
}

sub names ()
{
	return map { $_->{name} } @READS;
}

# The name and the query of a peer's fastest spelling.  One that takes three times as long as an
# earlier one is cancelled, and the others race.
sub best_spelling ($peer, $read)
{
	my ($first, @others) = $read->{spellings}->@*;
	return $first if !@others;

	my $start = time;
	my (%query, $timeout);
	for my $spelling ($first, @others)
	{
		my ($name, $query) = @$spelling;
		my (undef, $error) =
		  try_sql($peer, 'SET statement_timeout = ' . ($timeout // 0) . "; $query");
		die "$peer, $read->{title}: $error" if $error && $error !~ /statement timeout/;
		$query{$name} = $query if !$error;
		$timeout //= int(3000 * (time - $start));
	}

	my $samples =
	  time_scripts({ sample => 0.05, repeat => 1 },
		map { $_ => [ $peer, $query{$_} ] } keys %query);
	my ($best) = sort { $samples->{$a}[0] <=> $samples->{$b}[0] } keys %query;
	return [ $best, $query{$best} ];
}

1;
