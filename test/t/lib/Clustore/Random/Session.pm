# A psql script that works on one random table and its twin, and the judge of what it prints.
package Clustore::Random::Session;
use v5.36;

use List::Util qw(first max);
use Clustore::Random::Conditions;
use Clustore::Random::Dice qw(between chance pick sample weighted);
use Clustore::Random::Queries qw(random_query total_order);
use Clustore::Random::Table qw(names);
use Clustore::Random::Types qw($TYPE_DEFINITIONS);
use Clustore::Random::Writes qw(random_write upsert);

# What a database needs before any script runs in it.
sub preparation ()
{
	return $TYPE_DEFINITIONS . <<~'SQL';
		CREATE FUNCTION stable(value anyelement) RETURNS anyelement
		  LANGUAGE plpgsql STABLE PARALLEL SAFE AS 'BEGIN RETURN value; END';
		SQL
}

# Printed before each answer.
my $MARK = '@@';

my @PLANNER_SWITCHES = map { "enable_$_" }
  qw(sort incremental_sort hashagg hashjoin mergejoin nestloop material memoize);
my @PARALLEL_COSTS = qw(parallel_setup_cost parallel_tuple_cost min_parallel_table_scan_size);

sub emit ($self, @statements)
{
	push @{ $self->{script} }, @statements;
	return;
}

# The two statements must print the same.
sub compare ($self, $ours, $twins, $ordered = 1)
{
	push @{ $self->{checks} }, { statement => $ours, ordered => $ordered };
	return $self->emit("\\echo $MARK", $ours, "\\echo $MARK", $twins);
}

sub compare_query ($self, $query, $ordered)
{
	return $self->compare((map { $query =~ s/\{table\}/$_/gr } qw(t twin)), $ordered);
}

sub query ($self)
{
	my $conditions = Clustore::Random::Conditions->new($self->{table}, generic => chance(0.25));
	my ($query, $ordered) = random_query($self->{table}, $conditions);
	my $arguments = join ', ', $conditions->arguments;

	return $self->compare_query("$query;", $ordered) if !$arguments;

	# A parameter that the query came to leave out still needs a type.
	my $types = join ', ', map { /AS (\S+)\)$/ } $conditions->arguments;
	return $self->compare_query(
		"PREPARE q ($types) AS $query; EXECUTE q ($arguments); DEALLOCATE q;", $ordered);
}

sub change ($self, @write)
{
	my ($ours, $twins) = @write ? @write : random_write($self->{table});

	return $self->emit($ours, $twins) if $ours =~ /^INSERT/;
	return $self->compare("$ours\n\\echo :ROW_COUNT", $twins);
}

sub upkeep ($self)
{
	my $function = weighted(5 => 'flush', 1 => 'compact');

	return $self->emit("SELECT clustore.$function('@{[ pick($self->{table}->stores) ]}') \\gset");
}

# A table's own chunks bring it back, and change nothing where it still is.
sub restore ($self)
{
	my $store = pick($self->{table}->stores);

	$self->emit(
		"CREATE TEMP TABLE chunks AS SELECT chunk, clustore.digest('$store') "
		  . "FROM clustore.export('$store') AS chunk;",
		chance(0.5) ? "TRUNCATE $store;" : (),
		"SELECT count(clustore.import('$store', chunk)) FROM chunks \\gset");
	$self->compare("SELECT clustore.digest('$store') FROM chunks;", 'SELECT digest FROM chunks;');
	return $self->emit('DROP TABLE chunks;');
}

# "savepoints" is how many there are, or undef outside a transaction block.
sub transaction ($self)
{
	my $depth = $self->{savepoints};
	my ($statement, $after) = @{
		!defined $depth
		? [ 'BEGIN' . pick('', '', ' ISOLATION LEVEL REPEATABLE READ'), 0 ]
		: weighted(
			2 => ['COMMIT'],
			1 => ['ROLLBACK'],
			3 => [ "SAVEPOINT s$depth", $depth + 1 ],
			map { (2 => [ "ROLLBACK TO s$_", $_ + 1 ], 1 => [ "RELEASE s$_", $_ ]) }
			  sample(1, 0 .. $depth - 1))
	};

	$self->{savepoints} = $after;
	return $self->emit("$statement;");
}

