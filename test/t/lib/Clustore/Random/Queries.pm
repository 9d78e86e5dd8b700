# Random queries of every shape that can be pushed down, each with just one right answer.
#
# A shape takes a table and its conditions.  It returns a query of "{table}", and whether the order
# of the rows is part of the answer.
package Clustore::Random::Queries;
use v5.36;

use Exporter qw(import);
use Clustore::Random::Dice qw(between chance pick sample shuffled some weighted);
use Clustore::Random::Table qw(names);

our @EXPORT_OK = qw(random_query total_order);

# Mostly the stored order or its reverse, but sometimes just not.
sub sort_keys (@columns)
{
	my $reverse = chance(0.5);

	return map {
			$_->{name}
		  . ($_->{type}{is_text} && chance(0.1) ? ' COLLATE "' . pick('C', 'en-x-icu') . '"' : '')
		  . ((($_->{descending} xor $reverse) xor chance(0.05)) ? ' DESC' : '')
		  . (chance(0.1) ? pick(' NULLS FIRST', ' NULLS LAST') : '')
	} @columns;
}

sub leading (@columns)
{
	return @columns ? @columns[ 0 .. rand @columns ] : ();
}

# An order in which no two rows tie.
sub total_order ($table)
{
	my @partition = sort_keys($table->partition);
	my @clustering = sort_keys($table->clustering);

	return join ', ',
	  @{
		weighted(
			6 => [ @partition, @clustering ],
			3 => [ @clustering, @partition ],
			1 => [ shuffled(@partition, @clustering) ])
	  };
}

# An order that may have ties, and a select list that does not tell tied rows apart.
sub partial_order ($table)
{
	my @clustering = leading($table->clustering);
	my @partition =
	  @clustering ? @{ pick([], [], [ $table->partition ]) } : leading($table->partition);

	return (join(', ', sort_keys(@partition), sort_keys(@clustering)),
		names(@partition, @clustering));
}

sub any_order ($table)
{
	return chance(0.5)
	  ? partial_order($table)
	  : (total_order($table), names(some($table->columns)));
}

sub limit ($conditions)
{
	my $count = sub (@counts) { $conditions->operand('int8', pick(@counts)) };

	return join ' ', chance(0.9) ? 'LIMIT ' . $count->(undef, 0, 1, 1, 2, 3, 5, 10, 10, 50) : (),
	  chance(0.3) ? 'OFFSET ' . $count->(undef, 0, 1, 2, 7, 40) : ();
}

sub aggregates ($table, $conditions)
{
	my @calls = ('count(*)') x 3;

	for my $column ($table->columns)
	{
		push @calls, map { "$_($column->{name})" } 'count',
		  $column->{type}{no_extremes} ? () : qw(min max),
		  $column->{summable} ? qw(sum avg) x 2 : ();
	}
	push @calls, "count(DISTINCT @{[ pick($table->key, $table->statics)->{name} ]})";
	@calls = sample(between(1, 4), @calls);
	$calls[0] .= " FILTER (WHERE @{[ $conditions->test(pick($table->columns)) ]})" if chance(0.05);
	return join ', ', @calls;
}

sub source ($conditions)
{
	return '{table} WHERE ' . $conditions->where;
}

sub plain ($table, $conditions)
{
	return ("SELECT @{[ names(some($table->columns)) ]} FROM @{[ source($conditions) ]}", 0);
}

sub ordered ($table, $conditions)
{
	my ($order, $list) = any_order($table);
	my $limit = chance(0.7) ? limit($conditions) : '';

	return ("SELECT $list FROM @{[ source($conditions) ]} ORDER BY $order $limit", 1);
}

sub with_ties ($table, $conditions)
{
	my ($order) = partial_order($table);

	return (
		"SELECT @{[ names($table->columns) ]} FROM @{[ source($conditions) ]} ORDER BY $order "
		  . "FETCH FIRST @{[ between(1, 5) ]} ROWS WITH TIES",
		0);
}

sub unordered_limit ($table, $conditions)
{
	return (
		"SELECT count(*) FROM (SELECT @{[ names(some($table->columns)) ]} "
		  . "FROM @{[ source($conditions) ]} @{[ limit($conditions) ]}) q",
		0);
}

