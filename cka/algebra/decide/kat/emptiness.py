"""Whether terms have a run, under hypotheses.

This is reachability in a term's automaton beside what the hypotheses rule out. It builds no guarded string, since
one has a value for every test after every action, and so may be quadratic in the claim.
"""

from collections.abc import Sequence

from cka.algebra.decide.kat.automaton import Automaton, State
from cka.algebra.decide.kat.diagrams import NONE, Atoms
from cka.algebra.decide.kat.exclusions import Exclusions, Monitor
from cka.algebra.decide.kat.hypotheses import eliminated
from cka.algebra.decide.kat.ordering import ordered_tests
from cka.core.fuel import Fuel
from cka.core.terms import Term
from cka.kernel.axioms import Relation


def empty_among(terms: Sequence[Term], given: Sequence[Relation]) -> set[Term]:
    """Those of the terms that the hypotheses make 0. The procedure must take every hypothesis."""
    replaced, zeros = eliminated(terms, given)
    fuel = Fuel()
    automaton = Automaton(ordered_tests([*replaced, *zeros], zeros), fuel)
    exclusions = Exclusions(automaton, zeros, fuel)
    return {
        term
        for term, start in zip(terms, map(automaton.start, replaced), strict=True)
        if not _has_run(start, automaton, exclusions)
    }


def _has_run(start: State, automaton: Automaton, exclusions: Exclusions) -> bool:
    """A fixed point, not plain reachability: a state is visited again with the atoms that are new to it."""
    sets = automaton.sets
    visited: dict[tuple[State, Monitor], Atoms] = {}
    pending: list[tuple[State, Monitor, Atoms]] = [(start, frozenset(), exclusions.atoms)]
    while pending:
        state, monitor, atoms = pending.pop()
        before = visited.get((state, monitor), NONE)
        if not (atoms := sets.both(atoms, before ^ 1)):
            continue
        visited[state, monitor] = sets.either(before, atoms)
        stops, moves = automaton.behaviour(state)
        if sets.both(atoms, stops):
            return True
        for action, guards in moves.items():
            for target, guard in guards.items():
                if enabled := sets.both(atoms, guard):
                    for after, where in exclusions.monitor_moves(monitor, action, enabled):
                        pending.append((target, after, exclusions.after(where, action, after)))
    return False
