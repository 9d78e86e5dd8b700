# Talks to the benchmark's server, through psql and pgbench.
package Bench::Server;
use v5.36;

use Exporter qw(import);
use IPC::Run qw(run start);

our @EXPORT_OK = qw(sql value try_sql timed scratch_file start_pgbench finish_pgbench
  read_latencies pinned with_peak_memory blocks_read progress);

my @PSQL = qw(psql --no-psqlrc --quiet --no-align --tuples-only --set=ON_ERROR_STOP=1);
my ($scratch, $postmaster, $cores);
my $clients = 0;

sub read_lines ($path)
{
	open my $file, '<', $path or die "$path: $!\n";
	chomp(my @lines = <$file>);
	close $file;
	return @lines;
}

sub write_file ($path, $text)
{
	open my $file, '>', $path or die "$path: $!\n";
	print {$file} $text;
	close $file or die "$path: $!\n";
	return;
}

sub attach ($sandbox)
{
	$scratch = $sandbox;
	($postmaster) = read_lines("$sandbox/data/postmaster.pid");
	($cores) = map { /^Cpus_allowed_list:\s*(\S+)/ } read_lines('/proc/self/status');
	return;
}

sub scratch_file ($name)
{
	return "$scratch/$name";
}

sub progress ($message)
{
	my $elapsed = time - $^T;
	printf {*STDERR} "[%d:%02d] %s\n", $elapsed / 60, $elapsed % 60, $message;
	return;
}

sub psql_command ($database, %variables)
{
	return [ @PSQL, $database, map { "--set=$_=$variables{$_}" } keys %variables ];
}

# Runs a script in a new session.  Returns its lines of output, and its error if it failed.
sub try_sql ($database, $script, %variables)
{
	my $ok = run psql_command($database, %variables), \$script, \my $out, \my $error;
	return [ split /\n/, $out ], $ok ? undef : $error || "psql failed\n";
}

sub sql ($database, $script, %variables)
{
	my ($lines, $error) = try_sql($database, $script, %variables);
	die "in database $database:\n$script\n$error" if $error;
	return @$lines;
}

sub value (@arguments)
{
	return (sql(@arguments))[-1];
}

# Runs one of the benchmark's SQL files, with its output going to $path.
sub generate ($script, $path, %variables)
{
	run psql_command('postgres', %variables), '<', "test/bench/$script", '>', $path
	  or die "$script failed\n";
	return;
}

# The seconds that the statements of $script take, after $before has run in the same session.
sub timed ($database, $script, $before = '')
{
	my $seconds = 0;
	$seconds += $_ / 1000
	  for map { /^Time: ([\d.]+) ms/ } sql($database, "$before;\n\\timing on\n$script");
	return $seconds;
}

# The seconds that a statement takes, and the bytes by which it grows a new backend at the peak.
# Shared memory is mapped before the statement starts, and so is not counted.
sub with_peak_memory ($database, $statement)
{
	my $status = q{SELECT substring(pg_read_file('/proc/self/status') FROM '%s:\s*\d+');};
	my $output = join "\n",
	  sql(
		$database, join "\n",
		"LOAD 'clustore_fdw';",
		sprintf($status, 'VmSize'),
		'\timing on', "$statement;", '\timing off', sprintf($status, 'VmPeak'));
	my ($before, $ms, $peak) = $output =~ /^VmSize:\s*(\d+).*^Time: ([\d.]+).*^VmPeak:\s*(\d+)/ms;
	return $ms / 1000, ($peak - $before) * 1024;
}

sub blocks_read ($database, $query)
{
	my @counts =
	  map { /"Blocks Read": (\d+)/ } sql($database, "EXPLAIN (ANALYZE, FORMAT JSON) $query");
	die "EXPLAIN shows no blocks for: $query\n" if !@counts;
	return $counts[0];
}

# Starts one client that runs the scripts as prepared statements, picking among them at random.
sub start_pgbench ($database, $scripts, @options)
{
	my $client = { log => scratch_file('client' . $clients++) };
	for my $i (keys @$scripts)
	{
		write_file("$client->{log}-$i.sql", $scripts->[$i]);
		push @options, "--file=$client->{log}-$i.sql";
	}
	my @command = (
		'pgbench', '--no-vacuum', '--protocol=prepared', "--random-seed=$clients",
		'--log', "--log-prefix=$client->{log}", @options, $database);
	$client->{harness} = start \@command, \undef, '>', '/dev/null', '2>', \$client->{error};
	return $client;
}

# Waits for a client, and returns for each of its scripts the seconds that every execution took.
sub finish_pgbench ($client)
{
	$client->{harness}->finish or die "pgbench failed:\n$client->{error}";
	my @latencies;
	for my $log (glob "$client->{log}.*")
	{
		for (read_lines($log))
		{
			my (undef, undef, $microseconds, $script) = split;
			push $latencies[$script]->@*, $microseconds / 1e6;
		}
		unlink $log;
	}
	return @latencies;
}

# Reads for a while in a new session.  The first fifth warms the session up, and is not returned.
sub read_latencies ($database, $scripts, @options)
{
	my @latencies = finish_pgbench(start_pgbench($database, $scripts, @options));
	splice @$_, 0, @$_ / 5 for @latencies;
	return @latencies;
}

sub set_affinity ($list)
{
	run [ 'taskset', '-pc', $list, $_ ], '>', '/dev/null'
	  or die "taskset failed\n"
	  for $postmaster, $$;
	return;
}

# Clients and backends that start within $code share one core, so that a round trip does not
# measure how long another core takes to wake.
sub pinned ($code)
{
	set_affinity($cores =~ /(\d+)$/);
	my @result = $code->();
	set_affinity($cores);
	return @result;
}

1;
