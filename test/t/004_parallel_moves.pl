# The processes of a parallel scan agree on its pieces while the table's blocks are being moved.
use v5.36;

use IPC::Run;
use Test::More;
use Clustore::Node qw(start_node);

my $node =
  start_node('moves',
	settings => [ 'parallel_setup_cost = 0', 'min_parallel_table_scan_size = 0' ]);
my $query = 'SELECT count(*), sum(c) FROM t';

my $oid = $node->safe_psql('postgres', <<~'SQL');
	CREATE FOREIGN TABLE t (p int, c int) SERVER clustore
	  OPTIONS (partition_key 'p', clustering_key 'c', block_rows '2', auto_compact 'false');
	INSERT INTO t SELECT 1, generate_series(1, 20000);
	SELECT 't'::regclass::oid;
	SQL
like($node->safe_psql('postgres', "EXPLAIN $query"), qr/Parallel Foreign Scan/, 'a shared scan');

# A move leaves a second index entry for the block, which one process may meet and another not.
my $blocks = "clustore_data.blocks_$oid";
my $mover = IPC::Run::start(
	[ 'psql', '-X', '-d', $node->connstr('postgres'), '-c', <<~"SQL" ],
	DO \$\$ BEGIN
	  WHILE to_regclass('finished') IS NULL LOOP
	    WITH moved AS (DELETE FROM $blocks WHERE ctid = ANY (ARRAY(
	                     SELECT ctid FROM $blocks TABLESAMPLE SYSTEM (10) LIMIT 20)) RETURNING *)
	    INSERT INTO $blocks TABLE moved;
	    COMMIT;
	  END LOOP;
	END \$\$
	SQL
	'>', \my $output);

is( $node->safe_psql('postgres', "$query;" x 20),
	join("\n", ('20000|200010000') x 20),
	'each row is read once');
$node->safe_psql('postgres', 'CREATE TABLE finished ()');
ok($mover->finish, 'blocks were moved meanwhile');

done_testing();
