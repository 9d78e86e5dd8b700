# A random clustore table "t", and its twin: the view "twin" of heap tables of rows and of statics.
# Sometimes "t" is the parent of two clustore tables instead.
#
# A column is a hash of its name, its type and the values that it may be given.  A row is a hash
# from column names to SQL.
package Clustore::Random::Table;
use v5.36;

use Exporter qw(import);
use List::Util qw(max uniq);
use Clustore::Random::Dice qw(between chance pick sample shuffled);
use Clustore::Random::Types qw(@KEY_TYPES @OTHER_TYPES);

our @EXPORT_OK = qw(literal names);

sub names (@columns)
{
	return join ', ', map { $_->{name} } @columns;
}

sub literal ($type, $value)
{
	return "CAST('$value' AS $type)";
}

sub make_column ($name, $type, $size)
{
	my @values = map { $type->{series}->($_) } 0 .. $size - 1;
	my $summable = $name =~ /^[sv]/ && $type->{sums};

	# A float's edges would make its sums depend on their order.
	push @values, sample(between(0, 2 + $size / 8), @{ $type->{edges} // [] })
	  if !$summable || $type->{name} !~ /float/;
	push @values, sample(1, qw(NaN Infinity))
	  if $summable && $type->{name} =~ /float/ && chance(0.3);
	return { name => $name, type => $type, values => [ uniq @values ], summable => $summable };
}

# Makes $count columns that have about $size combinations of values.
sub make_columns ($prefix, $count, $size, @types)
{
	return [ map { make_column("$prefix$_", pick(@types), max(2, int $size**(1 / $count))) }
		  1 .. $count ];
}

sub new ($class)
{
	my ($partitions, $rows) =
	  @{ chance(0.06) ? [ 2, 900 ] : pick([ 2, 100 ], [ 4, 40 ], [ 9, 12 ], [ 40, 4 ]) };

	# No series has more than a hundred values.
	my $depth = $rows > 100 ? 2 : pick(0, 1, 1, 1, 1, 2, 2, 2, 3);
	my $self = bless {
		is_parent => chance(0.15),
		capacity => $partitions * $rows,
		partition => make_columns('p', pick(1, 1, 1, 2, 2, 3), $partitions, @KEY_TYPES),
		clustering => make_columns('c', $depth, $rows, @KEY_TYPES),
		regular => [
			map { make_column("v$_", pick(@KEY_TYPES, @KEY_TYPES[ 0 .. 6 ], @OTHER_TYPES), 20) }
			  1 .. between(1, 3)
		]
	}, $class;

	$self->{statics} = make_columns('s', $self->clustering ? pick(0, 0, 1, 2) : 0, 9, @KEY_TYPES);
	$_->{descending} = chance(0.5) for $self->clustering;
	return $self;
}

sub is_parent ($self) { return $self->{is_parent} }
sub stores ($self) { return $self->is_parent ? qw(t0 t1) : 't' }
sub capacity ($self) { return $self->{capacity} }
sub partition ($self) { return @{ $self->{partition} } }
sub clustering ($self) { return @{ $self->{clustering} } }
sub statics ($self) { return @{ $self->{statics} } }
sub regular ($self) { return @{ $self->{regular} } }
sub key ($self) { return ($self->partition, $self->clustering) }
sub columns ($self) { return ($self->key, $self->statics, $self->regular) }

sub definitions (@columns)
{
	return join ', ', map {
		my $collation = $_->{type}{collation};
		"$_->{name} $_->{type}{name}"
		  . ($_->{options} // '')
		  . ($collation ? qq{ COLLATE "$collation"} : '')
	} @columns;
}

sub options ($self, $flipped)
{
	my $clustering = join ', ',
	  map { $_->{name} . (($_->{descending} xor $flipped) ? ' DESC' : '') } $self->clustering;

	return join ', ', "partition_key '@{[ names($self->partition) ]}'",
	  $clustering ? "clustering_key '$clustering'" : (),
	  "block_rows '@{[ $self->capacity > 1000 ? pick(30, 300, 1000) : pick(1, 2, 3, 7, 30, 1000) ]}'",
	  "compression_level '@{[ pick(0, 1) ]}'",
	  "gc_grace '@{[ pick('0', '1 hour') ]}'", "auto_compact 'false'";
}

sub twin_definition ($self)
{
	my ($partition, $key) = (names($self->partition), names($self->key));
	my $rows = "CREATE TABLE twin_rows (@{[ definitions($self->key, $self->regular) ]}, "
	  . "PRIMARY KEY ($key)) WITH (parallel_workers = 0);";

	return "$rows\nCREATE VIEW twin AS TABLE twin_rows;" if !$self->statics;
	return <<~"SQL";
		$rows
		CREATE TABLE twin_statics (@{[ definitions($self->partition, $self->statics) ]},
		  PRIMARY KEY ($partition));
		CREATE VIEW twin AS SELECT @{[ names($self->columns) ]} FROM twin_rows
		  FULL JOIN (SELECT * FROM twin_statics WHERE num_nonnulls(@{[ names($self->statics) ]}) > 0) s
		  USING ($partition) OFFSET 0;
		SQL
}

# Children have their columns in orders of their own, and may have the opposite clustering order.
sub store_definition ($self, $name)
{
	my @statics = map { +{ %$_, options => " OPTIONS (static 'true')" } } $self->statics;
	my $columns = definitions(shuffled($self->key, @statics, $self->regular));
	my $options = $self->options($name ne 't' && chance(0.3));

	return "CREATE FOREIGN TABLE $name ($columns)\n  SERVER clustore OPTIONS ($options);";
}

sub parent_definition ($self)
{
	return "CREATE TABLE t (@{[ definitions($self->columns) ]}) PARTITION BY HASH (p1);",
	  map { "ALTER TABLE t ATTACH PARTITION t$_ FOR VALUES WITH (MODULUS 2, REMAINDER $_);" } 0, 1;
}

sub definition ($self)
{
	return join "\n", (map { $self->store_definition($_) } $self->stores),
	  $self->is_parent ? $self->parent_definition : (), $self->twin_definition;
}

1;