sub ungrouped ($table, $conditions)
{
	my $source = source($conditions);

	$source =
	  "(SELECT * FROM $source ORDER BY @{[ total_order($table) ]} @{[ limit($conditions) ]}) q"
	  if chance(0.2);
	return ("SELECT @{[ aggregates($table, $conditions) ]} FROM $source", 0);
}

sub extremes ($table, $conditions)
{
	my $column = chance(0.8) && ($table->clustering)[0] || ($table->partition)[0];
	my $calls = join ', ', map { "$_($column->{name})" } some(qw(min max));
	my $partition = names($table->partition);

	return ungrouped($table, $conditions) if $column->{type}{no_extremes};
	return ("SELECT $calls FROM @{[ source($conditions) ]}", 0) if chance(0.4);
	return ("SELECT $partition, $calls FROM @{[ source($conditions) ]} GROUP BY $partition", 0);
}

sub grouping_columns ($table)
{
	return $table->partition if chance(0.7);
	return (leading($table->key), sample(pick(0, 1), $table->statics));
}

# Adds an order, and perhaps a limit, to half of the queries that give one row for each group.
sub finish_groups ($query, $conditions, @group)
{
	return ($query, 0) if chance(0.5);
	return (
		"$query ORDER BY "
		  . join(', ', map { s/ COLLATE \S+//r } sort_keys(@group)) . ' '
		  . (chance(0.5) ? limit($conditions) : ''),
		1);
}

sub grouped ($table, $conditions)
{
	my @group = grouping_columns($table);
	my $having = chance(0.15) ? ' HAVING count(*) > ' . between(1, 4) : '';

	return finish_groups(
		"SELECT @{[ names(@group) ]}, @{[ aggregates($table, $conditions) ]} "
		  . "FROM @{[ source($conditions) ]} GROUP BY @{[ names(shuffled(@group)) ]}$having",
		$conditions, @group);
}

sub distinct ($table, $conditions)
{
	my @group = grouping_columns($table);

	return finish_groups("SELECT DISTINCT @{[ names(@group) ]} FROM @{[ source($conditions) ]}",
		$conditions, @group);
}

sub distinct_on ($table, $conditions)
{
	my @partition = map { s/ COLLATE \S+//r } sort_keys($table->partition);
	my $order = join ', ', @partition, sort_keys($table->clustering);
	my $on = names(chance(0.9) ? $table->partition : leading($table->partition));

	return (
		"SELECT DISTINCT ON ($on) @{[ names(some($table->columns)) ]} FROM @{[ source($conditions) ]} "
		  . "ORDER BY $order "
		  . (chance(0.3) ? limit($conditions) : ''),
		1);
}

sub numbered ($table, $conditions)
{
	my $function = pick(('row_number()') x 4, 'rank()', 'dense_rank()', 'count(*)');
	my @columns = $function eq 'row_number()' ? $table->clustering : leading($table->clustering);
	my $order = @columns ? 'ORDER BY ' . join ', ', sort_keys(@columns) : '';
	my $window = "OVER (PARTITION BY @{[ names(shuffled($table->partition)) ]} $order)";
	my $second = chance(0.1) ? ', count(*) OVER () AS total' : '';
	my $count = $conditions->operand(pick('int4', 'int8'), pick(-1, 0, 1, 1, 1, 2, 2, 3));
	my $outer = chance(0.15) ? ' AND ' . $conditions->test(pick($table->columns)) : '';

	return (
		"SELECT * FROM (SELECT @{[ names($table->columns) ]}, $function $window AS n$second "
		  . "FROM @{[ source($conditions) ]}) q WHERE n @{[ pick(qw(<= <= < = >)) ]} $count$outer",
		0);
}

sub appended ($table, $conditions)
{
	my ($order, $list) = partial_order($table);
	my $union = join ' UNION ALL ', map { "SELECT $list FROM " . source($conditions) } 1 .. 2;

	return ("SELECT * FROM ($union) q ORDER BY $order @{[ limit($conditions) ]}", 1);
}

# A few keys, as the relation "o" with the columns "op1", "oc1" and so on.
sub outer_keys ($table, $conditions)
{
	my $columns = join ', ', map { "o$_->{name}" } $table->key;
	my $row = sub {
		'(' . join(', ', map { $conditions->own_value($_) } $table->key) . ')';
	};

	return '(VALUES ' . join(', ', map { $row->() } 1 .. between(2, 5)) . ") o ($columns)"
	  if chance(0.5);
	return "(SELECT @{[ names($table->key) ]} FROM @{[ pick('twin', '{table}') ]} "
	  . "ORDER BY @{[ total_order($table) ]} LIMIT @{[ pick(3, 10) ]}) o ($columns)";
}

sub join_clause ($table, $conditions)
{
	my @joined = chance(0.6) ? ($table->partition, leading($table->clustering)) : some($table->key);
	my @tests = map { "$_->{name} = o$_->{name}" } @joined;

	$tests[-1] =~ s/=/pick(qw(< <= > >=))/e if chance(0.3);
	return join ' AND ', @tests, chance(0.4) ? $conditions->rows : ();
}

sub joined ($table, $conditions)
{
	my ($outer, $on) = (outer_keys($table, $conditions), join_clause($table, $conditions));
	my $list = names(some($table->columns));

	return ("SELECT o.*, $list FROM $outer @{[ pick('', 'LEFT') ]} JOIN {table} ON $on", 0)
	  if chance(0.7);
	return (
		"SELECT * FROM $outer WHERE @{[ pick('', 'NOT') ]} EXISTS (SELECT FROM {table} WHERE $on)",
		0);
}

sub lateral ($table, $conditions)
{
	my ($outer, $on) = (outer_keys($table, $conditions), join_clause($table, $conditions));
	my ($order, $list) = any_order($table);
	my $inner =
	  chance(0.7)
	  ? "SELECT $list FROM {table} WHERE $on ORDER BY $order @{[ limit($conditions) ]}"
	  : "SELECT @{[ aggregates($table, $conditions) ]} FROM {table} WHERE $on";

	return ("SELECT * FROM $outer LEFT JOIN LATERAL ($inner) q ON true", 0);
}

# A subquery that is run again for each outer row, with other keys and another limit.
sub correlated ($table, $conditions)
{
	my ($outer, $on) = (outer_keys($table, $conditions), join_clause($table, $conditions));
	my $limit = pick('ALL', 3, '(SELECT length(op1::text) % 4)');
	my $rows = "SELECT * FROM {table} WHERE $on ORDER BY @{[ total_order($table) ]} LIMIT $limit";

	return (
		"SELECT *, (SELECT ROW(@{[ aggregates($table, $conditions) ]}) FROM ($rows) q) FROM $outer",
		0);
}

sub locking ($table, $conditions)
{
	my ($query, $ordered) = ordered($table, $conditions);

	# The twin of a table with statics is an outer join, which cannot be locked.
	return ($query . ($table->statics ? '' : pick(' FOR UPDATE', ' FOR SHARE')), $ordered);
}

sub self_joined ($table, $conditions)
{
	my @sides = map { '(SELECT * FROM ' . source($conditions) . ") $_" } qw(a b);
	my $list = join ', ', map { "a.$_->{name}, b.$_->{name}" } some($table->columns);

	return (
		"SELECT $list FROM $sides[0] @{[ pick('', '', 'LEFT', 'FULL') ]} JOIN $sides[1] "
		  . "USING (@{[ names($table->key) ]})",
		0);
}

sub random_query ($table, $conditions)
{
	my $shape = weighted(
		5 => \&plain,
		8 => \&ordered,
		1 => \&with_ties,
		1 => \&unordered_limit,
		3 => \&ungrouped,
		2 => \&extremes,
		3 => \&grouped,
		1 => \&distinct,
		2 => \&distinct_on,
		2 => \&numbered,
		1 => \&appended,
		2 => \&joined,
		2 => \&lateral,
		1 => \&correlated,
		1 => \&locking,
		1 => \&self_joined);

	return $shape->($table, $conditions);
}

1;
