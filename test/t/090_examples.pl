# Runs the SQL of the README and the manual, each page in a database of its own.  A "text" block
# that directly follows an "sql" block is its output.
use v5.36;

use Clustore::Node qw(start_node);
use PostgreSQL::Test::Utils qw(slurp_file);
use Test::More;

my @PAGES = ('README.md', map { "docs/$_.md" } qw(tutorial keys queries from-heap from-cassandra));
my $EXAMPLE = qr/^```sql\n(.*?)^```\n(?:```text\n(.*?)^```\n)?/ms;

sub trimmed ($output)
{
	return $output =~ s/^\(\d+ rows?\)\n//gmr =~ s/ +$//gmr =~ s/\n+\z//r;
}

my $node = start_node('examples');
for my $page (@PAGES)
{
	my $database = $page =~ s/\W/_/gr;
	my @examples = slurp_file($page) =~ /$EXAMPLE/g;
	my $script = $examples[0] =~ /CREATE EXTENSION/ ? '' : 'CREATE EXTENSION clustore_fdw;';
	my @expected;
	while (my ($sql, $output) = splice @examples, 0, 2)
	{
		$script .= "\\echo example\n$sql";
		push @expected, $output;
	}

	$node->safe_psql('postgres', qq{CREATE DATABASE "$database"});
	my ($status, $output, $errors) =
	  $node->psql($database, $script,
		extra_params => [qw(--pset=format=aligned --pset=tuples_only=off)]);
	is("$status $errors", '0 ', "$page runs without complaint");

	my (undef, @got) = split /^example$ \n?/mx, "$output\n", -1;
	is(trimmed($got[$_]), trimmed($expected[$_]), "$page shows the output of example $_")
	  for grep { defined $expected[$_] } keys @expected;
}

for my $page ('README.md', glob 'docs/*.md')
{
	my $folder = $page =~ s{[^/]*$}{}r;
	my @links = slurp_file($page) =~ /\]\(([^):#]+)[^):]*\)/g;
	is_deeply([ grep { !-e "$folder$_" } @links ], [], "$page has no broken link");
}

done_testing();
