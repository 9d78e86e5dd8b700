# Runs the recipes of docs/scaling-out.md, and looks at what reaches the shards' engines.
use v5.36;

use Clustore::Node qw(start_node);
use PostgreSQL::Test::Utils;
use Test::More;

my %recipes = slurp_file('docs/scaling-out.md') =~ /^```sql\n-- On ([\w ]+)\n(.*?)^```/msg;

my @logging = (
	"session_preload_libraries = 'auto_explain'",
	'auto_explain.log_min_duration = 0',
	'auto_explain.log_analyze = on');
my @shards = map { start_node("shard_$_", settings => \@logging) } 0, 1;
my $coordinator = start_node('coordinator');

sub sql ($query)
{
	return $coordinator->safe_psql('postgres', $query);
}

# The result of a query, and the plans of each shard's scans for it.
sub trace ($query)
{
	my @offsets = map { -s $_->logfile } @shards;
	my $result = sql($query);
	my @logs = map { slurp_file($shards[$_]->logfile, $offsets[$_]) } 0, 1;

	return $result, map { /plan:\n((?:\t.*\n)+)/ ? $1 : '' } @logs;
}

like(sql($recipes{'one server'}), qr/^serviced\z/m, 'children on one server');

$_->safe_psql('postgres', $recipes{'each shard'}) for @shards;
my %variables = (
	database => 'postgres',
	user => sql('SELECT current_user'),
	password => 'unused',
	map { ("host_$_" => $shards[$_]->host, "port_$_" => $shards[$_]->port) } 0, 1);
is( $coordinator->safe_psql(
		'postgres',
		$recipes{'the coordinator'},
		extra_params => [ map { "--set=$_=$variables{$_}" } keys %variables ]),
	"1439\n1438",
	'the query of the recipe');
is_deeply(
	[
		map { $_->safe_psql('postgres', 'SELECT DISTINCT device FROM readings ORDER BY 1') }
		  @shards
	],
	[ "1\n2", "3\n4" ],
	'each device is on one shard');

$_->safe_psql('postgres', <<~'SQL') for @shards;
	ALTER FOREIGN TABLE readings OPTIONS (ADD block_rows '100', ADD auto_compact 'false');
	SELECT clustore.compact('readings');
	SQL

my $latest = "WHERE device = 3 AND at < '2030-01-03 UTC' ORDER BY at DESC LIMIT 2";
for my $table (qw(readings readings_1))
{
	my ($result, $other, $plan) = trace("SELECT value FROM $table $latest");

	is($result, "2879\n2878", "$table: rows");
	is($other, '', "$table: the other shard is not asked");
	like($plan, qr/Slices: .*2030-01-03.*\n\s*Direction: reverse/,
		"$table: slice and order arrive");
	unlike($plan, qr/Sort|Filter/, "$table: the engine serves them");
	like($plan, qr/Blocks Read: [1-3]$/m, "$table: the read stops early");
	like($plan, qr/\bLimit\b/, "$table: the limit arrives") if $table ne 'readings';
}

my ($result, undef, $plan) = trace(<<~'SQL');
	SET plan_cache_mode = force_generic_plan;
	PREPARE since(int) AS
		SELECT value FROM readings WHERE device = $1 AND at > (SELECT now() - interval '100 years')
		ORDER BY at LIMIT 1;
	EXECUTE since(4);
	SQL
is($result, 1, 'parameters: rows');
like($plan, qr/Slices: .*\d{4}-\d\d-\d\d.*\n\s*Direction: forward/, 'parameters arrive as a slice');

is( sql('SELECT device, value FROM readings ORDER BY at DESC, device LIMIT 5'),
	"1|5000\n2|5000\n3|5000\n4|5000\n1|4999",
	'an order over both shards');

($result, $plan) = trace(<<~'SQL');
	SET enable_partitionwise_aggregate = on;
	SELECT device, sum(value) FROM readings GROUP BY device ORDER BY device;
	SQL
is($result, join("\n", map { "$_|12502500" } 1 .. 4), 'aggregates: rows');
like($plan, qr/sum\(value\)/, 'aggregates arrive');

is(sql(<<~'SQL'), "4\n3996", 'statements that are sent whole');
	UPDATE readings SET value = -value WHERE at = '2030-01-01 00:01 UTC';
	\echo :ROW_COUNT
	DELETE FROM readings WHERE value > 4001;
	\echo :ROW_COUNT
	SQL

for my $change ('DELETE FROM readings', 'UPDATE readings SET value = 0')
{
	my (undef, undef, $error) =
	  $coordinator->psql('postgres', "$change WHERE device = 1 AND value = 7 AND random() < 2");

	like($error, qr/have no ctid/, "row by row: $change is refused");
}

sql(<<~'SQL');
	BEGIN;
	TRUNCATE readings;
	ROLLBACK;
	COPY readings FROM stdin;
	1	2030-01-01 00:01 UTC	1
	3	2030-01-01 00:01 UTC	1
	\.
	SQL
is( sql('SELECT count(*), sum(value) FROM readings'),
	'16004|' . (4 * 4001 * 4002 / 2 - 4),
	'the shards hold what was committed');

done_testing();
