# The stored tables and the dump of every release still open.  test/fixtures/make.sh makes them.
use v5.36;

use Config;
use PostgreSQL::Test::Utils;
use Test::More;
use Clustore::Node qw(start_node);

my $node = start_node('fixtures');
my @folders = grep { -d } glob 'test/fixtures/*';

sub reads_as_then ($folder, $name)
{
	my $queries = slurp_file("$folder/contents.sql");
	my $answers = slurp_file("$folder/contents.txt") =~ s/\n\z//r;

	is($node->safe_psql('postgres', $queries), $answers, "$folder: $name reads as it did");
	is( $node->safe_psql(
			'postgres', 'SELECT v.* FROM clustore.tables, clustore.verify(table_name) v'),
		'',
		"$folder: $name is sound");
	$node->safe_psql('postgres', <<~'SQL');
		SET clustore.test_clock = '2001-01-01';
		SELECT clustore.compact(table_name) FROM clustore.tables;
		SQL
	is($node->safe_psql('postgres', $queries), $answers, "$folder: and the same once compacted");
	return;
}

ok(@folders, 'there are fixtures');
for my $folder (@folders)
{
	$node->safe_psql('postgres', slurp_file("$folder/dump.sql"));
	reads_as_then($folder, 'the dump');

  SKIP:
	{
		skip 'stored values are in the byte order of the machine', 3
		  if $Config{byteorder} !~ /^1234/;
		$node->safe_psql('postgres', 'TRUNCATE series, keys;' . slurp_file("$folder/stored.sql"));
		reads_as_then($folder, 'the stored form');
	}
	$node->safe_psql('postgres', 'DROP FOREIGN TABLE series, keys');
}

done_testing();
