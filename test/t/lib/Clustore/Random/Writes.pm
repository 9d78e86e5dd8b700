# Random writes.  Each returns a statement for "t", and statements that do the same to its twin.
# Those for an UPDATE or a DELETE also select the number of rows that it should report.
package Clustore::Random::Writes;
use v5.36;

use Exporter qw(import);
use Clustore::Random::Conditions;
use Clustore::Random::Dice qw(chance pick sample some weighted);
use Clustore::Random::Table qw(names);

our @EXPORT_OK = qw(random_write upsert);

sub random_value ($column, $nulls = 0)
{
	return chance($nulls) ? 'NULL' : "'" . pick(@{ $column->{values} }) . "'";
}

sub values_list ($columns, @rows)
{
	my @names = map { $_->{name} } @$columns;

	return "(@{[ names(@$columns) ]}) VALUES " . join ', ',
	  map { '(' . join(', ', @$_{@names}) . ')' } @rows;
}

# Of two rows with one key, the later wins.
sub twin_upsert ($target, $key, $others, @rows)
{
	my @names = map { $_->{name} } @$key;
	my %seen;
	my @latest = grep { !$seen{ join "\0", @$_{@names} }++ } reverse @rows;
	my $assignments = join ', ', map { "$_->{name} = excluded.$_->{name}" } @$others;

	return
		"INSERT INTO $target "
	  . values_list([ @$key, @$others ], @latest)
	  . " ON CONFLICT (@{[ names(@$key) ]}) DO "
	  . (@$others ? "UPDATE SET $assignments;" : 'NOTHING;');
}

# Some upserts keep to one partition, or to neighbouring keys, so that runs do not all overlap.
sub narrowed ($column)
{
	my @values = @{ $column->{values} };
	my $first = int rand @values;

	return $column if chance(0.6);
	return { %$column, values => [ splice @values, $first, 1 + @values / 4 ] };
}

sub upsert ($table, $count = pick(1, 1, 2, 5, 20, 100))
{
	my @key = map { narrowed($_) } $table->key;
	my @regular = chance(0.6) ? $table->regular : sample(pick(0, 1, 2), $table->regular);
	my @statics = chance(0.3) ? some($table->statics) : ();
	my $nulls = pick(0, 0, 0.1, 0.5);
	my @rows = map {
		+{
			(map { $_->{name} => random_value($_) } @key),
			map { $_->{name} => random_value($_, $nulls) } @regular,
			@statics
		}
	} 1 .. $count;

	return (
		'INSERT INTO t ' . values_list([ @key, @regular, @statics ], @rows) . ';',
		twin_upsert('twin_rows', \@key, \@regular, @rows)
		  . (@statics ? twin_upsert('twin_statics', [ $table->partition ], \@statics, @rows) : ''));
}

sub upsert_statics ($table)
{
	my @statics = some($table->statics);
	my $row = { map { $_->{name} => random_value($_) } $table->partition, @statics };

	return (
		'INSERT INTO t ' . values_list([ $table->partition, @statics ], $row) . ';',
		twin_upsert('twin_statics', [ $table->partition ], \@statics, $row));
}

sub assignments ($row, @columns)
{
	return join ', ', map { "$_->{name} = $row->{ $_->{name} }" } @columns;
}

# Runs "changes" on the twin's tables; they find the rows that match in "hit".
sub twin_change ($where, @changes)
{
	return
		"WITH hit AS MATERIALIZED (SELECT * FROM twin WHERE $where)"
	  . join('', map { ", change$_ AS ($changes[$_])" } 0 .. $#changes)
	  . ' SELECT count(*) FROM hit;';
}

sub is_hit ($filter, @columns)
{
	return "(@{[ names(@columns) ]}) IN (SELECT @{[ names(@columns) ]} FROM hit WHERE $filter)";
}

sub update_of_rows ($table, $assignments)
{
	return "UPDATE twin_rows SET $assignments WHERE " . is_hit('true', $table->key);
}

sub update_of_statics ($table, $row, @statics)
{
	my $partition = names($table->partition);

	return
		"INSERT INTO twin_statics ($partition, @{[ names(@statics) ]}) "
	  . "SELECT *, @{[ join ', ', map { $row->{ $_->{name} } } @statics ]} "
	  . "FROM (SELECT DISTINCT $partition FROM hit) p "
	  . "ON CONFLICT ($partition) DO UPDATE SET @{[ assignments($row, @statics) ]}";
}

sub update ($table)
{
	my @statics = chance(0.4) ? some($table->statics) : ();
	my @regular = @statics && chance(0.5) ? () : some($table->regular);
	my $row = { map { $_->{name} => random_value($_, 0.2) } @statics, @regular };
	my $where = Clustore::Random::Conditions->new($table)->where;

	$where .= ' AND c1 IS NOT NULL' if @regular && $table->statics;
	return (
		"UPDATE t SET @{[ assignments($row, @statics, @regular) ]} WHERE $where;",
		twin_change(
			$where,
			@regular ? update_of_rows($table, assignments($row, @regular)) : (),
			@statics ? update_of_statics($table, $row, @statics) : ()));
}

sub has_key ($table, $row)
{
	return join ' AND ', map { assignments($row, $_) } $table->key;
}

# A row that moves brings its statics to a partition that it starts.
sub copy_of_statics ($table, $row)
{
	my ($partition, $statics) = (names($table->partition), names($table->statics));
	my $key = join ', ', map { $row->{ $_->{name} } } $table->partition;

	return
		"INSERT INTO twin_statics ($partition, $statics) SELECT $key, $statics FROM hit "
	  . "WHERE NOT EXISTS (SELECT FROM twin WHERE ($partition) = ($key)) "
	  . "ON CONFLICT ($partition) DO UPDATE SET ($statics) = (SELECT $statics FROM hit)";
}

# Gives one row another key, if that is free.
sub move ($table)
{
	my $column = pick($table->key);
	my $old = { map { $_->{name} => random_value($_) } $table->key };
	my $new = { %$old, $column->{name} => random_value($column) };
	my $where = has_key($table, $old)
	  . " AND NOT EXISTS (SELECT FROM twin_rows WHERE @{[ has_key($table, $new) ]})";

	return (
		"UPDATE t SET @{[ assignments($new, $column) ]} WHERE $where;",
		twin_change(
			$where,
			update_of_rows($table, assignments($new, $column)),
			$table->statics ? copy_of_statics($table, $new) : ()));
}

# Statics go if no clustering or regular column is named, or if they were all that the row showed.
sub delete_rows ($table)
{
	my $conditions = Clustore::Random::Conditions->new($table, never_null => 1);
	my @shared = chance(0.7) ? map { $conditions->equality($_) } $table->partition : ();
	my @own = map { $conditions->rows } 1 .. pick(1, 1, 2);

	@shared = $conditions->test(pick($table->partition, $table->statics)) if !@shared && !@own;

	my $where = join ' AND ', @shared, @own;
	my @changes = 'DELETE FROM twin_rows WHERE ' . is_hit('true', $table->key);

	push @changes,
	  'DELETE FROM twin_statics WHERE ' . is_hit(@own ? 'c1 IS NULL' : 'true', $table->partition)
	  if $table->statics;
	return ("DELETE FROM t WHERE $where;", twin_change($where, @changes));
}

sub random_write ($table)
{
	my $kind = weighted(
		12 => \&upsert,
		3 => \&update,
		$table->is_parent ? () : (1 => \&move),
		5 => \&delete_rows,
		$table->statics ? (2 => \&upsert_statics) : ());

	return $kind->($table);
}

1;
