# Random choices.  They all draw on rand(), so one call of srand() repeats them.
package Clustore::Random::Dice;
use v5.36;

use Exporter qw(import);
use List::Util qw(pairs sum);

our @EXPORT_OK = qw(between chance pick sample shuffled some weighted);

sub between ($low, $high)
{
	return $low + int rand($high - $low + 1);
}

sub chance ($probability)
{
	return rand() < $probability;
}

sub pick (@items)
{
	return $items[ rand @items ];
}

sub shuffled (@items)
{
	return map { splice @items, rand @items, 1 } 1 .. @items;
}

# Up to $count of the items, in any order.
sub sample ($count, @items)
{
	return map { @items ? splice @items, rand @items, 1 : () } 1 .. $count;
}

# At least one of the items, in their order.
sub some (@items)
{
	my @kept = grep { chance(0.5) } @items;
	return @kept || !@items ? @kept : pick(@items);
}

# Takes pairs of a weight and an item.
sub weighted (@choices)
{
	my $point = rand sum map { $_->[0] } pairs @choices;
	for my $choice (pairs @choices)
	{
		return $choice->[1] if ($point -= $choice->[0]) < 0;
	}
	return $choices[-1];
}

1;
