# Random schemas, writes and queries, each answer compared with that of a heap twin.
#
# Each seed makes one table and works on it.  CLUSTORE_SEEDS=7 or 7-20 chooses the seeds.  The
# script of a seed that fails is left among the logs.
use v5.36;

use PostgreSQL::Test::Utils;
use Test::More;
use Clustore::Node qw(start_node);
use Clustore::Random::Session;

my $OPERATIONS_PER_SEED = 250;

my $seeds = $ENV{CLUSTORE_SEEDS} // '1-' . ($ENV{CLUSTORE_LONG} ? 4000 : 24);
my ($first, $last) = $seeds =~ /^(\d+)(?:-(\d+))?$/
  or BAIL_OUT(qq{CLUSTORE_SEEDS is "$seeds", and should be like 7 or 7-20});
my $node = start_node('random', settings => [ 'log_statement = none', 'restart_after_crash = on' ]);

$node->safe_psql('postgres', Clustore::Random::Session::preparation());

for my $seed ($first .. $last // $first)
{
	my $session = Clustore::Random::Session->new($seed, $OPERATIONS_PER_SEED);
	my $script = "$PostgreSQL::Test::Utils::log_path/random_sql_$seed.sql";

	unlink $script;
	append_to_file($script, $session->script);

	my ($status, $output, $errors) =
	  $node->psql('postgres', '', extra_params => [ '--pset=null=NULL', "--file=$script" ]);
	my $fault = $status ? $errors : $session->first_difference($output);

	if (ok(!defined $fault, "seed $seed"))
	{
		unlink $script;
		next;
	}
	diag("seed $seed, whose script is random_sql_$seed.sql:\n$fault");
	$node->poll_query_until('postgres', 'SELECT true');
}

done_testing();
