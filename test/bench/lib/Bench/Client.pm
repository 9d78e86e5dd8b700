# A pgbench session that runs one script in batches, and waits in between.  Keeping the session
# matters: a new backend takes a page fault for each shared buffer that it first touches, which
# would count against the peers that read the most pages.
package Bench::Client;
use v5.36;

use IPC::Run qw(start);
use List::Util qw(max min);
use Time::HiRes qw(CLOCK_MONOTONIC clock_gettime);
use Bench::Server qw(scratch_file);

# A prepared statement is planned anew for its first five executions.
my $PLANNED_EXECUTIONS = 6;

my $clients = 0;

sub new ($class, $database, $script, @options)
{
	my $self = bless { input => '', messages => '' }, $class;
	my $file = scratch_file('batches' . $clients++ . '.sql');
	Bench::Server::write_file($file, <<~"SCRIPT");
		\\if :left = 0
		\\setshell left echo waiting >&2 && read count && echo \$count
		\\else
		\\set left :left - 1
		$script;
		\\endif
		SCRIPT
	push @options, qw(--no-vacuum --protocol=prepared --random-seed=1 --time=86400 --define=left=0);
	$self->{harness} = start [ 'pgbench', @options, "--file=$file", $database ],
	  \$self->{input}, '>', '/dev/null', '2>', \$self->{messages};
	$self->wait_for_batch;
	$self->{overhead} = min(map { $self->run_batch(0) } 1 .. 3);
	return $self;
}

sub wait_for_batch ($self)
{
	until ($self->{messages} =~ s/waiting\n//)
	{
		die "pgbench failed:\n$self->{messages}" if !$self->{harness}->pumpable;
		$self->{harness}->pump;
	}
	return;
}

sub run_batch ($self, $count)
{
	my $start = clock_gettime(CLOCK_MONOTONIC);
	$self->{input} .= "$count\n";
	$self->wait_for_batch;
	return clock_gettime(CLOCK_MONOTONIC) - $start;
}

# The mean seconds of an execution, in one more batch.
sub measure ($self)
{
	return max(1e-9, $self->run_batch($self->{count}) - $self->{overhead}) / $self->{count};
}

# Warms the session up, and sizes its batches to take about $seconds.
sub calibrate ($self, $seconds)
{
	$self->{count} = 1;
	return if $self->measure > $seconds;

	$self->{count} = $PLANNED_EXECUTIONS;
	$self->{count} *= 4 while $self->measure * $self->{count} < $seconds / 4;
	$self->{count} = max(1, int($seconds / $self->measure));
	return;
}

# Runs a first batch of $count, as all that follow will be.
sub warm_up ($self, $count)
{
	$self->run_batch($self->{count} = $count);
	return;
}

# With no count to read, pgbench gives up and disconnects.
sub stop ($self)
{
	$self->{harness}->finish;
	return;
}

1;
