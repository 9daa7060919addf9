"""How many nodes a family will expand to, found from its ranges alone, so that one that is too large is refused at once.

Rounds that must all be of one size are counted by multiplying. The others are added up, until the total is too much.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cka.core.terms import postorder
from cka.core.terms.recursion import Walk, recurse
from cka.language import syntax
from cka.language.elaboration.families.numbers import Numbers, evaluate, names_in
from cka.language.source import SourceError

Repeated = syntax.Family | syntax.ForBlock
COST_OF_A_REPEAT = 20  # of a declaration in a `for`, beyond its nodes, against the limit on expansions


class _Round(NamedTuple):
    """One round of a family's last range."""

    nodes: int  # outside its inner families
    inner: list[Repeated]
    bounds_use: frozenset[str]  # the names in the ranges of this family, and of those inside it


_Task = tuple[Repeated, int, Numbers]  # a family, from one of its ranges on


class SizeEstimate:
    def __init__(self) -> None:
        self._rounds: dict[Repeated, _Round] = {}
        self._families: dict[syntax.Node, list[Repeated]] = {}

    def families_in(self, body: syntax.Node) -> list[Repeated]:
        """The outermost ones."""
        if body not in self._families:
            self._families[body] = [node for node in postorder([body], _below) if isinstance(node, Repeated)]
        return self._families[body]

    def size(self, family: Repeated, numbers: Numbers, most: int) -> int:
        """A lower bound, which leaves out the definitions that are used. Counting stops once it is over `most`."""
        rounds = self._rounds
        recurse(family, _round, rounds)

        def count(task: _Task) -> Walk[_Task, int]:
            family, at, numbers = task
            if at == len(family.ranges):
                total = rounds[family].nodes
                for inner in rounds[family].inner:
                    total += yield inner, 0, numbers
                return total
            over, total = family.ranges[at], 0
            try:
                low, high = evaluate(over.low, numbers), evaluate(over.high, numbers)
            except SourceError:  # reported when the family is written out
                return 0
            if high - low >= most:
                return high - low + 1
            if over.filter:  # each round costs at least its test
                return max(high - low + 1, 0)
            alike = over.variable not in rounds[family].bounds_use
            for value in range(low, high + 1):
                size = max((yield family, at + 1, numbers.with_index(over.variable, value)), 1)
                if alike:
                    return size * (high - low + 1)
                total += size
                if total > most:
                    break
            return total

        return recurse((family, 0, numbers), count)


def nodes_outside_families(written: syntax.Node) -> int:
    return sum(not isinstance(node, Repeated | syntax.Listed) for node in postorder([written], _below))


def _below(node: syntax.Node) -> Sequence[syntax.Node]:
    return [] if isinstance(node, Repeated | syntax.ParametricLet) else syntax.parts(node)


def _round(family: Repeated) -> Walk[Repeated, _Round]:
    items: list[syntax.Node] = [*(family.items if isinstance(family, syntax.Family) else family.body)]
    nodes = [
        node for node in postorder(items, _below) if not isinstance(node, syntax.Template | syntax.Listed)
    ]
    inner = [node for node in nodes if isinstance(node, Repeated)]
    bounds = [bound for each in family.ranges for bound in (each.low, each.high)]
    names = frozenset(name for bound in bounds for name, _ in names_in(bound.text))
    for each in inner:
        names |= (yield each).bounds_use
    repeats = len(family.body) if isinstance(family, syntax.ForBlock) else 0
    return _Round(len(nodes) - len(inner) + COST_OF_A_REPEAT * repeats, inner, names)
