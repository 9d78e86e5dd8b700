# Set-up that the TAP tests share.
package Clustore::Node;
use v5.36;

use Exporter qw(import);
use PostgreSQL::Test::Cluster;

our @EXPORT_OK = qw(start_node);

# Starts a server with the extension created in database "postgres".  "settings" are lines for
# postgresql.conf; other options go to init().
sub start_node ($name, %options)
{
	my $settings = delete $options{settings} // [];
	my $node = PostgreSQL::Test::Cluster->new($name);

	$node->init(extra => [ '--encoding=UTF8', '--no-locale' ], %options);
	$node->append_conf('postgresql.conf', join "\n", "timezone = 'UTC'", 'jit = off', @$settings);
	$node->start;
	$node->safe_psql('postgres', 'CREATE EXTENSION clustore_fdw');
	return $node;
}

1;
