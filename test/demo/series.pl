#!/usr/bin/env perl
# Prints a folder of "timestamp,value" CSV files as (series, timestamp, value) rows for COPY.
# A series is named by its file's path.  Rows keep their order, repeated timestamps included.
use strict;
use warnings;

use Encode qw(decode encode);
use File::Find qw(find);
use File::Spec;
use List::Util qw(max);
use POSIX qw(DBL_MAX strftime);
use Time::Local qw(timegm_modern);

my $DATE = qr{(\d{4}) [-/] (\d\d?) [-/] (\d\d?)}xa;
my $TIME = qr{([01]?\d|2[0-3]) : [0-5]\d (?: : [0-5]\d (?: \.\d{1,9} )? )?}xa;
my $ZONE = qr{Z | UTC | [-+] (?: 0\d|1[0-4] ) (?: :? [0-5]\d )?}xa;
my $NUMBER = qr{[-+]? ( \d+\.?\d* | \.\d+ ) (?: [eE][-+]?\d+ )?}xa;
my $PLAIN_LAYOUT = [ 0, 1, 2 ];

# Hidden files are left out: editors and archivers keep their own data in them.
sub csv_files
{
	my ($folder) = @_;
	my @files;
	my $collect = sub {
		my $path = File::Spec->abs2rel($_, $folder);
		push @files, $path if $path =~ /\.csv\z/i && $path !~ m{(?:^|/)\.} && !-d;
	};
	find({ wanted => $collect, no_chdir => 1, follow => 1, follow_skip => 2 }, $folder);
	@files = sort @files;
	return @files;
}

sub read_lines
{
	my ($path) = @_;
	open my $file, '<:raw', $path or die "$path: $!\n";
	my $text = do { local $/ = undef; <$file> };
	close $file;

	$text = encode('UTF-8', decode('UTF-16', $text)) if $text =~ /\A(?:\xFF\xFE|\xFE\xFF)/;
	$text =~ s/\A\xEF\xBB\xBF//;
	die "$path: not a text file, or UTF-16 without a byte-order mark; save it as CSV in UTF-8\n"
	  if $text =~ /\0/;
	return split /\r*\n|\r/, $text;
}

# The first separator on a line is the line's, so that "1,5" after a semicolon stays one field.
sub split_fields
{
	my ($line) = @_;
	my ($separator) = $line =~ /([,;\t])/;
	my $outside_quotes = qr{(?= [^"]* (?: "[^"]*" [^"]* )* $ )}x;
	$separator //= ',';
	return map { s/^\s*("?)\s*(.*?)\s*\1\s*$/$2/r } split /$separator$outside_quotes/, $line, -1;
}

sub parse_timestamp
{
	my ($text) = @_;
	return strftime('%F %T+00', gmtime $text) if $text =~ /^\d{9,10}$/a;

	my ($year, $month, $day) = $text =~ /^$DATE(?:[T ]$TIME ?(?:$ZONE)?)?$/;
	return $text
	  if $year && $year > 0 && eval { timegm_modern(0, 0, 0, $day, $month - 1, $year); 1 };
	die qq{"$text" is not a timestamp; write it like 2026-01-31 23:59:00, or as Unix seconds\n};
}

sub parse_value
{
	my ($text) = @_;
	return '\N' if $text =~ m{^(?:|NA|N/A|NULL)$}i;
	return $text if $text =~ /^(?:NaN|[-+]?Inf(?:inity)?)$/i;

	my ($digits) = $text =~ /^$NUMBER$/ or die qq{"$text" is not a number; write it like -1234.5\n};
	die qq{"$text" is out of range\n} if abs $text > DBL_MAX || ($text == 0 && $digits != 0);
	return $text;
}

# If the fields are a header, returns where the timestamp and the value are, and how many fields a
# row has.  With the names "timestamp" and "value", they may be anywhere among other columns.
sub parse_header
{
	my @fields = @_;
	pop @fields while @fields > 2 && $fields[-1] eq '';
	my %place = map { lc $fields[$_] => $_ } 0 .. $#fields;
	return [ @place{qw(timestamp value)}, scalar @fields ]
	  if defined $place{timestamp} && defined $place{value};
	return @fields == 2 && !grep({ /^[-+.]?\d/ } @fields) ? $PLAIN_LAYOUT : undef;
}

sub parse_row
{
	my ($layout, @fields) = @_;
	my ($timestamp, $value, $count) = @$layout;
	pop @fields while @fields > $count && $fields[-1] eq '';
	die qq{expected $count fields with a "timestamp" and a "value", found } . @fields . "\n"
	  if @fields > $count || @fields <= max($timestamp, $value);
	return parse_timestamp($fields[$timestamp]), parse_value($fields[$value]);
}

# A file's name is any bytes; COPY takes UTF-8, with some characters escaped.
sub series_name
{
	my ($path) = @_;
	my $name = encode('UTF-8', decode('UTF-8', $path =~ s/\.csv\z//ir, Encode::FB_PERLQQ));
	return $name =~ s/([\\\t\r\n])/sprintf '\\%03o', ord $1/ger;
}

sub print_series
{
	my ($name, $path) = @_;
	my ($number, $rows, $layout) = (0, 0, $PLAIN_LAYOUT);
	for my $line (read_lines($path))
	{
		$number++;
		next if $line =~ /^[\s,;"]*$|^#/;
		my @fields = split_fields($line);
		if (my $header = $rows == 0 && parse_header(@fields))
		{
			$layout = $header;
			next;
		}

		my @row = eval { parse_row($layout, @fields) } or die "$path, line $number: $@";
		print join("\t", $name, @row), "\n";
		$rows++;
	}
	warn "$path has no rows\n" if $rows == 0;
	return $rows;
}

my $folder = shift // die "usage: $0 FOLDER\n";
die qq{"$folder" is not a folder\n} if !-d $folder;

my (%path_of, $rows);
for my $file (csv_files($folder))
{
	my ($name, $path) = (series_name($file), File::Spec->catfile($folder, $file));
	die "$path and $path_of{$name} would be one series; rename one of them\n" if $path_of{$name};
	$path_of{$name} = $path;
	$rows += print_series($name, $path);
}
die qq{"$folder" holds no .csv file with rows of "timestamp,value"\n} if !$rows;
close STDOUT or die "cannot write the rows: $!\n";
