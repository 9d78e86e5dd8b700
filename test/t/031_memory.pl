# A load stays within clustore.write_buffer, and a read's memory does not grow with the data.
use v5.36;

use Clustore::Node qw(start_node);
use Test::More;

plan skip_all => 'needs /proc' unless -r '/proc/self/status';

my $long = $ENV{CLUSTORE_LONG};
my $node = start_node('main',
	settings => [ "clustore.write_buffer = '8MB'", 'max_connections = 100', 'max_wal_size = 4GB' ]);

sub sql ($query)
{
	return $node->safe_psql('postgres', $query);
}

sql(<<~'SQL');
	CREATE FUNCTION peak() RETURNS int LANGUAGE sql
		RETURN substring(pg_read_file('/proc/self/status') FROM 'VmPeak:\s*(\d+)')::int;
	SQL

# By how many megabytes a statement makes a new backend grow.
sub growth ($statement)
{
	my @lines = split /\n/, sql("LOAD 'clustore_fdw'; SELECT peak(); $statement; SELECT peak()");
	my $megabytes = int(($lines[-1] - $lines[0]) / 1024);

	note "$megabytes MB: ", substr $statement, 0, 100;
	return $megabytes;
}

sub create_table ($name, $columns)
{
	return sql(<<~"SQL");
		CREATE FOREIGN TABLE $name (p int, c int, $columns) SERVER clustore
			OPTIONS (partition_key 'p', clustering_key 'c', auto_compact 'false')
		SQL
}

sub copy_from_perl ($table, $program)
{
	return "COPY $table FROM PROGRAM \$program\$ $^X -le '$program' \$program\$";
}

subtest 'values of 2 MB' => sub {
	my $count = $long ? 600 : 60;

	create_table('large', 'v text');
	cmp_ok(
		growth(
			copy_from_perl(
				'large', qq{print "1\\t\$_\\t", sprintf("%8d", \$_) x 2**18 for 1..$count})),
		'<', 32, 'COPY');
	cmp_ok(growth("SET maintenance_work_mem = '32MB'; SELECT clustore.compact('large')"),
		'<', 64, 'compaction');
	cmp_ok(growth('SELECT length(v) FROM large WHERE p = 1 ORDER BY c DESC'), '<', 64, 'reading');
	is(sql("SELECT count(*) FROM large WHERE v = repeat(lpad(c::text, 8), 262144)"),
		$count, 'the values');
};

subtest 'staged appends to one list' => sub {
	plan skip_all => 'in the long form only' unless $long;
	create_table('appended', "l text[] OPTIONS (collection 'list')");
	sql(    'INSERT INTO appended VALUES (1, 1);'
		  . "UPDATE appended SET l = l || repeat('x', 5000);" x 150);
	cmp_ok(growth("SELECT clustore.flush('appended')"), '<', 24, 'flush');
	is(sql('SELECT cardinality(l) FROM appended'), 150, 'the elements');
};

subtest 'the largest row' => sub {
	my $megabyte = "repeat('x', 1 << 20)";

	plan skip_all => 'in the long form only' unless $long;
	create_table('largest', 'a text, b text');
	my (undef, undef, $error) = $node->psql('postgres',
		"INSERT INTO largest VALUES (1, 1, 'a', 'b'), (1, 2, repeat($megabyte, 256), 'b')");
	like($error, qr/row size \d+ exceeds maximum 268435456/, 'a larger one is refused');
	sql("INSERT INTO largest VALUES (1, 3, repeat($megabyte, 255), 'b')");
	sql("SELECT clustore.compact('largest')");
	is(sql('SELECT c, octet_length(a) >> 20 FROM largest'), '3|255', 'it reads back, alone');
};

