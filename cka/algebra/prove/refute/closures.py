"""Searches for a pomset of the left side that the hypotheses cannot rewrite into the right side.

The left side's pomsets are tried smallest first. Each is rewritten in every way, from the lower side of a hypothesis
to the upper. Where that side has several pomsets, one of them must stay outside the right side's closure. What is found
counts only once `semantics.closure` has confirmed it.
"""

from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

from cka.algebra.model.witnesses import PomsetWitness, Side
from cka.algebra.prove.refute.pomsets import describe, other_side, written_side
from cka.algebra.semantics.closure import Outside, flaw, inclusions
from cka.algebra.semantics.enumeration import Generators
from cka.algebra.semantics.membership import Language, is_member
from cka.algebra.semantics.occurrences import Occurrences, filled
from cka.algebra.semantics.shapes import event_range, events
from cka.core.claims import Statement
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.outcomes import Refuted
from cka.core.terms import Term, flat, show
from cka.kernel.axioms import Relation, Theory

_MOST_REPLACEMENTS = 32  # pomsets of a hypothesis's upper side
_MOST_GROWTH = 6  # events that rewriting may add to a pomset, and by which replacements may differ
_MOST_SHOWN = 8  # pomsets in a message


class Rewrite(NamedTuple):
    """One use of a hypothesis on a pomset. It has a result for each pomset of the hypothesis's upper side."""

    source: Term
    hypothesis: tuple[Term, Term]
    context: Term
    results: list[Term]


class ClosureSearch:
    def __init__(self, term: Term, hypotheses: Sequence[Relation], theory: Theory, fuel: Fuel) -> None:
        self._language = Language(term, theory, fuel)
        self._fuel = fuel
        self._rules = {
            (small, large): (Occurrences(small, theory, fuel), _smallest_pomsets(large, theory, fuel))
            for small, large in inclusions(hypotheses)
        }
        self._rewrites: dict[Term, list[Rewrite]] = {}
        self._given_up: set[Term] = set()  # in the closure, or too large to follow

    def outside(self, pomset: Term) -> Outside | None:
        """Evidence that the pomset is outside the term's closure, if some is found."""
        while pomset not in self._given_up:
            if reached := self._explore(pomset):
                return Outside(reached, [each for _, uppers in self._rules.values() for each in uppers])
        return None

    def rewrites(self, outside: Outside) -> list[Rewrite]:
        """All uses of the hypotheses on the pomsets of evidence that this search gave."""
        return [each for pomset in outside.pomsets for each in self._rewrites[pomset]]

    def _explore(self, start: Term) -> list[Term] | None:
        """All that one choice for each rewrite reaches. If a choice turns out wrong, that is noted for the next try."""
        sources: dict[Term, Term | None] = {start: None}
        pending, most = [start], events(start) + _MOST_GROWTH
        while pending:
            pomset = pending.pop()
            self._fuel.burn()
            if events(pomset) > most or not self._may_be_outside(pomset):
                self._given_up.add(pomset)
                source = sources[pomset]
                while source is not None and not self._may_be_outside(source):
                    self._given_up.add(source)
                    source = sources[source]
                return None
            for rewrite in self._rewrites[pomset]:
                if sources.keys().isdisjoint(rewrite.results):
                    choice = next(each for each in rewrite.results if each not in self._given_up)
                    sources[choice] = pomset
                    pending.append(choice)
        return list(sources)

    def _may_be_outside(self, pomset: Term) -> bool:
        if pomset not in self._rewrites:
            self._fuel.burn(events(pomset) ** 2 // 32)  # each way to divide a pomset builds terms of its size
            if self._language.has(pomset):
                return False
            rewrites = []
            for hypothesis, (occurrences, uppers) in self._rules.items():
                for context in occurrences.contexts(pomset):
                    self._fuel.burn(len(uppers) * (1 + pomset.size // 4))
                    results = [filled(context, each) for each in uppers]
                    rewrites.append(Rewrite(pomset, hypothesis, context, results))
            self._rewrites[pomset] = rewrites
        return not any(self._given_up.issuperset(each.results) for each in self._rewrites[pomset])


def _smallest_pomsets(term: Term, theory: Theory, fuel: Fuel) -> list[Term]:
    fewest, most = event_range(term)
    if fewest > most:
        return []
    generators = Generators(theory, fuel)
    sizes = range(int(fewest), int(min(most, fewest + _MOST_GROWTH)) + 1)
    return list(
        islice((each for size in sizes for each in generators.of(flat(term), size)), _MOST_REPLACEMENTS)
    )


def _candidates(goal: Relation, theory: Theory, fuel: Fuel) -> Iterator[tuple[Side, Term]]:
    """The pomsets of each side that must be below the other, smallest first."""
    generators = Generators(theory, fuel)
    sides: dict[Side, Term] = {"left": flat(goal.left)}
    if goal.exact:
        sides["right"] = flat(goal.right)
    ranges = [event_range(term) for term in sides.values()]
    for size in count():
        if all(size > most for _, most in ranges):
            return
        fuel.burn()
        yield from ((side, each) for side, term in sides.items() for each in generators.of(term, size))


def by_closure(
    goal: Relation, written: Statement, hypotheses: Sequence[Relation], theory: Theory, fuel: Fuel
) -> Refuted | None:
    """Searches until the fuel ends, or the pomsets do. No hypothesis may apply everywhere, as `1 <= x` does."""
    sides: dict[Side, Term] = {"left": goal.left, "right": goal.right}
    searches = {side: ClosureSearch(sides[other_side(side)], hypotheses, theory, fuel) for side in sides}
    for side, pomset in _candidates(goal, theory, fuel):
        if outside := searches[side].outside(pomset):
            if why := flaw(outside, sides[side], sides[other_side(side)], hypotheses, theory):
                raise InternalError(f"the counterexample {show(pomset, 200)} failed its re-check: {why}")
            return _refutation(outside.pomsets, searches[side].rewrites(outside), written_side(side, written))
    return None


def _refutation(pomsets: Sequence[Term], rewrites: Sequence[Rewrite], side: Side) -> Refuted:
    pomset, *others = pomsets
    lacking = f"the {other_side(side)} side"
    lines = [f"the {side} side has {describe(pomset)}, and {lacking} does not"]
    if others:
        lines.append(f"the hypotheses do not help: they lead only to these, which {lacking} lacks too")
        for result in others[:_MOST_SHOWN]:
            lines.append(f"  {_shown(result, next(each for each in rewrites if result in each.results))}")
        if len(others) > _MOST_SHOWN:
            lines.append(f"  and {len(others) - _MOST_SHOWN:,} more")
    else:
        lines.append("the hypotheses do not help: they lead to no other pomset")
    if any(len(each.results) > 1 for each in rewrites):
        lines.append(
            f"where a hypothesis gives several pomsets, {lacking} needs them all, so only one is followed"
        )
    return Refuted(PomsetWitness(show(pomset), side), "\n".join(lines))


def _shown(result: Term, rewrite: Rewrite) -> str:
    source, (small, large), context, _ = rewrite
    exchange = "" if is_member(source, filled(context, small), "pomset") else "exchange and "
    reason = f"{exchange}{show(small, 100)} <= {show(large, 100)}"
    return f"{show(result, 300)}    from {show(source, 300)}, by {reason}"
