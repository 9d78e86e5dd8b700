# Draws a side-by-side section as bars of "times better than heap", on a logarithmic axis.
package Bench::Chart;
use v5.36;

use List::Util qw(max min);
use POSIX qw(ceil floor log2);
use Bench::Peer;
use Bench::Report qw(figure);

my %COLOUR =
  (clustered => '#9aa5b1', timescale => '#e69f00', clustore => '#0b5fa5', compacted => '#56b4e9');
my ($WIDTH, $LEFT, $RIGHT, $TOP, $BAR, $GAP) = (900, 350, 850, 84, 12, 14);

sub text ($x, $y, $content, $attributes = '')
{
	return sprintf qq{<text x="%.1f" y="%.1f" %s>%s</text>\n}, $x, $y, $attributes,
	  $content =~ tr/`//dr;
}

sub rectangle ($x, $y, $width, $height, $colour)
{
	return sprintf qq{<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"/>\n},
	  $x, $y, $width, $height, $colour;
}

sub legend (@peers)
{
	return map {
		my $x = 16 + 160 * $_;
		rectangle($x, 40, $BAR, $BAR, $COLOUR{ $peers[$_] }),
		  text($x + 18, 50, Bench::Peer::label($peers[$_]));
	} keys @peers;
}

sub grid_line ($x, $ratio, $height)
{
	return rectangle($x - 0.5, $TOP - 6, 1, $height - $TOP, $ratio == 1 ? '#333' : '#e3e3e3'),
	  text($x, $TOP - 12, $ratio == 1 ? 'heap' : $ratio < 1 ? '1/' . 1 / $ratio : "$ratio×",
		'text-anchor="middle"');
}

# A bar starts at heap's line, and its label stands to the right of both.
sub bar ($x_of, $y, $peer, $ratio)
{
	my ($from, $to) = sort { $a <=> $b } $x_of->(1), $x_of->($ratio);
	return rectangle($from, $y, max(1, $to - $from), $BAR - 1, $COLOUR{$peer}),
	  text($to + 4, $y + $BAR - 3, figure($ratio) . '×', 'font-size="10"');
}

sub svg ($section)
{
	my @groups = $section->{bars}->@*;
	my @peers = grep { $_ ne 'heap' } $section->{peers}->@*;
	my @powers = map { log2($_) } map { values $_->{ratios}->%* } @groups;
	my ($low, $high) = (floor(min(-1, @powers)), ceil(max(1, @powers)));
	my $x_of = sub ($ratio) { $LEFT + ($RIGHT - $LEFT) * (log2($ratio) - $low) / ($high - $low) };
	my $pitch = @peers * $BAR + $GAP;
	my $height = $TOP + @groups * $pitch;

	my @parts = (
		rectangle(0, 0, $WIDTH, $height, '#fff'),
		text(
			16, 26,
			"$section->{title}. Times better than heap with a primary key",
			'font-size="15" font-weight="bold"'),
		legend(@peers),
		map { grid_line($x_of->(2**$_), 2**$_, $height) } $low .. $high);

	for my $i (keys @groups)
	{
		my $y = $TOP + $i * $pitch;
		push @parts,
		  text($LEFT - 12, $y + @peers * $BAR / 2 + 3, $groups[$i]{title}, 'text-anchor="end"'),
		  map { bar($x_of, $y + $_ * $BAR, $peers[$_], $groups[$i]{ratios}{ $peers[$_] }) }
		  keys @peers;
	}
	return
		qq{<svg xmlns="http://www.w3.org/2000/svg" width="$WIDTH" height="$height" }
	  . qq{viewBox="0 0 $WIDTH $height" font-family="sans-serif" font-size="12" fill="#222">\n}
	  . join('', @parts)
	  . "</svg>\n";
}

1;
