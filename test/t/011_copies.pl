# Copies of a table in other databases: they converge, whatever their encodings and clocks.
use v5.36;

use PostgreSQL::Test::Utils;
use Test::More;
use List::Util qw(shuffle);
use Clustore::Node qw(start_node);

my $node = start_node('copies');
my $seed = $ENV{CLUSTORE_SEED} // 1;
my $ROUNDS = $ENV{CLUSTORE_LONG} ? 30 : 3;
my @LABELS = qw(a b c d);
my $OPTIONS = "partition_key 'p', clustering_key 'c DESC, e, n', auto_compact 'false'";

local $ENV{PGCLIENTENCODING} = 'UTF8';

# The worker goes by the real time, and would purge what is made at this one.
local $ENV{PGOPTIONS} = '-c clustore.test_clock=2001-01-01';

# Each copy has its columns and its labels in an order of its own.
sub create_copy ($database, $encoding)
{
	my $labels = join ', ', map { "'$_'" } shuffle @LABELS;
	my $columns = join ', ',
	  shuffle 'p numeric', 'c int', 'e label', 'n int', "s text OPTIONS (static 'true')", 'v text',
	  "tags label[] OPTIONS (collection 'set')", "log text[] OPTIONS (collection 'list')",
	  "map jsonb OPTIONS (collection 'map')";
	my $block_rows = 1 + int rand 8;

	$node->safe_psql('postgres',
		"CREATE DATABASE $database TEMPLATE template0 ENCODING '$encoding'");
	$node->safe_psql($database, <<~"SQL");
		CREATE EXTENSION clustore_fdw;
		CREATE TYPE label AS ENUM ($labels);
		CREATE FOREIGN TABLE t ($columns) SERVER clustore OPTIONS ($OPTIONS, block_rows '$block_rows');
		CREATE FOREIGN TABLE words (p text, w text COLLATE "C", n int, "größe" text)
		  SERVER clustore OPTIONS (partition_key 'p', clustering_key 'w, n', auto_compact 'false');
		SQL
	return;
}

sub importing ($source, $table = 't')
{
	return join '', map { "SELECT FROM clustore.import('$table', '$_');\n" } split /\n/,
	  $node->safe_psql($source, "SELECT clustore.export('$table')");
}

# Sets sort by the labels' order, which is not the same in each copy.
sub contents ($database)
{
	return $node->safe_psql($database, <<~'SQL');
		SELECT clustore.digest('t');
		SELECT * FROM clustore.verify('t');
		SELECT p, c, e, n, s, v, ARRAY(SELECT unnest(tags)::text ORDER BY 1), log, map
		FROM t ORDER BY p, c, e::text, n;
		SQL
}

sub pick (@items) { return $items[ rand @items ] }

sub random_slice ()
{
	my ($p, $c, $e, $n) = (pick(1 .. 2), pick(1 .. 4), pick(@LABELS), pick(1 .. 2));

	return "p = $p" if rand() < 0.05;
	return "p = $p AND "
	  . pick(
		"c > $c",
		"c = $c",
		"c = $c AND e = '$e'",
		"c = $c AND e = '$e' AND n >= $n",
		"c = $c AND e = '$e' AND n = $n");
}

# With a write time, these do the same to any copy, whatever it holds.
sub random_blind_write ()
{
	my $key = sprintf "%d, %d, '%s', %d", pick(1 .. 2), pick(1 .. 4), pick(@LABELS), pick(1 .. 2);
	my ($x, $label) = (int rand 100, pick(@LABELS));

	return 'DELETE FROM t WHERE ' . random_slice() if rand() < 0.15;
	return pick(
		"INSERT INTO t (p, c, e, n, v, s) VALUES ($key, 'é$x', 's$x')",
		"INSERT INTO t (p, c, e, n, v, tags) VALUES ($key, NULL, '{$label}')",
		"INSERT INTO t (p, c, e, n, log, map) VALUES ($key, '{ü$x, $x}', '{\"ß$label\": \"ñ$x\"}')"
	);
}

sub random_update ()
{
	my ($x, $label) = (int rand 100, pick(@LABELS));

	return 'UPDATE t SET '
	  . pick(
		"log = log || '{ä$x}'",
		"log = '{$x}' || log",
		"tags = tags || '{$label}'",
		"tags = array_remove(tags, '$label')",
		"map = map - 'ß$label'")
	  . ' WHERE '
	  . random_slice();
}

