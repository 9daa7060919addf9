"""Names in an automaton that are so near to others that they cannot be what was meant."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import takewhile
from operator import eq

from cka.core.commands import is_command
from cka.core.terms import Op, Term, action, postorder
from cka.language import syntax
from cka.language.elaboration.families.patterns import HOLE, shape_of
from cka.language.elaboration.scope import Scope
from cka.language.source import SourceError
from cka.language.spelling import letters

_MOST_EDITS = 2
_SHORTEST = 4  # characters
_FEWEST_LETTERS = 3  # so that `a_10` is not taken for `b_10`


def require_no_misspelt_part(term: Term, place: syntax.Node, scope: Scope) -> None:
    """A misspelt thread or resource would otherwise be read as one new action."""
    for sub in postorder([term], lambda each: each.args if each.op & (Op.PAR | Op.PPOWER) else ()):
        if sub.op != Op.ACTION or is_command(sub) or scope.terms.has(name := sub.label):
            continue
        if hint := definition_hint(
            name, scope, lambda each: scope.terms.peek(each) not in (None, action(each))
        ):
            fix = f"If it is an action, write `{name}.1`"
            raise SourceError(place.start, f"`{name}` is not defined; {hint} {fix}")


def definition_hint(name: str, scope: Scope, may_be_meant: Callable[[str], bool]) -> str | None:
    """A sentence on the definition that the name nearly is."""
    # A file may have very many names, so only those that could be near are looked up.
    own, is_long = letters(name), _is_long(name)
    alike = scope.terms.index.lexicon.with_letters(
        lambda other: other.issuperset(HOLE) or (is_long and len(own - other) <= _MOST_EDITS)
    )
    defined = list(filter(may_be_meant, alike))
    stem, indices = _stem_and_indices(name)
    for pattern in defined:
        if HOLE in pattern and (family := _stem_and_indices(pattern))[0] == stem and family[1] != indices:
            wanted = "1 index" if family[1] == 1 else f"{family[1]} indices"
            return f"the family `{stem}` takes {wanted}, as in `{pattern.replace(HOLE, '1')}`."
    close = near_miss(name, (each for pattern in defined for each in _instances(pattern, name)))
    return close and f"did you mean `{close}`?"


def _stem_and_indices(name: str) -> tuple[str, int]:
    segments = shape_of(name).split("_")
    return "_".join(each for each in segments if each != HOLE), segments.count(HOLE)


def _instances(pattern: str, name: str) -> Iterator[str]:
    """Those that are nearest to the name: with its first numbers, and with its last."""
    holes = pattern.count(HOLE)
    if not holes:
        yield pattern
        return
    numbers = [each.lstrip("0") or "0" for each in re.findall("[0-9]+", name)]
    yield pattern.format(*numbers, *"1" * holes)
    yield pattern.format(*[*"1" * holes, *numbers][-holes:])


def near_miss(name: str, known: Iterable[str]) -> str | None:
    """The nearest name within two edits. A short name is near to too many."""
    if not _is_long(name):
        return None
    close = [each for each in known if each != name and within_edits(name, each, _MOST_EDITS)]
    return min(close, key=lambda each: not within_edits(name, each, 1), default=None)


def _is_long(name: str) -> bool:
    return len(name) >= _SHORTEST and sum(map(str.isalpha, name)) >= _FEWEST_LETTERS


def within_edits(one: str, other: str, edits: int) -> bool:
    """An edit adds, drops or changes a character, or swaps two neighbours."""
    if one == other:
        return True
    if not edits or abs(len(one) - len(other)) > edits:
        return False
    same = sum(takewhile(bool, map(eq, one, other)))
    one, other = one[same:], other[same:]
    rests = [(one[1:], other[1:]), (one[1:], other), (one, other[1:])]
    if one[:2] == other[:2][::-1]:
        rests.append((one[2:], other[2:]))
    return any(within_edits(*pair, edits - 1) for pair in rests)