# A cursor keeps to its snapshot, whatever is written, flushed or compacted between its fetches.
sub cursor ($self)
{
	my $table = $self->{table};
	my $where = Clustore::Random::Conditions->new($table)->where;
	my $order = total_order($table);

	$self->transaction if !defined $self->{savepoints};
	$self->emit("DECLARE on_$_ CURSOR FOR SELECT @{[ names($table->columns) ]} FROM $_ "
		  . "WHERE $where ORDER BY $order;")
	  for qw(t twin);
	for my $count (sample(between(0, 2), 1, 3, 10), 'ALL')
	{
		$self->change;
		$self->upkeep if chance(0.5);
		$self->compare_query("FETCH $count FROM on_{table};", 1);
	}
	return $self->emit('CLOSE ALL;');
}

sub settings ($self)
{
	my %off = map { $_ => 1 } sample(pick(0, 0, 1, 2, 4), @PLANNER_SWITCHES);
	my $parallel = chance(0.03);    # starting workers takes far longer than any query here

	return $self->emit(
		join ' ',
		(map { "SET $_ = " . ($off{$_} ? 'off;' : 'on;') } @PLANNER_SWITCHES),
		(map { "SET $_ = " . ($parallel ? '0;' : 'DEFAULT;') } @PARALLEL_COSTS),
		"SET enable_partitionwise_aggregate = @{[ pick('on', 'off') ]};",
		"SET enable_partitionwise_join = @{[ pick('on', 'off') ]};",
		"SET work_mem = '@{[ pick('64kB', '4MB') ]}';",
		"SET clustore.write_buffer = '@{[ pick('64kB', '64MB') ]}';",
		"SET clustore.cache_size = '@{[ pick('0', '16kB', '8MB') ]}';",
		"SET timezone = '@{[ pick('UTC', 'America/New_York', 'Pacific/Apia') ]}';");
}

sub analyze ($self)
{
	return $self->emit('ANALYZE t;');
}

# An operation is a query or a write, each made on both sides, or a step of some other kind.
sub new ($class, $seed, $operations)
{
	srand $seed;

	my $table = Clustore::Random::Table->new;
	my $self = bless { table => $table, script => [], checks => [] }, $class;

	$self->emit(
		'SET client_min_messages = error; SET plan_cache_mode = force_generic_plan;',
		'DROP SCHEMA IF EXISTS seed CASCADE; CREATE SCHEMA seed; SET search_path = seed, public;',
		$table->definition);
	$self->change(upsert($table, $table->capacity)) for 1 .. pick(0, 1, 2, 3);
	for (1 .. $operations)
	{
		my $step = weighted(
			100 => 'query',
			60 => 'change',
			12 => 'upkeep',
			20 => 'transaction',
			2 => 'cursor',
			2 => 'restore',
			6 => 'settings',
			0.2 => 'analyze');
		$self->$step;
	}
	$self->emit('COMMIT;', map { "SELECT clustore.compact('$_') \\gset" } $table->stores);
	$self->compare_query("SELECT @{[ names($table->columns) ]} FROM {table};", 0);
	$self->emit("\\echo $MARK");
	return $self;
}

sub script ($self)
{
	return join "\n", @{ $self->{script} }, '';
}

sub difference ($check, @answers)
{
	my ($ours, $twins) = map { [ $check->{ordered} ? split /\n/ : sort split /\n/ ] } @answers;
	my $row = first { ($ours->[$_] // '') ne ($twins->[$_] // '') } 0 .. max($#$ours, $#$twins);

	return if !defined $row;
	return sprintf "%s\ngave %d rows, and its twin %d.  Row %d is\n%s\nand should be\n%s\n",
	  $check->{statement}, scalar @$ours, scalar @$twins, $row + 1,
	  map { $_->[$row] // 'absent' } $ours, $twins;
}

# Takes the script's unaligned output, and describes the first wrong answer, if there is one.
sub first_difference ($self, $output)
{
	my (undef, @answers) = split /^$MARK$/m, $output, -1;

	for my $check (@{ $self->{checks} })
	{
		return "no answer to $check->{statement}" if @answers < 2;

		# A row of one empty string must not pass for no row.
		my ($ours, $twins) = map { s/\A\n//r =~ s/^(?=.*\n)/> /gmr } splice @answers, 0, 2;
		my $difference = $ours ne $twins && difference($check, $ours, $twins);

		return $difference if $difference;
	}
	return;
}

1;