sub exchange ()
{
	my ($from_one, $from_two) = (importing('one'), importing('two'));

	$node->safe_psql('one', $from_two);
	$node->safe_psql('two', $from_one);
	return;
}

note "seed $seed";
srand $seed;
create_copy(@$_) for [qw(one UTF8)], [qw(two LATIN1)], [qw(whole WIN1252)];

# A third table takes the writes of both.  Many share a write time.
for my $round (1 .. $ROUNDS)
{
	my %writes;

	for (1 .. 150)
	{
		my $copy = pick(qw(one two));
		my $write = sprintf "SET clustore.write_timestamp = %d; SET clustore.ttl = '%d h'; %s;\n",
		  20 * $round + int rand 40, pick(0, 0, 1, 2), random_blind_write();

		$writes{$_} .= $write for $copy, 'whole';
		$writes{$copy} .= "SELECT clustore.flush('t');\n" if rand() < 0.05;
	}
	$node->safe_psql($_, $writes{$_}) for keys %writes;
	isnt(contents('one'), contents('two'), "round $round: the copies have diverged");
	exchange();
	is(contents($_), contents('whole'), "round $round: copy $_ has the writes of both")
	  for qw(one two);
}

for my $copy (qw(one two one two))
{
	$node->safe_psql($copy, join ";\n",
		map { rand() < 0.5 ? random_update() : random_blind_write() } 1 .. 60);
}
exchange();
$node->safe_psql('two', "SELECT clustore.compact('t')");
is(contents('one'), contents('two'), "they converge after updates at the clock's times");

# The euro sign sorts below "é" in WIN1252, and above it in UTF-8.
my $WORDS = q{SELECT string_agg(w || n || "größe", ' ' ORDER BY w, n) FROM words};
$node->safe_psql('whole', <<~'SQL');
	INSERT INTO words VALUES ('ü', '€', 1, 'ø'), ('ü', '€', 2, ''), ('ü', 'é', 1, ''), ('ü', 'A', 1, '');
	DELETE FROM words WHERE p = 'ü' AND w >= 'é';
	DELETE FROM words WHERE p = 'ü' AND w < 'b';
	DELETE FROM words WHERE p = 'ü' AND w = '€' AND n > 1;
	SQL
my (undef, undef, $warning) = $node->psql('one', importing('whole', 'words'), on_error_die => 1);
like(
	$warning,
	qr/left out 1 range tombstone of table "words"/,
	'a range that would change is left out');
is($node->safe_psql('one', $WORDS), '€1ø', 'so that it takes no row');
my (undef, undef, $error) = $node->psql('two', importing('whole', 'words'));
like(
	$error,
	qr/has no equivalent in encoding "LATIN1"|conversion function .* does not exist/,
	'text that the encoding lacks is refused');

# WIN1252 has no character for this byte, so no conversion would take it.
$node->safe_psql('whole', q{INSERT INTO words VALUES ('x', 'x', 1, E'\x81')});
my $words = importing('whole', 'words');
is( $node->safe_psql(
		'whole', qq{TRUNCATE words; $words SELECT count(*), min(ascii("größe")) FROM words}),
	'2|129',
	'within one encoding nothing is converted');

# The clock is shared by a server's databases until it restarts.
$node->safe_psql('whole', <<~'SQL');
	SELECT setval('clustore_data.clock_lease', extract(epoch FROM now() + '1 year')::bigint * 1000000);
	SQL
$node->restart;
$node->safe_psql('whole', q{TRUNCATE words; INSERT INTO words VALUES ('p', 'w', 1, 'early')});
$words = importing('whole', 'words');
$node->restart;
$node->safe_psql('one', 'TRUNCATE words; CREATE ROLE writer; GRANT ALL ON words TO writer');
(undef, undef, $error) = $node->psql('one', "SET ROLE writer; $words");
like(
	$error,
	qr/must be superuser to import a chunk from more than a day in the future/,
	'an ordinary role cannot move the clock far');
$node->safe_psql('one', $words);
$node->restart;
$node->safe_psql('one', q{INSERT INTO words VALUES ('p', 'w', 1, 'late')});
is($node->safe_psql('one', $WORDS), 'w1late', 'a write after an import wins, whatever the clocks');

done_testing();
