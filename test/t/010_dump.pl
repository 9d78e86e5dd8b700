# pg_dump and pg_dumpall carry the rows, with their write times, expiries and tombstones.
use v5.36;

use PostgreSQL::Test::Utils;
use Test::More;
use Clustore::Node qw(start_node);

my $node = start_node('dump', allows_streaming => $ENV{CLUSTORE_LONG});
my $folder = PostgreSQL::Test::Utils::tempdir;
my $CONTENTS = slurp_file('test/upgrade/contents.sql');
my @PSQL = qw(psql --no-psqlrc --quiet --set=ON_ERROR_STOP=1);

local $ENV{PGPORT} = $node->port;
local $ENV{PGCLIENTENCODING} = 'UTF8';

$node->safe_psql('postgres', <<~'SQL' . slurp_file('test/upgrade/fill.sql'));
	CREATE ROLE keeper LOGIN;
	GRANT CREATE ON DATABASE postgres TO keeper;
	GRANT CREATE ON SCHEMA public TO keeper;
	SET ROLE keeper;
	SQL
my $expected = $node->safe_psql('postgres', $CONTENTS);

sub succeeds (@command)
{
	my ($output, $errors);

	IPC::Run::run(\@command, '>', \$output, '2>', \$errors) or die "@command: $errors";
	return $errors;
}

sub dump_to ($name, @options)
{
	succeeds('pg_dump', '--no-sync', "--file=$folder/$name", @options, 'postgres');
	return "$folder/$name";
}

sub new_database ($name, $sql = undef)
{
	$node->safe_psql('postgres', "CREATE DATABASE $name OWNER keeper");
	$node->safe_psql($name, $sql) if $sql;
	return "--dbname=$name";
}

sub restores ($database, $name, @command)
{
	is(succeeds(@command), '', "$name: the restore is silent");
	ok($node->safe_psql($database, $CONTENTS) eq $expected, "$name: everything is back");
	return;
}

my $plain = dump_to('plain');
unlike(slurp_file($plain), qr/clustore_data/, 'a dump names no private table');
restores('plain', 'plain', @PSQL, new_database('plain'), "--file=$plain");
is( $node->safe_psql('plain', 'SELECT count(*) FROM clustore.tables, clustore.verify(table_name)'),
	0,
	'the restored tables are sound');

for my $format (qw(custom tar directory))
{
	my @how = $format eq 'tar' ? '--single-transaction' : '--jobs=3';

	restores($format, "$format, @how",
		'pg_restore', new_database($format), @how,
		dump_to($format, "--format=$format", $format eq 'directory' ? @how : ()));
}

# From here on one database serves, since each restore replaces what is there.
my $SPOIL = 'DELETE FROM messages WHERE channel = 1; DELETE FROM readings';
$node->safe_psql('plain', $SPOIL);
restores(
	'plain', 'pg_restore --clean',
	qw(pg_restore --clean --if-exists --dbname=plain), "$folder/custom");
$node->safe_psql('plain', $SPOIL);
restores('plain', '--clean --inserts',
	@PSQL, '--dbname=plain', '--file=' . dump_to('inserts', qw(--clean --if-exists --inserts)));

# The rows come twice here, and those that COPY brings are new writes.
my $ROWS = <<~'SQL';
	SELECT * FROM messages ORDER BY channel, sent;
	SELECT * FROM keys ORDER BY mood, name, amount;
	SELECT * FROM readings ORDER BY region, day;
	SQL
my $rows = $node->safe_psql('postgres', $ROWS);
my $both = dump_to('both', qw(--format=custom --include-foreign-data=clustore));
succeeds('pg_restore', '--jobs=3', new_database('twice'), $both);
ok($node->safe_psql('twice', $ROWS) eq $rows, '--include-foreign-data: no row or list is doubled');

$node->safe_psql('twice', 'DROP FOREIGN TABLE messages');
succeeds(@PSQL, '--dbname=twice',
	'--file=' . dump_to('one', qw(--table=messages --include-foreign-data=clustore)));
ok($node->safe_psql('twice', $ROWS) eq $rows, '--table with --include-foreign-data');

# Each copy of an edited list has the elements in other places, at one write time.
my $LISTS = 'SELECT l FROM lists ORDER BY p';
my $LISTS_AS_EDITED = "{1,2,3,4}\n{0,1,2,3}\n{2,3}";
new_database('lists', <<~'SQL');
	CREATE EXTENSION clustore_fdw;
	CREATE FOREIGN TABLE lists (p int, l int[] OPTIONS (collection 'list'), w bigint OPTIONS (writetime_of 'l'))
	  SERVER clustore OPTIONS (partition_key 'p');
	INSERT INTO lists SELECT generate_series(1, 3), '{1,2,3}';
	UPDATE lists SET l = l || 4 WHERE p = 1;
	UPDATE lists SET l = 0 || l WHERE p = 2;
	UPDATE lists SET l = array_remove(l, 1) WHERE p = 3;
	SQL
