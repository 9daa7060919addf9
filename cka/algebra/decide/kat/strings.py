"""Compares the guarded strings of two terms, leaving out those that have a factor in some other terms."""

import re
from collections.abc import Sequence

from cka.algebra.decide.answers import Difference
from cka.algebra.decide.kat.automaton import Automaton
from cka.algebra.decide.kat.exclusions import Exclusions
from cka.algebra.decide.kat.ordering import ordered_tests
from cka.algebra.decide.kat.search import Run, Search
from cka.core.boolean import literal
from cka.core.fuel import Fuel
from cka.core.terms import Term, action, seq
from cka.kernel.axioms import Relation


def compare(
    relation: Relation, zeros: Sequence[Term], fuel: Fuel, mentioned: Sequence[Term] = ()
) -> Difference | None:
    """None if the relation follows from all the `zeros` being 0. A difference's atoms have the tests `mentioned` too."""
    left, right, exact = relation
    automaton = Automaton(ordered_tests([left, right, *zeros, *mentioned], zeros), fuel)
    search = Search(automaton, Exclusions(automaton, zeros, fuel), fuel)
    run = search.difference(automaton.start(left), automaton.start(right), exact)
    return None if run is None else Difference(_string(run, automaton.levels), run.side)


def _string(run: Run, levels: dict[str, int]) -> Term:
    tests = [(levels[name], literal(name), literal(name, False)) for name in sorted(levels, key=_natural)]
    letters: list[Term] = []
    for index, atom in enumerate(run.atoms):
        if index:
            letters.append(action(run.actions[index - 1]))
        letters += [holds if level in atom else fails for level, holds, fails in tests]
    return seq(*letters)


def _natural(name: str) -> tuple[str, str]:
    """Puts p2 before p10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name), name
