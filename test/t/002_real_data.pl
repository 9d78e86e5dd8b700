# Published data sets read back exactly as they do from heap, in both directions.
use v5.36;

use PostgreSQL::Test::Utils;
use Test::More;
use Clustore::Node qw(start_node);

my $DATA = '../shared/data';

plan skip_all => "$DATA does not hold the data sets" if !-d "$DATA/nab" || !-d "$DATA/nycflights13";

my $node = start_node('real_data');

# Floats are printed with every digit that tells them apart, so equal text means equal bits.
sub reads_as_heap ($table, $partition, $clustering)
{
	for my $direction (qw(ASC DESC))
	{
		my $rows = "SELECT * FROM %s ORDER BY $partition $direction, $clustering $direction";
		my $digest = "SELECT count(*), md5(string_agg(r::text, E'\\n')) FROM ($rows) r";

		unlike($node->safe_psql('postgres', sprintf "EXPLAIN $rows", $table),
			qr/Sort/, "$table, $direction: the engine gives the order");
		is( $node->safe_psql('postgres', sprintf $digest, $table),
			$node->safe_psql('postgres', sprintf $digest, "${table}_heap"),
			"$table, $direction: the rows are heap's");
	}
	return;
}

# Some series repeat a timestamp.  The later row wins, and heap has to be told so.
my $load = <<~'SQL';
	CREATE FOREIGN TABLE nab (series text, ts timestamp, value float8)
	  SERVER clustore OPTIONS (partition_key 'series', clustering_key 'ts');
	CREATE TEMPORARY TABLE lines (LIKE nab, line serial);
	SQL
for my $path (glob "$DATA/nab/*/*.csv")
{
	$load .= <<~"SQL" for qw(nab lines);
		ALTER TABLE $_ ALTER series SET DEFAULT '@{[ $path =~ s{.*/}{}r ]}';
		\\copy $_ (ts, value) FROM '$path' CSV HEADER
		SQL
}
$node->safe_psql('postgres', $load . <<~'SQL');
	CREATE TABLE nab_heap AS
	  SELECT DISTINCT ON (series, ts) series, ts, value FROM lines ORDER BY series, ts, line DESC;
	SQL
is($node->safe_psql('postgres', 'SELECT count(DISTINCT series), count(*) FROM nab'),
	'47|321157', 'nab holds all its series and rows');
reads_as_heap('nab', 'series', 'ts');

$node->safe_psql('postgres', <<~"SQL");
	CREATE FOREIGN TABLE weather (
	    origin char(3), year int2, month int2, day int2, hour int2, temp float8, dewp float8,
	    humid numeric, wind_dir int4, wind_speed float8, wind_gust float8, precip float4,
	    pressure numeric, visib float4, time_hour timestamptz)
	  SERVER clustore OPTIONS (partition_key 'origin', clustering_key 'time_hour DESC');
	CREATE TABLE weather_heap (LIKE weather);
	\\copy weather FROM '$DATA/nycflights13/weather.csv' CSV HEADER NULL 'NA'
	\\copy weather_heap FROM '$DATA/nycflights13/weather.csv' CSV HEADER NULL 'NA'
	SQL
is($node->safe_psql('postgres', 'SELECT count(*) FROM weather'), 26115, 'weather holds its rows');
reads_as_heap('weather', 'origin', 'time_hour');

done_testing();
