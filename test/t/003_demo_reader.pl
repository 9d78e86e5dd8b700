# The demo's reader takes CSV files as people and spreadsheets save them, or says what is wrong.
use v5.36;

use Encode qw(encode);
use List::Util qw(pairs);
use PostgreSQL::Test::Utils;
use Test::More;

my $PLAIN = "timestamp,value\n2026-01-31 23:59:00,-1.5\n2026-02-01 00:00:00,\n";
my $ROWS = "s\t2026-01-31 23:59:00\t-1.5\ns\t2026-02-01 00:00:00\t\\N";

# Returns the output and the errors.
sub read_series ($contents)
{
	my $folder = PostgreSQL::Test::Utils::tempdir;

	append_to_file("$folder/s.csv", $contents);
	return run_command([ $^X, 'test/demo/series.pl', $folder ]);
}

for my $form (
	pairs(
		plain => $PLAIN,
		'no header' => $PLAIN =~ s/.*\n//r,
		'other names' => $PLAIN =~ s/.*/Time,Reading/r,
		'Windows' => "\xEF\xBB\xBF" . $PLAIN =~ s/\n/\r\n/gr,
		'UTF-16' => encode('UTF-16', $PLAIN =~ tr/,/\t/r),
		'semicolons and empty rows' => $PLAIN =~ tr/,/;/r =~ s/\n/;;\n;;;\n/gr,
		'quotes' => $PLAIN =~ s/^(.*),(.*)$/"$1", "$2"/gmr,
		'columns exchanged' => $PLAIN =~ s/^(.*),(.*)$/$2,$1/gmr,
		'another column' => $PLAIN =~ s/^(.*),/$1,"a, b",/gmr))
{
	is_deeply([ read_series($form->[1]) ], [ $ROWS, '' ], $form->[0]);
}

for my $fault (
	pairs(
		'01/02/2026 00:00,1' => qr{line 4: "01/02/2026 00:00" is not a timestamp},
		'2026-02-30,1' => qr/line 4: "2026-02-30" is not a timestamp/,
		'2026-02-02;1,5' => qr/line 4: "1,5" is not a number/,
		'2026-02-02,1,5' => qr/line 4: expected 2 fields .* found 3/,
		'2026-02-02' => qr/line 4: expected 2 fields .* found 1/,
		'2026-02-02,1e999' => qr/line 4: "1e999" is out of range/))
{
	like((read_series("$PLAIN$fault->[0]\n"))[1], $fault->[1], $fault->[0]);
}
like((read_series("timestamp,value\n"))[1], qr/holds no \.csv file with rows/, 'no rows');

done_testing();
