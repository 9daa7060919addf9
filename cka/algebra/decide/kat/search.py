"""A breadth-first search for a guarded string that one state has and another lacks.

A *goal* says that, from some atoms and under a monitor, a state has the same strings as another, or only strings of
some others. It holds if it does for the strings without an action, and the goals after each action hold.

Equalities are kept as long as both sides are deterministic, and one that follows from earlier ones by symmetry and
transitivity is dropped. Where a side has a choice, an equality becomes two inclusions. An inclusion is dropped for
the atoms at which an earlier one said the same of fewer states. So every goal that is dropped follows from goals
that are checked, and if none of those fails, a shortest counterexample cannot exist.

On deterministic sides, such as `if` and `while` programs, this takes about linear time.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from cka.algebra.decide.kat.automaton import Automaton, Guards, State
from cka.algebra.decide.kat.diagrams import NONE, Atom, Atoms
from cka.algebra.decide.kat.exclusions import Exclusions, Monitor
from cka.core.fuel import Fuel

Side: TypeAlias = Literal["left", "right"]
_Member: TypeAlias = tuple[State, Monitor, Atoms]


class Run(NamedTuple):
    atoms: list[Atom]
    actions: list[str]
    side: Side  # that has it


class _Step(NamedTuple):
    earlier: "_Step | None"
    atoms: Atoms
    action: str


class _Equal(NamedTuple):
    left: State
    right: State
    atoms: Atoms
    monitor: Monitor
    path: _Step | None


class _Within(NamedTuple):
    state: State
    others: frozenset[State]
    atoms: Atoms
    monitor: Monitor
    path: _Step | None
    side: Side  # of `state`


class Search:
    def __init__(self, automaton: Automaton, exclusions: Exclusions, fuel: Fuel) -> None:
        self._behaviour, self._sets = automaton.behaviour, automaton.sets
        self._exclusions, self._fuel = exclusions, fuel
        self._goals: deque[_Equal | _Within] = deque()
        self._parents: dict[_Member, _Member] = {}
        self._equal_at: dict[tuple[State, State, Monitor], Atoms] = {}
        self._within_at: dict[tuple[State, Monitor], dict[frozenset[State], Atoms]] = defaultdict(dict)

    def difference(self, left: State, right: State, exact: bool) -> Run | None:
        """A run that only the left has, or if `exact`, that only one side has."""
        atoms = self._exclusions.atoms
        if exact:
            self._goals.append(_Equal(left, right, atoms, frozenset(), None))
        else:
            self._goals.append(_Within(left, frozenset([right]), atoms, frozenset(), None, "left"))
        while self._goals:
            self._fuel.burn()
            goal = self._goals.popleft()
            if run := self._check_equal(goal) if isinstance(goal, _Equal) else self._check_within(goal):
                return run
        return None

    def _check_equal(self, goal: _Equal) -> Run | None:
        left, right, atoms, monitor, path = goal
        both = self._sets.both
        if not self._merge((left, monitor, atoms), (right, monitor, atoms)):
            return None
        done = self._equal_at.get((left, right, monitor), NONE)
        if not (atoms := both(atoms, done ^ 1)):
            return None
        self._equal_at[left, right, monitor] = self._sets.either(done, atoms)
        (left_stops, left_moves), (right_stops, right_moves) = self._behaviour(left), self._behaviour(right)
        if left_stops != right_stops:
            if extra := both(atoms, both(left_stops, right_stops ^ 1)):
                return self._run(path, extra, "left")
            if extra := both(atoms, both(right_stops, left_stops ^ 1)):
                return self._run(path, extra, "right")
        for action in left_moves | right_moves:
            lefts, rights = left_moves.get(action, {}), right_moves.get(action, {})
            if lefts == rights:
                continue
            pairs = self._paired(lefts, rights)
            if pairs is None:
                self._include(lefts, rights, _Step(path, atoms, action), monitor, "left")
                self._include(rights, lefts, _Step(path, atoms, action), monitor, "right")
                continue
            for one, other, guard in pairs:
                if one != other and (start := both(atoms, guard)):
                    for after, where in self._exclusions.monitor_moves(monitor, action, start):
                        reached = self._exclusions.after(where, action, after)
                        self._goals.append(_Equal(one, other, reached, after, _Step(path, where, action)))
        return None

    def _paired(self, lefts: Guards, rights: Guards) -> list[tuple[State, State, Atoms]] | None:
        """The targets side by side, if at each atom both sides have one or both have none."""
        self._fuel.burn(len(lefts) + len(rights))
        if len(lefts) > 1 and self._disjoint_union(lefts) is None:
            return None
        by_guard = {guard: target for target, guard in rights.items()}
        pairs = [(target, by_guard[guard], guard) for target, guard in lefts.items() if guard in by_guard]
        if len(pairs) == len(lefts) == len(rights):
            return pairs
        lefts, rights = dict(lefts), dict(rights)
        for one, other, _ in pairs:
            del lefts[one], rights[other]
        if self._disjoint_union(lefts) != self._disjoint_union(rights):
            return None
        self._fuel.burn(len(lefts) * len(rights))
        both = self._sets.both
        return pairs + [(one, other, both(lefts[one], rights[other])) for one in lefts for other in rights]

    def _disjoint_union(self, guards: Guards) -> Atoms | None:
        union = NONE
        for guard in guards.values():
            if union and self._sets.both(union, guard):
                return None
            union = self._sets.either(union, guard)
        return union

    def _merge(self, one: _Member, other: _Member) -> bool:
        """Puts the two in one class, and says whether they were apart."""
        one, other = self._root(one), self._root(other)
        if one != other:
            self._parents[one] = other
        return one != other

    def _root(self, member: _Member) -> _Member:
        below = []
        while member in self._parents:
            below.append(member)
            member = self._parents[member]
        for each in below:
            self._parents[each] = member
        return member

    def _check_within(self, goal: _Within) -> Run | None:
        state, others, atoms, monitor, path, side = goal
        sets = self._sets
        if state in others:
            return None
        earlier = self._within_at[state, monitor]
        self._fuel.burn(len(others) + len(earlier) // 16)
        for fewer, done in earlier.items():
            if fewer <= others and not (atoms := sets.both(atoms, done ^ 1)):
                return None
        earlier[others] = sets.either(earlier.get(others, NONE), atoms)
        stops, moves = self._behaviour(state)
        theirs = [self._behaviour(other) for other in others]
        if stops and (extra := sets.every([atoms, stops, *(ends ^ 1 for ends, _ in theirs)])):
            return self._run(path, extra, side)
        for action, guards in moves.items():
            offered: Guards = {}
            for _, their_moves in theirs:
                for target, guard in their_moves.get(action, {}).items():
                    offered[target] = sets.either(offered.get(target, NONE), guard)
            self._include(guards, offered, _Step(path, atoms, action), monitor, side)
        return None

    def _include(self, guards: Guards, offered: Guards, step: _Step, monitor: Monitor, side: Side) -> None:
        """Sets the goals that say that, after the step, each target is within those offered."""
        both = self._sets.both
        for target, guard in guards.items():
            if atoms := both(step.atoms, both(guard, offered.get(target, NONE) ^ 1)):
                for after, start in self._exclusions.monitor_moves(monitor, step.action, atoms):
                    for others, where, reached in self._least(offered, start, step.action, after):
                        path = _Step(step.earlier, where, step.action)
                        self._goals.append(_Within(target, others, reached, after, path, side))

    def _least(
        self, offered: Guards, atoms: Atoms, action: str, monitor: Monitor
    ) -> Iterator[tuple[frozenset[State], Atoms, Atoms]]:
        """Sets of targets, each with atoms at which just those are offered, and the atoms that come next.

        An atom that offers more than one of these sets is left out, unless it leads to other atoms.
        """
        both = self._sets.both
        while atoms:
            self._fuel.burn(1 + len(offered))
            targets, exactly, at_least = [], atoms, atoms
            for target, guard in offered.items():
                if without := both(exactly, guard ^ 1):
                    exactly = without
                else:
                    targets.append(target)
                    at_least = both(at_least, guard)
            reached = self._exclusions.after(exactly, action, monitor)
            if reached:
                yield frozenset(targets), exactly, reached
            same = at_least == exactly or self._exclusions.after(at_least, action, monitor) == reached
            atoms = both(atoms, (at_least if same else exactly) ^ 1)

    def _run(self, path: _Step | None, last: Atoms, side: Side) -> Run:
        """Its atoms are chosen from the end, each as like the next as it can be."""
        atoms, actions = [self._sets.pick(last, set())], []
        while path is not None:
            atoms.append(self._exclusions.before(path.atoms, path.action, atoms[-1]))
            actions.append(path.action)
            path = path.earlier
        return Run(atoms[::-1], actions[::-1], side)
