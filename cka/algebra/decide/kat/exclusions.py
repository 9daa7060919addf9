"""What hypotheses `r = 0` leave of the guarded strings: those with no factor in any r.

A claim follows from them exactly if it holds on those strings. Short factors are kept in diagrams: an atom that is
ruled out, and for each action the pairs of atoms that it may not join. Only a factor of two or more actions needs
a *monitor*: the states of the r's in which a factor that has begun could go on.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from cka.algebra.decide.kat.automaton import Automaton, State
from cka.algebra.decide.kat.diagrams import ALL, Atom, Atoms
from cka.core.fuel import Fuel
from cka.core.terms import Term

Monitor: TypeAlias = frozenset[State]


class Exclusions:
    def __init__(self, automaton: Automaton, zeros: Iterable[Term], fuel: Fuel) -> None:
        self._automaton, self._fuel = automaton, fuel
        self._sets = sets = automaton.sets
        self._beginnings: dict[str, list[tuple[State, Atoms]]] = defaultdict(list)
        atoms: list[Atoms] = []
        pairs: dict[str, list[Atoms]] = defaultdict(list)
        for zero in zeros:
            stops, moves = automaton.behaviour(automaton.start(zero))
            atoms.append(stops)
            for action, guards in moves.items():
                for target, guard in guards.items():
                    ends, goes_on = automaton.behaviour(target)
                    if ends:
                        pairs[action].append(sets.both(guard, sets.as_second(ends)))
                    if goes_on:
                        self._beginnings[action].append((target, guard))
        self.atoms = sets.some(atoms) ^ 1  # those that are left
        self._pairs = {action: sets.some(excluded) ^ 1 for action, excluded in pairs.items()}

    def monitor_moves(self, monitor: Monitor, action: str, atoms: Atoms) -> list[tuple[Monitor, Atoms]]:
        """Each monitor that the action can lead to, with those of the atoms at which it does."""
        guards = list(self._beginnings.get(action, ()))
        for state in monitor:
            guards += self._automaton.behaviour(state)[1].get(action, {}).items()
        cases: dict[Monitor, Atoms] = {frozenset(): atoms}
        for target, guard in guards:
            self._fuel.burn(len(cases))
            before, cases = cases, {}
            for states, where in before.items():
                for after, side in ((states | {target}, guard), (states, guard ^ 1)):
                    if part := self._sets.both(where, side):
                        cases[after] = self._sets.either(cases[after], part) if after in cases else part
        return list(cases.items())

    def after(self, atoms: Atoms, action: str, monitor: Monitor) -> Atoms:
        """Where the action can lead from some atoms, when it leads to this monitor."""
        sets, reached = self._sets, self.atoms
        if action in self._pairs:
            reached = sets.both(reached, sets.seconds(sets.both(atoms, self._pairs[action])))
        for state in monitor:
            reached = sets.both(reached, self._automaton.behaviour(state)[0] ^ 1)
        return reached

    def before(self, atoms: Atoms, action: str, atom: Atom) -> Atom:
        """One of the atoms from which the action can lead to this atom."""
        sets, pairs = self._sets, ALL
        if action in self._pairs:
            pairs = sets.both(
                self._pairs[action], sets.as_second(sets.only(atom, len(self._automaton.levels)))
            )
        return sets.pick(sets.both(atoms, pairs), atom)
