# Standbys, base backups, recovery to a point in time, publications, and the clock through all these.
use v5.36;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Clustore::Node qw(start_node);
use Clustore::Upkeep qw($WORKERS create_table single_commits await await_status);

my $primary = start_node(
	'primary',
	allows_streaming => 'logical',
	has_archiving => 1,
	extra => [ '--no-locale', '--wal-segsize=1' ],
	settings => [
		'hot_standby_feedback = on',
		'wal_receiver_status_interval = 1',
		'max_standby_streaming_delay = -1',
		'clustore.auto_shrink = off',
		'autovacuum = off'
	]);

my $CONTENTS = "SELECT count(*), md5(string_agg(t::text, '' ORDER BY p, c)) FROM t";
my $FAULTS = "SELECT count(*) FROM clustore.verify('t')";

sub sql ($node, $script)
{
	return $node->safe_psql('postgres', $script);
}

# On a tie the greater value would win, so the values fall.
sub later_write_wins ($node, $title)
{
	state $value = 9;
	$value--;
	return is(sql($node, "INSERT INTO clock VALUES (1, 1, '$value'); SELECT v FROM clock"),
		$value, "a later write wins $title");
}

sql($primary, create_table('t', "gc_grace '0'") . create_table('clock') . <<~'SQL');
	CREATE PUBLICATION everything FOR ALL TABLES;
	CREATE TABLE ordinary (id int PRIMARY KEY);
	INSERT INTO t SELECT c % 10, c, 'loaded' FROM generate_series(1, 5000) AS c;
	SQL

# As if the system's clock had been a day ahead, and has been set right since.
sql($primary, <<~'SQL');
	SELECT setval('clustore_data.clock_lease', (extract(epoch FROM now() + '1 day') * 1e6)::bigint)
	SQL
$primary->restart;
later_write_wins($primary, 'at first');
is(sql($primary, <<~'SQL'), 't', "write times are ahead of the system's clock");
	ALTER FOREIGN TABLE clock ADD written bigint OPTIONS (writetime_of 'v');
	SELECT to_timestamp(written / 1e6) > now() + '23 hours' FROM clock
	SQL
later_write_wins($primary, "while the system's clock is behind");
$primary->restart;
later_write_wins($primary, 'after a restart');
$primary->stop('immediate');
$primary->start;
later_write_wins($primary, 'after a crash');

my $writer = $primary->background_psql('postgres');
$writer->query_until(qr/started/, "\\echo started\n" . single_commits('t', 4001, 7000));
$primary->backup('base');
$writer->query_safe('');
$writer->quit;

my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->start;

sql($primary, 'DELETE FROM t WHERE p = 3; UPDATE t SET v = NULL WHERE c % 100 = 0');
my $at_target = sql($primary, $CONTENTS);
sql($primary, "SELECT pg_create_restore_point('target')");
$primary->wait_for_catchup($standby);
is(sql($standby, $CONTENTS), $at_target, 'a standby made during writes has the same rows');
is(sql($standby, 'SELECT c FROM t WHERE p = 1 ORDER BY c LIMIT 2'), "1\n11", 'in reverse too');
is(sql($standby, "$FAULTS; SELECT count(*) FROM clustore.tables WHERE last_error IS NULL"),
	"0\n2", 'it can be verified and monitored');

for my $statement (
	'INSERT INTO t VALUES (1, 1)',
	'DELETE FROM t WHERE p = 1',
	'SELECT FROM t FOR UPDATE',
	map { "SELECT clustore.$_('t')" } qw(flush compact))
{
	$standby->psql('postgres', "\\set VERBOSITY sqlstate\n$statement", stderr => \my $error);
	like($error, qr/ERROR:  25006$/, "a standby refuses $statement");
}

# Feedback keeps the primary from removing what a snapshot on the standby can see, and with
# clustore.auto_shrink off it takes no lock that replay would have to wait for.
my $reader = $standby->background_psql('postgres');
$reader->query_safe("BEGIN ISOLATION LEVEL REPEATABLE READ; $CONTENTS");
await($primary, 'backend_xmin IS NOT NULL FROM pg_stat_replication');
sql($primary, "SELECT pg_create_logical_replication_slot('changes', 'pgoutput')");
sql($primary, <<~'SQL');
	DELETE FROM t WHERE p < 5;
	SELECT clustore.compact('t');
	INSERT INTO ordinary VALUES (1);
	SQL
$primary->wait_for_catchup($standby);
is($reader->query_safe($CONTENTS), $at_target, "a standby's snapshot outlasts a compaction");
$reader->quit;

sql($primary, single_commits('t', 8001, 9100));
ok( await_status($primary, 't', 'staged_rows < 1024 AND last_error IS NULL'),
	'the worker is not hindered by a publication of all tables');
is(sql($primary, <<~'SQL'), 't', 'whose changes can be decoded');
	SELECT bool_or(position('ordinary' IN data) > 0)
	FROM pg_logical_slot_get_binary_changes('changes', NULL, NULL,
	  'proto_version', '1', 'publication_names', 'everything')
	SQL

later_write_wins($primary, 'before a failover');
my $at_end = sql($primary, $CONTENTS);
my $last_segment = sql($primary, 'SELECT pg_walfile_name(pg_switch_wal())');
await($primary, "last_archived_wal >= '$last_segment' FROM pg_stat_archiver");
$primary->wait_for_catchup($standby);
$primary->stop('immediate');

my $survivor = $standby->background_psql('postgres');
is($survivor->query_safe($CONTENTS), $at_end, 'the standby has followed');
is(sql($standby, "SELECT count(*) FROM $WORKERS"), 0, 'with no worker of its own');
$standby->promote;
later_write_wins($standby, 'after a failover');
$survivor->query_safe(single_commits('t', 10_001, 11_100));
$survivor->quit;
ok(await_status($standby, 't', 'staged_rows < 1024'), 'once promoted, it flushes');
is(sql($standby, "SELECT clustore.compact('t'); $CONTENTS WHERE c < 10000; $FAULTS"),
	"\n$at_end\n0", 'and compacts');
$standby->stop;

my $restored = PostgreSQL::Test::Cluster->new('restored');
$restored->init_from_backup($primary, 'base', has_restoring => 1, standby => 0);
$restored->append_conf('postgresql.conf',
	"recovery_target_name = 'target'\nrecovery_target_action = promote\narchive_mode = off");
$restored->start;
await($restored, 'NOT pg_is_in_recovery()');
is(sql($restored, "$CONTENTS; $FAULTS"), "$at_target\n0", 'recovery stops at its target');
later_write_wins($restored, 'after recovery to a point in time');

done_testing();
