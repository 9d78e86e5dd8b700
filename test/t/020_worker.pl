# The background worker keeps tables in shape with nobody calling a function.
use v5.36;

use PostgreSQL::Test::Utils;
use Test::More;
use Clustore::Node qw(start_node);
use Clustore::Upkeep qw($WORKERS create_table private_table single_commits await await_status);

my $node =
  start_node('worker', settings => [ 'autovacuum = off', 'max_prepared_transactions = 1' ]);

sub sql ($script)
{
	return $node->safe_psql('postgres', $script);
}

sub is_size_near ($table, $twin, $title)
{
	my $near = "clustore.table_size('$table') <= 1.3 * clustore.table_size('$twin')";
	return ok(await($node, $near), $title);
}

# Ten runs of over a megabyte, in rows of the given size, and a twin loaded at once.
sub create_large ($table, $width)
{
	my $rows = int 1_200_000 / $width;
	my @loads = map {
			"INSERT INTO $table SELECT 1, c, rpad(c::text, $width)"
		  . " FROM generate_series($_ * $rows + 1, ($_ + 1) * $rows) AS c;"
	} 0 .. 9;

	sql(create_table($table, "compression_level '0'") . "BEGIN; @loads COMMIT");
	return sql(create_table("${table}_twin", "compression_level '0'", "auto_compact 'false'")
		  . "INSERT INTO ${table}_twin TABLE $table");
}

# A table waits two seconds to count as idle, so the cases are all set up before any is checked.
sql(create_table('trickle') . single_commits('trickle', 1, 10_000));
sql(create_table('copied', "auto_compact 'false'") . 'INSERT INTO copied TABLE trickle');
sql(create_table('manual', "auto_compact 'false'") . single_commits('manual', 1, 1100));

create_large('inline', 200);
create_large('toasted', 20_000);

# The run lies at the end of its file, and a session remembers where.
my $LOOKUPS = "SELECT count(*) FROM generate_series(1, 4000, 40) AS i,"
  . ' LATERAL (SELECT FROM cached WHERE p = 1 AND c = i AND v = rpad(i::text, 200) LIMIT 1) AS found';
sql(create_table('cached', "compression_level '0'", "auto_compact 'false'") . <<~'SQL');
	INSERT INTO cached SELECT 1, c, rpad(c::text, 200) FROM generate_series(1, 4000) AS c;
	SELECT clustore.compact('cached');
	SQL
my $doubled = sql("SELECT clustore.table_size('cached')");
my $reader = $node->background_psql('postgres');
$reader->query_safe($LOOKUPS);
sql("ALTER FOREIGN TABLE cached OPTIONS (SET auto_compact 'true')");

# The same, and a small table that its writes bloat, where the worker may give no space back.
my $FILES = <<~'SQL';
	SELECT string_agg(relfilenode::text, ' ' ORDER BY oid) FROM pg_class
	WHERE relnamespace = 'clustore_data'::regnamespace
	SQL
sql('CREATE DATABASE roomy; ALTER DATABASE roomy SET clustore.auto_shrink = off');
$node->safe_psql('roomy',
		'CREATE EXTENSION clustore_fdw;'
	  . create_table('large', "compression_level '0'", "auto_compact 'false'")
	  . create_table('small', "auto_compact 'false'")
	  . single_commits('small', 1, 2000)
	  . <<~'SQL');
	INSERT INTO large SELECT 1, c, rpad(c::text, 200) FROM generate_series(1, 4000) AS c;
	SELECT clustore.compact('large');
	SQL
my $files = $node->safe_psql('roomy', $FILES);
$node->safe_psql('roomy', "ALTER FOREIGN TABLE $_ OPTIONS (SET auto_compact 'true')")
  for qw(large small);

sql(create_table('deleted', "gc_grace '0'") . <<~'SQL');
	INSERT INTO deleted SELECT c % 2, c, 'x' FROM generate_series(1, 2000) AS c;
	SELECT clustore.compact('deleted');
	SQL
sql(create_table('expiring', "default_ttl '3 s'", "gc_grace '0'")
	  . 'INSERT INTO expiring SELECT 1, generate_series(1, 1000)');
sql(create_table('prepared'));

sql(create_table('damaged') . <<~"SQL");
	SELECT @{[ private_table('staging', 'damaged') ]} AS staging \\gset
	BEGIN;
	INSERT INTO damaged SELECT 1, generate_series(1, 100), 'secret';
	UPDATE :staging SET ordinal = -1, tick = tick + 1 WHERE ordinal = 7;
	COMMIT;
	SQL