succeeds(qw(pg_dump --no-sync --format=custom --include-foreign-data=clustore),
	"--file=$folder/lists", 'lists');
for my $part ([qw(--schema=clustore --table=dump)], ['--table=lists'])
{
	$node->safe_psql('lists', 'TRUNCATE lists');
	succeeds(qw(pg_restore --data-only --dbname=lists), @$part, "$folder/lists");
	is($node->safe_psql('lists', $LISTS), $LISTS_AS_EDITED, "edited lists are right from @$part");
}

$node->safe_psql('plain', 'DROP FOREIGN TABLE messages');
succeeds(qw(pg_restore --table=messages --table=dump --dbname=plain), "$folder/custom");
ok($node->safe_psql('plain', $CONTENTS) eq $expected, 'pg_restore of one table and the chunks');

like(
	succeeds(
		@PSQL, new_database('partial'), '--file=' . dump_to('partial', '--exclude-table=keys')),
	qr/\A[^\n]*WARNING:  skipping rows of table public.keys, which does not exist\n\z/,
	'an excluded table is skipped with a warning');
is( $node->safe_psql('partial', "SELECT clustore.digest('messages')"),
	$node->safe_psql('postgres', "SELECT clustore.digest('messages')"),
	'and the others are restored');

command_fails_like(
	[ qw(pg_restore --data-only --disable-triggers --dbname=plain), "$folder/custom" ],
	qr/violates check constraint "restore_needs_triggers_enabled"/,
	'a restore with triggers disabled fails loudly');

restores(
	'ordinary',
	'an ordinary role',
	'pg_restore',
	new_database('ordinary', 'CREATE EXTENSION clustore_fdw'),
	qw(--username=keeper --no-comments --no-acl),
	dump_to('ordinary', qw(--format=custom --username=keeper)));

$node->safe_psql('ordinary', <<~'SQL');
	CREATE FOREIGN TABLE secret (k int) SERVER clustore OPTIONS (partition_key 'k');
	SQL
command_fails_like(
	[qw(pg_dump --username=keeper ordinary)],
	qr/permission denied for foreign table secret/,
	'a table that may not be read fails the dump');

succeeds(
	qw(pg_dump --username=keeper --exclude-table=secret --exclude-table-data=clustore.dump),
	'--include-foreign-data=clustore',
	"--file=$folder/without", 'ordinary');
like(
	slurp_file("$folder/without"),
	qr/\A(?!.*(secret|clustore:1:)).*^COPY public.keys /ms,
	'unless the chunks are left out too');

# pg_dump takes its snapshot first, and locks a foreign table only when it reaches the chunks.
sub dump_overtaken_by ($sql)
{
	my ($input, $output) =
	  ("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT pg_export_snapshot();\n", '');
	my $holder = IPC::Run::start([ @PSQL, qw(--no-align --tuples-only --dbname=ordinary) ],
		\$input, \$output, IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default));
	my ($dump, $errors);

	$holder->pump until $output =~ /\n/;
	chomp $output;
	$node->safe_psql('ordinary', $sql);
	IPC::Run::run([ 'pg_dump', "--snapshot=$output", '--data-only', 'ordinary' ],
		'>', \$dump, '2>', \$errors);
	$holder->finish;
	return $errors || $dump;
}

like(dump_overtaken_by($_), qr/"keys" was altered or truncated after the dump began/, "after $_")
  for 'ALTER FOREIGN TABLE keys RENAME v TO w', 'TRUNCATE keys';
$node->safe_psql('ordinary', 'INSERT INTO secret VALUES (1)');
like(
	dump_overtaken_by(
		"DELETE FROM secret; SELECT clustore.compact('secret'); ALTER TABLE secret RENAME TO other"
	),
	qr/^public\.secret\tclustore:1:/m,
	'a dump has the names and the rows of its snapshot');

$node->safe_psql('postgres', "DROP DATABASE $_")
  for qw(custom tar directory twice lists partial ordinary);
succeeds('pg_dumpall', '--no-sync', "--file=$folder/all");
my $other = PostgreSQL::Test::Cluster->new('other');
$other->init(extra => [ '--encoding=UTF8', '--no-locale', '--username=restorer' ]);
$other->append_conf('postgresql.conf', "timezone = 'UTC'");
$other->start;
succeeds(
	@PSQL,
	'--port=' . $other->port,
	qw(--username=restorer --dbname=postgres),
	"--file=$folder/all");
ok($other->safe_psql($_, $CONTENTS) eq $expected, "pg_dumpall: database $_") for qw(postgres plain);

if ($ENV{CLUSTORE_LONG})
{
	my $standby = PostgreSQL::Test::Cluster->new('standby');

	$node->backup('base');
	$standby->init_from_backup($node, 'base', has_streaming => 1);
	$standby->start;
	restores('replica', 'from a standby',
		@PSQL, new_database('replica'), '--file=' . dump_to('replica', '--port=' . $standby->port));
}

done_testing();
