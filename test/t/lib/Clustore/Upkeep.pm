# Tables to write to, and ways to watch their upkeep.
package Clustore::Upkeep;
use v5.36;

use Exporter qw(import);

our @EXPORT_OK = qw($WORKERS create_table private_table single_commits await await_status);

our $WORKERS = "pg_stat_activity WHERE backend_type = 'clustore worker'";

# These three return SQL.
sub create_table ($name, @options)
{
	my $options = join ', ', "partition_key 'p'", "clustering_key 'c DESC'", @options;
	return "CREATE FOREIGN TABLE $name (p int, c int, v text) SERVER clustore OPTIONS ($options);";
}

sub private_table ($kind, $name)
{
	return "('clustore_data.${kind}_' || '$name'::regclass::oid)::regclass";
}

sub single_commits ($name, $first, $last)
{
	return <<~"SQL";
		DO \$\$ BEGIN
		  FOR i IN $first..$last LOOP INSERT INTO $name VALUES (i % 10, i, md5(i::text)); COMMIT; END LOOP;
		END \$\$;
		SQL
}

# Returns whether a condition came to hold, in database "postgres".
sub await ($node, $condition)
{
	return $node->poll_query_until('postgres', "SELECT $condition");
}

# The same for a condition on a table's row of clustore.tables.
sub await_status ($node, $name, $condition)
{
	return await($node, "$condition FROM clustore.tables WHERE table_name = '$name'::regclass");
}

1;
