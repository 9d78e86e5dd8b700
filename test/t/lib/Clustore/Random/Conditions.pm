# Random WHERE clauses over a random table.
package Clustore::Random::Conditions;
use v5.36;

use List::Util qw(min);
use Clustore::Random::Dice qw(between chance pick sample weighted);
use Clustore::Random::Table qw(literal names);

my @ORDERINGS = qw(< <= > >=);

# Options: "generic" makes parameters of the operands, and "never_null" keeps NULL out of them.
sub new ($class, $table, %options)
{
	return bless { table => $table, arguments => [], %options }, $class;
}

sub arguments ($self)
{
	return @{ $self->{arguments} };
}

# A constant, or something with its value that is not known until the scan starts.
sub operand ($self, $type, $value)
{
	my $constant = defined $value ? literal($type, $value) : "CAST(NULL AS $type)";

	return "CAST(\$@{[ push @{ $self->{arguments} }, $constant ]} AS $type)"
	  if $self->{generic} && chance(0.8);
	return weighted(
		18 => $constant,
		1 => "CAST((SELECT $constant) AS $type)",
		1 => "stable($constant)");
}

# Returns a type and a value that the column can be compared with.
sub comparand ($self, $column)
{
	my $type = $column->{type};
	my $name = $type->{name} =~ s/^word$/text/r;

	return ($name, undef) if !$self->{never_null} && chance(0.02);
	return ($name, pick(@{ $column->{values} })) if chance(0.8);

	my $value = pick($column->{values}[0], map { @{ $type->{$_} // [] } } qw(edges strangers));
	return $value =~ /^(.*)::([a-z]\w+)$/ ? ($2, $1) : ($name, $value);
}

sub value ($self, $column)
{
	return $self->operand($self->comparand($column));
}

sub own_value ($self, $column)
{
	return $self->operand($column->{type}{name}, pick(@{ $column->{values} }));
}

sub array ($self, $column)
{
	my $type = $column->{type}{name} =~ s/^word$/text/r;
	my @items = map { chance(0.03) ? 'NULL' : '"' . s/\\/\\\\/gr . '"' }
	  map { pick(@{ $column->{values} }, @{ $column->{type}{edges} // [] }) }
	  1 .. pick($self->{never_null} ? 1 : 0, 1, 2, 3, 5, 30);

	return $self->operand("$type\[]", '{' . join(',', @items) . '}');
}

sub equality ($self, $column)
{
	return sprintf pick('%s', 'NOT %s', '%s IS TRUE', '%s IS FALSE', '%s IS NOT TRUE'),
	  $column->{name}
	  if $column->{type}{name} eq 'bool' && chance(0.5);
	return "$column->{name} = " . $self->value($column);
}

sub list ($self, $column)
{
	my $name = $column->{name};

	return "$name = ANY (@{[ $self->array($column) ]})" if chance(0.4);
	return '(' . join(' OR ', map { $self->equality($column) } 1 .. 3) . ')' if chance(0.2);
	return "$name IN (" . join(', ', map { $self->own_value($column) } 1 .. between(2, 6)) . ')';
}

sub bound ($self, $column)
{
	my ($value, $operator) = ($self->value($column), pick(@ORDERINGS));

	$value .= ' COLLATE "' . pick('C', 'en-x-icu') . '"' if $column->{type}{is_text} && chance(0.1);
	return chance(0.8) ? "$column->{name} $operator $value" : "$value $operator $column->{name}";
}

sub range ($self, $column)
{
	my $values = $column->{values};
	my $low = int rand @$values;
	my @ends = map { $self->operand($column->{type}{name}, $values->[ min($_, $#$values) ]) } $low,
	  $low + int rand(1 + @$values / 2);

	return
		"$column->{name} "
	  . pick(('BETWEEN') x 4, 'NOT BETWEEN', 'BETWEEN SYMMETRIC')
	  . " $ends[0] AND $ends[1]";
}

sub ranges ($self, $column)
{
	return '(' . join(' OR ', map { $self->range($column) } 1 .. between(2, 3)) . ')';
}

sub pattern ($self, $column)
{
	my $start = substr pick(grep { !/[^ -~]/ } @{ $column->{values} }), 0, between(1, 3);
	my $name = $column->{name};

	return "starts_with($name, @{[ $self->operand('text', $start) ]})" if chance(0.15);
	return "$name ^@ " . $self->operand('text', $start) if chance(0.15);
	$start =~ s/([\\%_])/\\$1/g;
	return "$name LIKE " . $self->operand('text', $start . pick('%', '%', '%%', '_', '%1', ''));
}

sub null_test ($self, $column)
{
	return "$column->{name} IS " . pick('NULL', 'NOT NULL');
}

sub oddity ($self, $column)
{
	my $name = $column->{name};

	return "$name <> " . $self->value($column) if chance(0.4);
	return "$name IS DISTINCT FROM " . $self->own_value($column) if chance(0.2);
	return
	  "$name @{[ pick(@ORDERINGS, '<>', '<>', '=') ]} @{[ pick('ANY', 'ALL') ]} ("
	  . $self->array($column) . ')';
}

sub test ($self, $column)
{
	my $method = weighted(
		3 => 'equality',
		3 => 'list',
		6 => 'bound',
		3 => 'range',
		2 => 'ranges',
		2 => 'oddity',
		1 => 'null_test',
		$column->{type}{is_text} ? (4 => 'pattern') : ());

	return $column->{type}{is_opaque} ? $self->null_test($column) : $self->$method($column);
}

sub row_test ($self, @columns)
{
	my $row = sub ($method) {
		'(' . join(', ', map { $self->$method($_) } @columns) . ')';
	};

	return "(@{[ names(@columns) ]}) @{[ pick(@ORDERINGS) ]} " . $row->('value') if chance(0.7);
	return "(@{[ names(@columns) ]}) IN (" . join(', ', map { $row->('own_value') } 1 .. 8) . ')';
}

# Conditions that a seek can serve: lists for some leading columns, then any test of the next.
sub prefix ($self, @columns)
{
	my @listed = splice @columns, 0, between(0, scalar @columns);
	my @tests = map { chance(0.6) ? $self->equality($_) : $self->list($_) } @listed;

	return @tests if !@columns || chance(0.2);
	return (@tests, $self->row_test(@columns)) if @columns > 1 && chance(0.4);
	return (@tests, map { $self->test($columns[0]) } 1 .. pick(1, 1, 2));
}

# Any nest of AND, OR and NOT.
sub tangle ($self, $depth, @columns)
{
	my @comparable = grep { !$_->{type}{is_opaque} } @columns;

	return $self->row_test(sample(between(2, 3), @comparable)) if @comparable > 1 && chance(0.15);
	return $self->test(pick(@columns)) if $depth == 0 || chance(0.3);
	return
		pick('', '', '', 'NOT ') . '('
	  . join(pick(' OR ', ' OR ', ' AND '), map { $self->tangle($depth - 1, @columns) } 1 .. 2)
	  . ')';
}

sub partitions ($self)
{
	my @columns = $self->{table}->partition;

	return map { $self->equality($_) } @columns if chance(0.3);
	return chance(0.6) ? $self->prefix(@columns) : ();
}

# Conditions on nothing but clustering and regular columns.
sub rows ($self)
{
	my $table = $self->{table};
	my @tests = chance(0.7) ? $self->prefix($table->clustering) : ();

	push @tests, $self->test(pick($table->clustering, $table->regular)) if chance(0.3);
	return @tests;
}

sub conjunction (@tests)
{
	return @tests ? join ' AND ', @tests : 'true';
}

sub where ($self)
{
	my $table = $self->{table};

	return 'true' if chance(0.1);
	return $self->tangle(3, chance(0.7) ? $table->key : $table->columns) if chance(0.15);
	return '(' . join(' OR ', map { conjunction($self->partitions, $self->rows) } 1 .. 2) . ')'
	  if chance(0.1);
	return conjunction($self->partitions, $self->rows,
		chance(0.15) ? $self->test(pick($table->statics, $table->regular)) : ());
}

1;
