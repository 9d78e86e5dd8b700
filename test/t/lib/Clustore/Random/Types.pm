# The column types of random tables, and their values.
#
#   series      the nth of a rising series of ordinary values
#   edges       awkward values, none of which equals another or one of the series
#   strangers   operands that are never stored: other spellings, or "value::type" of other types
#   sums        sums of the series are exact, and so the same in any order
#   no_extremes PostgreSQL has no min() and max() for it
package Clustore::Random::Types;
use v5.36;

use Exporter qw(import);
use POSIX qw(strftime);

our @EXPORT_OK = qw(@KEY_TYPES @OTHER_TYPES $TYPE_DEFINITIONS);

our $TYPE_DEFINITIONS = <<~"SQL";
	CREATE TYPE label AS ENUM (@{[ join ', ', map { "'l$_'" } 0 .. 99 ]});
	ALTER TYPE label ADD VALUE 'first' BEFORE 'l0';
	ALTER TYPE label ADD VALUE 'between' BEFORE 'l2';
	CREATE DOMAIN quantity AS int8;
	CREATE DOMAIN word AS varchar(20) COLLATE "C";
	SQL

# The series of times crosses the hour that New York's clocks repeat.
my $EPOCH = 1_762_041_600;

my @INTEGERS = qw(70000::int4 -70000::int4 3::int2 -2::int2 5::int8 32768::int4 2.5::numeric
  2147483648::int8 -9223372036854775808::int8 9223372036854775807::int8 4::float8);
my @FLOATS = qw(-0 -NaN 0.1::float4 0.1::float8 1.25::float4 1.25::float8 1e300::float8
  -1e300::float8 1e-300::float8 NaN::float4 NaN::float8 Infinity::float4 2::int4);
my @MOMENTS = (
	qw(2025-11-02::date 2025-11-03::date 5874897-12-31::date infinity::date -infinity::timestamp
	  infinity::timestamptz),
	map { ("2025-11-02 $_\::timestamp", "2025-11-02 $_+00::timestamptz") }
	  qw(00:00 01:30 04:00 05:30 06:00 06:30));
my @TEXTS =
  ('', ' ', 'a', 'a ', 'A', 'ab', 'a%', 'a_', 'a\\', 'B', 'k', 'é', '~', "\xF4\x8F\xBF\xBF");

sub integer_type ($name, @edges)
{
	return {
		name => $name,
		series => sub ($n) { $n - 3 },
		edges => [ 255, 256, -256, @edges ],
		strangers => \@INTEGERS,
		sums => 1
	};
}

sub float_type ($name, @edges)
{
	return {
		name => $name,
		series => sub ($n) { ($n - 3) / 4 },
		edges => [ qw(NaN Infinity -Infinity 0.1), @edges ],
		strangers => \@FLOATS,
		sums => 1
	};
}

sub moment_type ($name, $format, $step, @edges)
{
	return {
		name => $name,
		series => sub ($n) { strftime($format, gmtime $EPOCH + $n * $step) },
		edges => [ 'infinity', '-infinity', @edges ],
		strangers => \@MOMENTS
	};
}

sub text_type ($name, $collation = undef)
{
	return {
		name => $name,
		collation => $collation,
		series => sub ($n) { sprintf 'k%02d', $n },
		edges => \@TEXTS,
		strangers =>
		  [ 'k0', 'k01::varchar', 'k03 ::bpchar', 'a::text', $collation ? 'z' : 'k02::name' ],
		is_text => 1
	};
}

our @KEY_TYPES = (
	integer_type('int2', -32768, 32767),
	integer_type('int4', -2147483648, 2147483647),
	integer_type('int4', 65535),
	integer_type('int8', '-9223372036854775808', '9223372036854775807'),
	integer_type('quantity', '4294967296'),
	float_type('float4', qw(3.4028235e38 1e-45)),
	float_type('float8', qw(-1.7976931348623157e308 5e-324)),
	moment_type('date', '%F', 86_400, '4714-11-24 BC', '5874897-12-31', '1999-12-31'),
	moment_type('timestamp', '%F %T', 1800, '4714-11-24 00:00 BC', '294276-12-31 23:59:59.999999'),
	moment_type('timestamptz', '%F %T+00', 1800, '2000-01-01 00:00+00', '294276-12-31 23:59+00'),
	text_type('text'),
	text_type('text', 'C'),
	text_type('text', 'en-x-icu'),
	text_type('varchar'),
	text_type('word'),
	{
		name => 'char(4)',
		series => sub ($n) { sprintf 'k%02d', $n },
		edges => [ '', 'a', 'a b', "a\t", 'a!', 'é' ],
		strangers => [ 'a      ::bpchar', 'k01::text', 'k02 ::varchar', 'k03 ::text' ]
	},
	{
		name => 'numeric',
		series => sub ($n) { sprintf '%.2f', ($n - 3) / 4 },
		edges => [qw(NaN Infinity -Infinity 1e40 -1e40 1e-40 100 0.1 -0.251)],
		strangers => [qw(1 1.000 0 100.0 2::int4 0.5::float8)],
		sums => 1
	},
	{
		name => 'time',
		series => sub ($n) { strftime('%T', gmtime $n * 600) },
		edges => [qw(24:00 23:59:59.999999 00:00:00.000001)]
	},
	{
		name => 'bytea',
		series => sub ($n) { sprintf '\x01%02x', $n },
		edges => [ map { "\\x$_" } '', qw(00 0000 0001 00ff 01 ff ff00 ffff) ],
		no_extremes => 1
	},
	{
		name => 'uuid',
		series => sub ($n) { sprintf '%030x%02x', 1, $n },
		edges => [ '0' x 32, 'f' x 32, 'f' x 30 . '00', '8' . '0' x 31 ],
		no_extremes => 1
	},
	{
		name => 'inet',
		series => sub ($n) { "10.0.0.$n" },
		edges => [qw(0.0.0.0/0 10.0.0.0/8 10.0.0.1/8 10.0.0.1/31 255.255.255.255 ::1 ffff::/16)],
		strangers => [qw(10.0.0.0/8::cidr)]
	},
	{ name => 'label', series => sub ($n) { "l$n" }, edges => [qw(first between)] },
	{ name => 'bool', series => sub ($n) { $n ? 't' : 'f' }, no_extremes => 1 });

# Only NULL tests are made of these.
our @OTHER_TYPES = map { +{ %$_, is_opaque => 1, no_extremes => 1 } } (
	{ name => 'jsonb', series => sub ($n) { qq({"n": $n}) }, edges => ['null'] },
	{ name => 'int4[]', series => sub ($n) { "{$n,NULL}" }, edges => ['{}'] },
	{ name => 'interval', series => sub ($n) { "$n days" } },
	{ name => 'name', series => sub ($n) { "n$n" } },
	{ name => 'text', series => sub ($n) { "$n " x 150 } });

1;
