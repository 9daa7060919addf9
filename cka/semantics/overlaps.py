"""Which rules of a state can be enabled together, without testing every pair.

Rules are grouped by the places that they test. Two rules can overlap only if they ask for the same symbols at the
places that both test, so between two groups the candidates are found by looking those symbols up.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement

from cka.model.machines import ANY, BLANK, Rule, Word

_FEW = 4  # so few rules are quicker to test in pairs than to group


def _needs(rule: Rule) -> Word:
    """What the rule asks of each row, and then of the next input symbol."""
    return (*rule.reads, rule.symbol)


def overlap(one: Rule, other: Rule) -> bool:
    needs = list(zip(_needs(one), _needs(other), strict=True))
    if any(rule.kind == "write" and BLANK in needs[rule.row] for rule in (one, other)):
        return False
    return all(a == b or ANY in (a, b) for a, b in needs)


def overlapping(rules: Sequence[Rule], numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Each pair of the numbered rules that overlaps, once."""
    pairs: Iterable[tuple[int, int]]
    pairs = combinations(numbers, 2) if len(numbers) <= _FEW else _candidates(rules, numbers)
    return ((one, other) for one, other in pairs if overlap(rules[one], rules[other]))


def _candidates(rules: Sequence[Rule], numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    needs = {number: _needs(rules[number]) for number in numbers}
    groups: dict[frozenset[int], list[int]] = defaultdict(list)
    for number in numbers:
        groups[frozenset(at for at, symbol in enumerate(needs[number]) if symbol != ANY)].append(number)
    for tested, other_tested in combinations_with_replacement(groups, 2):
        shared = list(tested & other_tested)
        asking: dict[Word, list[int]] = defaultdict(list)
        for number in groups[tested]:
            asking[tuple(needs[number][at] for at in shared)].append(number)
        for other in groups[other_tested]:
            for number in asking.get(tuple(needs[other][at] for at in shared), ()):
                if tested != other_tested or number < other:
                    yield number, other
