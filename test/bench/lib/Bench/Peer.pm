# The ways of storing a dataset.  Each peer has a database of its own name, so that the text of a
# query is the same for all, and no peer's planner hooks run for another.
package Bench::Peer;
use v5.36;

use Time::HiRes qw(sleep time);
use Bench::Server qw(progress sql timed value);

# Longer than the worker waits after a burst of writes.
my $QUIET_SECONDS = 3;

my @NAMES = qw(heap clustered timescale clustore compacted);

# create makes the empty table; finish is what follows COPY; size is a query.
my %PEERS = (
	heap => { label => 'Heap', create => \&heap_table, size => \&heap_size },
	clustered => {
		label => 'Heap, CLUSTER',
		create => \&heap_table,
		finish => sub ($data) { "CLUSTER $data->{table} USING $data->{table}_pkey" },
		size => \&heap_size,
		copy_of => 'heap'
	},
	timescale => {
		label => 'TimescaleDB',
		create => \&hypertable,
		finish => sub ($data) { "SELECT compress_chunk(c) FROM show_chunks('$data->{table}') c" },
		size => sub ($data) { "SELECT hypertable_size('$data->{table}')" }
	},
	clustore => { label => 'clustore', create => \&clustore_table, size => \&clustore_size },
	compacted => {
		label => 'clustore, compacted',
		create => \&clustore_table,
		finish => sub ($data) { "SELECT clustore.compact('$data->{table}')" },
		size => \&clustore_size
	});

sub available ()
{
	my $preloaded = value('postgres', 'SHOW shared_preload_libraries') // '';
	return grep { $_ ne 'timescale' || $preloaded =~ /timescaledb/ } @NAMES;
}

sub label ($peer)
{
	return $PEERS{$peer}{label};
}

sub heap_table ($data)
{
	return
	  "CREATE TABLE $data->{table} ($data->{columns}, PRIMARY KEY ($data->{key}, $data->{time}));";
}

sub heap_size ($data)
{
	return "SELECT pg_total_relation_size('$data->{table}')";
}

# One chunk holds all the data, which is when it compresses and reads best.
sub hypertable ($data)
{
	return 'CREATE EXTENSION timescaledb;' . heap_table($data) . <<~"SQL";
		SELECT create_hypertable('$data->{table}', '$data->{time}',
		  chunk_time_interval => interval '36500 days', create_default_indexes => false);
		ALTER TABLE $data->{table} SET (timescaledb.compress,
		  timescaledb.compress_segmentby = '$data->{key}',
		  timescaledb.compress_orderby = '$data->{time} DESC');
		SQL
}

sub clustore_table ($data, $options = '')
{
	return <<~"SQL";
		CREATE EXTENSION IF NOT EXISTS clustore_fdw;
		CREATE FOREIGN TABLE $data->{table} ($data->{columns}) SERVER clustore
		  OPTIONS (partition_key '$data->{key}', clustering_key '$data->{time} DESC' $options);
		SQL
}

# The catalog is asked, so that the figure does not rest on the extension's own word.
sub clustore_size ($)
{
	return q{SELECT sum(pg_total_relation_size(oid)) FROM pg_class
	         WHERE relnamespace = 'clustore_data'::regnamespace AND relkind = 'r' AND relname ~ '_\d+$'};
}

sub size ($peer, $data)
{
	return value($peer, $PEERS{$peer}{size}->($data));
}

sub new_database ($name, $template = 'template1')
{
	sql('postgres', <<~"SQL");
		DROP DATABASE IF EXISTS $name WITH (FORCE);
		CREATE DATABASE $name TEMPLATE $template STRATEGY file_copy;
		SQL
	return;
}

# A database with one empty clustore table, which nothing compacts unless asked.
sub new_manual_database ($name, $data)
{
	new_database($name);
	sql($name, clustore_table($data, q{, auto_compact 'false'}));
	return;
}

# Waits for clustore's worker to finish.
sub await_worker ($database)
{
	my $workers = q{SELECT count(*) FROM pg_stat_activity
	                WHERE datname = current_database() AND backend_type ~* 'clustore'};
	my $start = my $last_seen = time;
	while (time < $last_seen + $QUIET_SECONDS)
	{
		die "the worker in database $database is still busy after ten minutes\n"
		  if time > $start + 600;
		sleep 0.1;
		$last_seen = time if value($database, $workers);
	}
	return;
}

# Loads a dataset into a new database.  Returns the seconds of COPY and those of what follows it.
# A peer that starts as a copy of one in %$loaded takes that one's files, and its time for COPY.
sub load ($name, $data, $loaded)
{
	my $peer = $PEERS{$name};
	my $copy = $peer->{copy_of} && $loaded->{ $peer->{copy_of} };
	progress("loading $data->{table} into $peer->{label}");
	if ($copy)
	{
		new_database($name, $peer->{copy_of});
	}
	else
	{
		new_database($name);
		sql($name, $peer->{create}->($data) . 'CHECKPOINT');
		$copy = $loaded->{$name} = timed($name, "COPY $data->{table} FROM '$data->{file}'");
	}
	my $finish = $peer->{finish} ? timed($name, $peer->{finish}->($data)) : 0;
	await_worker($name) if $peer->{create} == \&clustore_table;

	# What autovacuum would do soon.
	sql($name, 'VACUUM ANALYZE');
	return $copy, $finish;
}

1;