subtest 'a row that separate writes grow past that' => sub {
	my $value = "repeat(repeat('x', 1 << 20), 90)";
	my $columns = "a text NOT NULL, b text, s text OPTIONS (static 'true'), "
	  . "l text[] OPTIONS (collection 'list')";

	plan skip_all => 'in the long form only' unless $long;
	create_table($_, $columns) for qw(grown imported);
	sql("INSERT INTO grown VALUES (1, 1, 'a', $value, $value), (1, 2, 'b', NULL, $value)");
	sql("UPDATE grown SET l = l || array_fill(repeat('$_', 1 << 20), '{90}') WHERE c = 1")
	  for 1 .. 3;
	sql("SELECT clustore.compact('grown')");
	sql("INSERT INTO clustore.dump SELECT 'imported', clustore.export('grown')");
	is(sql(<<~'SQL'), "a|90|90|270\nb||90|", 'is imported');
		SELECT a, octet_length(b) >> 20, octet_length(s) >> 20, cardinality(l)
		FROM imported WHERE p = 1 ORDER BY c
		SQL
	is(sql("SELECT clustore.digest('grown') = clustore.digest('imported')"), 't', 'as it was');
};

subtest 'a row of a gigabyte' => sub {
	my @names = qw(a b d e f);
	my $SIZES = 'SELECT octet_length(a) >> 20, octet_length(f) >> 20 FROM giant';

	plan skip_all => 'in the long form only' unless $long;
	create_table('giant', join ', ', map { "$_ text" } @names);
	sql("INSERT INTO giant (p, c, $_) VALUES (1, 1, repeat(repeat('x', 1 << 20), 205))") for @names;
	sql("ALTER FOREIGN TABLE giant OPTIONS (compression_level '0')");

	my (undef, undef, $error) = $node->psql('postgres', "SELECT clustore.compact('giant')");
	like($error, qr/row of table "giant" has grown too large to compact/, 'is not compacted');
	is(sql($SIZES), '205|205', 'and not lost');
	sql('INSERT INTO giant (p, c, a, b, d, e) VALUES (1, 1, NULL, NULL, NULL, NULL)');
	sql("SELECT clustore.compact('giant')");
	is(sql($SIZES), '|205', 'once it has shrunk, it is');
};

subtest 'many children' => sub {
	my ($children, $rows) = $long ? (500, 5_000_000) : (50, 200_000);

	sql(<<~"SQL");
		CREATE TABLE parent (p int, c int, v text) PARTITION BY LIST (p);
		SELECT format('CREATE FOREIGN TABLE child_%s PARTITION OF parent FOR VALUES IN (%1\$s) SERVER clustore
		               OPTIONS (partition_key ''p'', clustering_key ''c'', auto_compact ''false'')', p)
		FROM generate_series(0, $children - 1) p \\gexec
		SQL
	cmp_ok(
		growth(
			copy_from_perl(
				'parent', qq{printf "%d\\t%d\\t%200d\\n", \$_ % $children, \$_, \$_ for 1..$rows})),
		'<',
		20 + $children / 10,
		'COPY');
	is( sql("SELECT count(DISTINCT tableoid), count(*) FROM parent WHERE v::int = c AND p = c % $children"
		),
		"$children|$rows",
		'the rows');
	is($node->psql('postgres', 'DROP TABLE parent'), 0, 'they can be dropped at once');
};

subtest 'ten times the rows' => sub {
	my $usual = $long ? 1_000_000 : 30_000;
	my @steps = (
		'INSERT INTO @ SELECT i % 10, i, md5(i::text) FROM (SELECT generate_series(1, #) i) s',
		q{SELECT clustore.compact('@')},
		'SELECT max(v) FROM (SELECT v FROM @ WHERE p = 3 ORDER BY c DESC OFFSET 0) s',
		'UPDATE @ SET v = upper(v) WHERE p < 5',
		'ALTER TABLE @ ADD d int DEFAULT 1 CHECK (d > 0)',
		'DELETE FROM @ WHERE c % 2 = 0',
		q{SELECT count(*) FROM clustore.verify('@')});

	create_table($_, 'v text') for qw(usual tenfold);
	for my $step (@steps)
	{
		my $small =
		  growth("SET clustore.write_buffer = '1MB'; $step" =~ s/@/usual/r =~ s/#/$usual/r);
		my $large =
		  growth("SET clustore.write_buffer = '1MB'; $step" =~ s/@/tenfold/r =~ s/#/$usual * 10/r);

		cmp_ok($large, '<=', $small + 12, $step);
	}
};

done_testing();
