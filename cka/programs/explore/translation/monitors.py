"""The term of `follows` as a table that reads one shown action at a time.

A system has no steps of several actions. None are needed if the term cannot tell a step from its interleavings: that
is, wherever it allows every order of some actions, it allows them as a step too, with no fewer futures than after one
of those orders. A program that can take a step can take it in every order. So if some run fails, then one of single
moves does, and it has as many actions.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from cka.algebra.automata.subsets import Subsets
from cka.algebra.semantics.theories import has_only_words
from cka.core.terms import Term, action, sort_key
from cka.kernel.axioms import Theory
from cka.programs.explore.engines import Unsupported
from cka.programs.model.program import Program
from cka.search.reachability import Numbering

FAILED = 0  # the state after actions that begin no word
_MOST_ENTRIES = 200_000
_MOST_STEPS = 100_000
_Step = tuple[Term, ...]


class Monitor(NamedTuple):
    start: int
    size: int
    after: dict[str, tuple[int, ...]]  # for each shown action, the target from each state


def monitor_of(program: Program, term: Term, theory: Theory) -> Monitor:
    """Raises `Unsupported`."""
    performers = defaultdict[Term, set[int]](set)
    for move in program.moves:
        for party in move.parties if move.shown else ():
            performers[action(party.action or "")].add(party.thread)
    subsets = Subsets(term, theory)
    is_live = cache(subsets.begins_a_word)
    numbering = Numbering[int | None]([None])
    start = numbering.number(0 if is_live(0) else None)
    columns: dict[Term, list[int]] = {each: [] for each in performers}
    for subset in numbering.states:
        if len(numbering.states) * len(columns) > _MOST_ENTRIES:
            raise Unsupported("the term after `follows` has too many states for a table")
        for shown, column in columns.items():
            target = None if subset is None else subsets.after(subset, (shown,))
            column.append(numbering.number(target) if target is not None and is_live(target) else FAILED)
    if not has_only_words(theory):
        check = _StepCheck(program, performers, subsets)
        for subset in numbering.states:
            if subset is not None:
                check.require_interleavings(subset)
    return Monitor(start, len(numbering.states), {each.label: tuple(to) for each, to in columns.items()})


class _StepCheck:
    def __init__(self, program: Program, performers: dict[Term, set[int]], subsets: Subsets) -> None:
        self._program, self._performers, self._subsets = program, performers, subsets
        self._is_live = cache(subsets.begins_a_word)
        self._may_overlap = cache(self._have_separate_threads)
        self._tried = 0

    def require_interleavings(self, subset: int) -> None:
        """Steps grow by one action at a time. Each is kept with the states after its orders, if none of those fails."""
        subsets = self._subsets
        singles = {each: subsets.after(subset, (each,)) for each in sorted(self._performers, key=sort_key)}
        level: dict[_Step, set[int]] = {(each,): {to} for each, to in singles.items() if self._is_live(to)}
        allowed = [each for (each,) in level]
        while level:
            wider = {}
            for step in self._extensions(level, allowed):
                shorter = [(step[:at] + step[at + 1 :], last) for at, last in enumerate(step)]
                if all(rest in level for rest, _ in shorter):
                    ends = {subsets.after(end, (last,)) for rest, last in shorter for end in level[rest]}
                    if all(map(self._is_live, ends)):
                        futures = subsets.rests[subsets.after(subset, step)]
                        if not any(subsets.rests[end] <= futures for end in ends):
                            raise Unsupported("the term after `follows` tells a step from its interleavings")
                        wider[step] = ends
            level = wider

    def _extensions(self, level: dict[_Step, set[int]], allowed: list[Term]) -> Iterator[_Step]:
        """At least those that the threads can perform."""
        for step in level:
            counts = Counter(step)
            for last in allowed[allowed.index(step[-1]) :]:
                has_thread = counts[last] < len(self._performers[last])
                if has_thread and all(self._may_overlap(each, last) for each in counts):
                    self._tried += 1
                    if self._tried > _MOST_STEPS:
                        raise Unsupported("too many shown actions can happen at once; show fewer")
                    yield (*step, last)

    def _have_separate_threads(self, first: Term, second: Term) -> bool:
        above = self._program.ancestors
        return any(
            one not in above(other) and other not in above(one)
            for one in self._performers[first]
            for other in self._performers[second]
        )
