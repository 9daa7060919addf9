"""Which rules of a state can be enabled together, without testing every pair.

Rules are grouped by the places at which they ask for just one symbol. Two rules can overlap only if they ask for the
same symbols at the places that both test so, and between two groups the candidates are found by looking those up.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement

from cka.machines.model.machines import BLANK, Rule, Word

_FEW = 4  # so few rules are quicker to test in pairs than to group
_INPUT = -1  # the next input symbol, as one more row


def _needs(rule: Rule) -> dict[int, Word]:
    return dict(rule.tests) if rule.inputs is None else {**dict(rule.tests), _INPUT: rule.inputs}


def overlap(one: Rule, other: Rule) -> bool:
    both = {row: set(allowed) for row, allowed in _needs(one).items()}
    for row, allowed in _needs(other).items():
        both[row] = both[row].intersection(allowed) if row in both else set(allowed)
    for rule in (one, other):
        if rule.kind == "write" and rule.row in both:
            both[rule.row].discard(BLANK)
    return all(both.values())


def overlapping(rules: Sequence[Rule], numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Each pair of the numbered rules that overlaps, once."""
    pairs: Iterable[tuple[int, int]]
    pairs = combinations(numbers, 2) if len(numbers) <= _FEW else _candidates(rules, numbers)
    return ((one, other) for one, other in pairs if overlap(rules[one], rules[other]))


def _candidates(rules: Sequence[Rule], numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    needs = {
        number: {row: allowed[0] for row, allowed in _needs(rules[number]).items() if len(allowed) == 1}
        for number in numbers
    }
    groups: dict[frozenset[int], list[int]] = defaultdict(list)
    for number in numbers:
        groups[frozenset(needs[number])].append(number)
    for tested, other_tested in combinations_with_replacement(groups, 2):
        shared = list(tested & other_tested)
        asking: dict[Word, list[int]] = defaultdict(list)
        for number in groups[tested]:
            asking[tuple(needs[number][at] for at in shared)].append(number)
        for other in groups[other_tested]:
            for number in asking.get(tuple(needs[other][at] for at in shared), ()):
                if tested != other_tested or number < other:
                    yield number, other
