# Writes figures, and the report's sections as Markdown.  A section has a title, a header, rows of
# text and perhaps notes.
package Bench::Report;
use v5.36;

use Exporter qw(import);
use Bench::Measure qw(median percentile);
use Bench::Server;

our @EXPORT_OK = qw(bytes commas duration figure spread);

sub commas ($integer)
{
	return $integer =~ s/(?<=\d)(?=(?:\d{3})+$)/,/gr;
}

# Three significant digits, or as near as reads well.
sub figure ($number)
{
	return commas(sprintf '%.0f', $number) if $number >= 99.95;
	return sprintf '%.2g', $number if $number < 0.1;
	return sprintf $number >= 9.995 ? '%.1f' : '%.2f', $number;
}

sub in_units ($number, $base, $unit, @larger)
{
	return $number >= $base
	  && @larger ? in_units($number / $base, $base, @larger) : figure($number) . " $unit";
}

sub duration ($seconds)
{
	return in_units($seconds * 1e9, 1000, qw(ns µs ms s));
}

sub bytes ($bytes)
{
	return in_units($bytes, 1024, qw(B kB MB GB));
}

# The median, and half the distance between the quartiles.
sub spread ($format, @values)
{
	my $median = median(@values);
	return $format->($median) if @values == 1;
	return sprintf '%s ±%.0f%%', $format->($median), 50 * (percentile(75, @values) - percentile(25, @values)) / $median;
}

sub table_row (@cells)
{
	return '| ' . join(' | ', @cells) . " |\n";
}

sub section ($section)
{
	my @header = $section->{header}->@*;
	return
		"\n## $section->{title}\n\n"
	  . table_row(@header)
	  . table_row('---', ('---:') x $#header)
	  . join('', map { table_row(@$_) } $section->{rows}->@*)
	  . join('', map { "\n$_\n" } ($section->{notes} // [])->@*);
}

sub markdown ($version, $options, @sections)
{
	my @cores = map { /^model name\s*:\s*(.*)/ } Bench::Server::read_lines('/proc/cpuinfo');
	my $machine = @cores ? @cores . " × $cores[0]" : 'an unknown processor';
	return <<~"TEXT" . join '', map { section($_) } @sections;
		# Benchmark

		PostgreSQL $version on $machine.
		Warm cache, no JIT, no parallel workers. Reads and single inserts are prepared statements from one
		client, pinned to its server's core. Peers' answers are checked equal. A figure is the median of
		$options->{repeat} interleaved rounds ($options->{loads} for COPY and under inserts), ± half the distance between their
		quartiles; × is times better than heap, in the median round.
		TEXT
}

1;