ok(await_status($node, 'trickle', 'staged_rows = 0 AND runs = 1 AND rows = 10000'),
	'10,000 commits become one run');
is_size_near('trickle', 'copied', 'about the size of one load');
is(sql('SELECT count(*) FROM (TABLE trickle INTERSECT TABLE copied) AS both_'),
	10_000, 'with every row');

# The view finds damage to staging by itself, so this looks at the record.
my $recorded = "FROM clustore_data.history WHERE relid = 'damaged'::regclass AND error IS NOT NULL";
ok(await($node, "count(*) > 0 $recorded"), 'an error is recorded');
ok($node->log_contains(qr/upkeep of clustore table "damaged" failed: damaged data/), 'and logged');
sql(<<~"SQL");
	SELECT @{[ private_table('staging', 'damaged') ]} AS staging \\gset
	UPDATE :staging SET ordinal = 7, tick = tick - 1 WHERE ordinal = -1;
	SQL

is(sql("SELECT staged_rows, runs FROM clustore.tables WHERE table_name = 'manual'::regclass"),
	'1100|0', 'auto_compact is honoured');

sql("ALTER FOREIGN TABLE manual OPTIONS (SET auto_compact 'true')");
sql("DELETE FROM deleted WHERE p = 1; SELECT clustore.flush('deleted')");

for my $table (qw(inline toasted))
{
	ok(await_status($node, $table, 'runs = 1'), "large runs of $table blocks are merged");
	is_size_near($table, "${table}_twin", 'and the space of the sources is given back');
	is(sql(<<~"SQL"), '0|0', 'moved blocks read as before');
		SELECT count(*), (SELECT count(*) FROM clustore.verify('$table'))
		FROM (TABLE ${table}_twin EXCEPT TABLE $table) AS lost
		SQL
}

ok(await($node, "clustore.table_size('cached') < 0.7 * $doubled"), 'a compacted table shrinks');
is($reader->query_safe($LOOKUPS), 100, 'and a session finds the blocks in their new places');
$reader->quit;

ok(await_status($node, 'expiring', 'runs = 0'), 'an idle table drops its expired run');

ok(await_status($node, 'manual', 'staged_rows = 0'), 'turning auto_compact on takes effect');
ok(await_status($node, 'deleted', 'rows = 1000 AND tombstones = 0'), 'deleted rows are purged');

# This holds up every vacuum, so it comes last.
sql(<<~'SQL');
	BEGIN;
	INSERT INTO prepared SELECT 1, generate_series(1, 100);
	PREPARE TRANSACTION 'slow';
	SQL
sql(create_table('later') . 'INSERT INTO later SELECT 1, generate_series(1, 100)');
await_status($node, 'later', 'staged_rows = 0');
sql("COMMIT PREPARED 'slow'");
ok(await_status($node, 'prepared', 'runs = 1'), 'rows that were prepared at the visit are flushed');
ok(await_status($node, 'damaged', 'runs = 1 AND rows = 100 AND last_error IS NULL'),
	'failed work is tried again, and success clears the error');
ok(await($node, "count(*) = 0 FROM $WORKERS"), 'the worker exits');

is($node->safe_psql('roomy', 'SELECT sum(staged_rows) FROM clustore.tables'),
	0, 'with auto_shrink off it has flushed');
cmp_ok(
	$node->safe_psql('roomy', "SELECT clustore.table_size('large')"),
	'>',
	0.9 * $doubled,
	'and cut nothing off');
is($node->safe_psql('roomy', $FILES), $files, 'and rewritten nothing');

# Each of these takes ten seconds.
if ($ENV{CLUSTORE_LONG})
{
	sql('INSERT INTO later VALUES (2, 1)');
	ok(await_status($node, 'later', 'staged_rows = 0'), 'a lone row is flushed');

	sql('INSERT INTO later VALUES (3, 1)');
	$node->restart;
	sql('SELECT count(*) FROM trickle');
	ok(await_status($node, 'later', 'staged_rows = 0'), 'after a restart, a read resumes upkeep');

	sql(join '', map { create_table("many_$_") . "INSERT INTO many_$_ VALUES (1, 1);" } 1 .. 500);
	ok( await($node, 'sum(staged_rows) = 0 FROM clustore.tables'),
		'no table is forgotten when the agenda is full');
}

done_testing();
