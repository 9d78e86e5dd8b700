# A session remembers a table's runs, and that its staging is empty, but never for too long.
use v5.36;

use PostgreSQL::Test::Cluster;
use Test::More;
use Clustore::Node qw(start_node);
use Clustore::Upkeep qw(create_table private_table);

my $node = start_node(
	'main',
	allows_streaming => 1,
	settings => [ 'autovacuum = off', 'max_prepared_transactions = 2' ]);
my $reader = $node->background_psql('postgres');

my $COUNT = 'SELECT count(*) FROM t';
my $RUN = 1000;
my %WRITES = (staging => 1, 'a run' => $RUN);
my $rows = 0;

sub sql ($script)
{
	return $node->safe_psql('postgres', $script);
}

# Every row has a key of its own.
sub insert ($count)
{
	state $taken = 0;
	$taken += $count;
	return "INSERT INTO t SELECT 1, c FROM generate_series($taken - $count + 1, $taken) AS c;";
}

# The second read may go by what the first has left.
sub sees ($count, $title)
{
	return is($reader->query_safe("$COUNT; $COUNT"), "$count\n$count", $title);
}

sub start_afresh ()
{
	sql('TRUNCATE t;' . insert($rows = $RUN));
	return sees($rows, 'TRUNCATE, and a load');
}

sub opened_by_read ($isolation)
{
	return $reader->query_safe(<<~"SQL") =~ s/.*\n//sr;
		BEGIN ISOLATION LEVEL $isolation;
		EXECUTE latest;
		SELECT string_agg(DISTINCT substring(relname FROM '^\\w+(?=_\\d+\$)'), ' ')
		FROM pg_locks JOIN pg_class ON oid = relation WHERE pid = pg_backend_pid();
		COMMIT
		SQL
}

sql(create_table('t', "auto_compact 'false'") . 'CREATE TABLE other (n int)');
start_afresh();
$reader->query_safe('PREPARE latest AS SELECT c FROM t WHERE p = 1 LIMIT 2; EXECUTE latest');
sql('INSERT INTO other VALUES (1)');
is(opened_by_read('READ COMMITTED'), 'blocks', 'a repeated read opens the blocks alone');
is(opened_by_read('SERIALIZABLE'), 'blocks runs staging', 'a serializable one opens all');
sql(insert(1));
is(opened_by_read('READ COMMITTED'), 'blocks staging', 'staged rows leave the runs as they were');
sql("SELECT clustore.flush('t')");
sees(++$rows, 'a flush');
sql("SELECT clustore.compact('t'); VACUUM FULL");
sees($rows, 'a compaction');
sql('TRUNCATE t');
sees(0, 'TRUNCATE alone');

for my $place (sort keys %WRITES)
{
	my $count = $WRITES{$place};
	my $writer = $node->background_psql('postgres');

	start_afresh();
	$writer->query_safe('BEGIN;' . insert($count));
	sees($rows, "$place: not an open transaction's rows");
	$writer->query_safe('COMMIT');
	sees($rows += $count, "$place: until it commits");

	start_afresh();
	$writer->query_safe('BEGIN; SELECT pg_current_xact_id()');
	sql('BEGIN;' . insert($RUN) . 'COMMIT');
	sees($rows += $RUN, "$place: a later transaction writes first");
	$writer->query_safe(insert($count) . 'COMMIT');
	sees($rows += $count, "$place: and an earlier one after it");

	start_afresh();
	$reader->query_safe('BEGIN;' . insert($count));
	sees($rows + $count, "$place: a session's own rows");
	$reader->query_safe('ROLLBACK');
	sees($rows, "$place: and their rollback");

	start_afresh();
	$writer->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ');
	my $snapshot = $writer->query_safe('SELECT pg_export_snapshot()');
	sql(insert($count));
	sees($rows + $count, "$place: a new snapshot");
	$reader->query_safe(
		"BEGIN ISOLATION LEVEL REPEATABLE READ; SET TRANSACTION SNAPSHOT '$snapshot'");
	sees($rows, "$place: and then an older one");
	$_->query_safe('COMMIT') for $reader, $writer;

	$reader->query_safe('BEGIN; TRUNCATE t');
	sees(0, "$place: a session's own TRUNCATE");
	$reader->query_safe('ROLLBACK');
	sees($rows + $count, "$place: and its rollback");
	$writer->quit;

	start_afresh();
	sql('BEGIN;' . insert($count) . "PREPARE TRANSACTION 'late'");
	$reader->quit;
	$node->restart;
	$reader = $node->background_psql('postgres');
	sees($rows, "$place: a transaction prepared before a restart");
	sql("COMMIT PREPARED 'late'");
	sees($rows += $count, "$place: and committed after it");
}

start_afresh();
$reader->query_safe('BEGIN; DECLARE open CURSOR FOR TABLE t; MOVE 1 IN open');
sql(insert($RUN) . "SELECT clustore.compact('t')");
sees($rows + $RUN, 'a new list of runs');
is($reader->query_safe("MOVE ALL IN open;\n\\echo :ROW_COUNT\nCOMMIT"),
	$rows - 1, 'while a cursor goes on with the old one');

sql(insert(1));
$reader->query_safe('BEGIN; TRUNCATE ' . sql('SELECT ' . private_table('staging', 't')));
sees($rows + $RUN, "a superuser's TRUNCATE of staging");
$reader->query_safe('ROLLBACK');
sees($rows + $RUN + 1, 'and its rollback');
sql("SELECT clustore.flush('t')");

sql('DELETE FROM ' . sql('SELECT ' . private_table('runs', 't')));
sees(0, "a superuser's repair");
$reader->quit;

$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
$reader = $standby->background_psql('postgres');
sees($rows = 0, 'a standby');
sql(insert($RUN) . 'BEGIN;' . insert($RUN) . "PREPARE TRANSACTION 'late'");
$node->wait_for_catchup($standby);
sees($rows += $RUN, 'replay');
$standby->promote;
sees($rows, 'a promotion');
$standby->safe_psql('postgres', "COMMIT PREPARED 'late'");
sees($rows += $RUN, 'a transaction prepared before it');
$reader->quit;

done_testing();
