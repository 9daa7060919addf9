"""The subset construction under exchange, over the states of the right side's threads.

The left side is read as in `subsets`, with `left.rest <= state` at each step. What differs is how it is read:

- An action is performed by any one thread, while the others wait.
- For `x || y` the threads are dealt out, and x and y are each read from their share. Exchange joins the two rests.
- A star whose body is below the loops that are ready is absorbed, and leaves the state as it was.

Each `<*>` can start threads without end, so states with too many unfinished threads are dropped. That can only lose
proofs. The sets that were reached are the invariants of the other stars.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice, product
from typing import NamedTuple

from cka.algebra.derive.derivation import Derivation, chain, grow, inside, same
from cka.algebra.derive.laws import distribute, exchange, times
from cka.algebra.derive.rebuild.parallel_laws import beside, into_sum, within
from cka.algebra.derive.rebuild.subsets import (
    Branch,
    PendingProof,
    Reading,
    Split,
    States,
    Subsets,
    Targets,
    ordered,
)
from cka.algebra.derive.rebuild.thread_places import Frame, Places
from cka.algebra.derive.rebuild.thread_states import (
    absorption,
    below_loops,
    loops_of,
    partitions,
    ready_loops,
    shares_for,
    sharing,
    threads_of,
    together,
    unfinished,
    widening,
    with_few_copies,
    without,
)
from cka.core.fuel import Fuel
from cka.core.terms import ONE, SEQUENTIAL, Op, Term, add, alphabet, compose, minus
from cka.core.terms.recursion import Asking, Walk, values_of

Rests = dict[Term, PendingProof]
_Search = Asking[Reading, list[States], Rests]


class Bounds(NamedTuple):
    unfinished: int  # threads of a state that cannot end yet
    copies: int  # of each thread that can
    joins: int  # frames with company, around the place where a parallel is read
    regroups: bool  # whether a parallel is halved in every way, or only after its first thread


def _halves(parallel: Term) -> Iterator[tuple[Term, Term]]:
    first, *others = parallel.args
    for mine, theirs in partitions(others):
        if theirs:
            yield together(first, *mine), together(*theirs)


class ThreadSubsets(Subsets):
    def __init__(self, places: Places, bounds: Bounds) -> None:
        super().__init__(SEQUENTIAL, lambda _one, _other: None)
        self._places = places
        self._bounds = bounds
        self._branching: dict[Term, Reading] = {}
        self._direct: dict[tuple[Term, Term], Rests] = {}
        self._absorbed: dict[Reading, list[PendingProof]] = {}
        self._parts: dict[Term, tuple[Term, tuple[Term, ...]]] = {}
        self._included: dict[tuple[States, States], bool] = {}
        self.unabsorbed: set[Term] = set()  # parallels and `<*>` of the left side
        self.dropped_states = False

    def by_targets(self, parallel: Term) -> Derivation | None:
        """The parallel with some threads as a sum, if their pomsets were seen to lead to different sets."""
        reading = self._branching.get(parallel)
        return within(self._split(*reading).cover, parallel) if reading else None

    def _core(self, state: Term) -> tuple[Term, tuple[Term, ...]]:
        """The threads that cannot end yet, and those that can."""
        if state not in self._parts:
            idle = tuple(thread for thread in threads_of(state) if thread.nullable)
            self._parts[state] = without(state, idle), idle
        return self._parts[state]

    def _is_wider(self, larger: Term, smaller: Term) -> bool:
        (core, idle), (other_core, other_idle) = self._core(larger), self._core(smaller)
        return core is other_core and not minus(other_idle, idle)

    def _includes(self, larger: States, smaller: States) -> bool:
        if (larger, smaller) not in self._included:
            self._included[larger, smaller] = all(
                any(self._is_wider(each, state) for each in larger) for state in smaller - larger
            )
        return self._included[larger, smaller]

    def _inclusion(self, larger: States, smaller: States) -> Derivation:
        if smaller <= larger:
            return grow(add(*smaller), add(*larger))
        wider = ordered(larger)
        bounds = [
            widening(state, next(each for each in wider if self._is_wider(each, state)))
            for state in ordered(smaller)
        ]
        return into_sum(bounds, add(*larger))

    def _maximal(self, states: Iterable[Term]) -> States:
        groups: dict[Term, list[Term]] = {}
        for state in dict.fromkeys(states):
            groups.setdefault(self._core(state)[0], []).append(state)
        return frozenset(
            state
            for group in groups.values()
            for state in group
            if not any(each is not state and self._is_wider(each, state) for each in group)
        )

    def _minimal(self, sets: Iterable[States]) -> list[States]:
        kept: list[States] = []
        for each in dict.fromkeys(sets):
            if not any(self._includes(each, other) for other in kept):
                kept = [*(other for other in kept if not self._includes(other, each)), each]
        return kept

    def _read(self, fuel: Fuel, reading: Reading) -> Targets:
        term, states = reading
        if term.op == Op.STAR and states:
            ways = []
            for state in ordered(states):
                if not (way := (yield from self._absorbing(term, state))):
                    break
                ways.append(way)
            else:
                self._absorbed[reading] = ways
                return [states]
        return (yield from super()._read(fuel, reading))

    def _make_split(self, reading: Reading) -> Walk[Reading, Split]:
        if reading not in self._absorbed:
            return (yield from super()._make_split(reading))
        (term, states), ways = reading, self._absorbed[reading]
        yield from values_of(need for way in ways for need in way.needs)
        each = inside(Op.SUM, [way.prove() for way in ways])
        return Split(same(term), [Branch(term, states, chain(distribute(term, ordered(states), True), each))])

    def _absorbing(self, term: Term, state: Term) -> Asking[Reading, list[States], PendingProof | None]:
        """For a star or a parallel, the means to prove `term.state <= state` from the loops that are ready."""
        loops = ready_loops(state)
        if not alphabet(term) <= alphabet(loops):
            return None
        needs = [(arg, frozenset([loops])) for arg in term.args]
        for need in needs:
            if not all(any(each.nullable for each in target) for target in (yield need)):
                return None

        def prove() -> Derivation:
            below = below_loops(term, [self._whole(arg, frozenset([ONE]), loops) for arg in term.args])
            return chain(times([below, state]), absorption(state))

        return PendingProof(prove, needs)

    def _after(self, atom: Term, state: Term, fuel: Fuel) -> _Search:
        if (atom, state) not in self._rests:
            self._rests[atom, state] = yield from self._anywhere(atom, state, fuel)
        return self._rests[atom, state]

    def _anywhere(self, atom: Term, state: Term, fuel: Fuel) -> _Search:
        if atom.nullable and (way := (yield from self._absorbing(atom, state))):
            return {state: way}  # no other rest is larger, since the atom may do nothing
        if atom.args:
            self.unabsorbed.add(atom)
        found: Rests = {}
        for part, frames in self._places.of(state, self._bounds.joins if atom.args else 0, fuel):
            fuel.burn()
            if part is atom or (atom.args and part.args and alphabet(atom) <= alphabet(part)):
                for inner, way in (yield from self._directly(atom, part, fuel)).items():
                    fuel.burn(1 + len(frames))
                    rest = self._outwards(inner, frames)
                    if rest is not None and rest not in found:
                        found[rest] = PendingProof(partial(self._framed, atom, inner, way, frames), way.needs)
        return found

    def _outwards(self, rest: Term, frames: tuple[Frame, ...]) -> Term | None:
        """The whole state, from the rest at a place. Company that is left unfinished would only hold a thread up."""
        rest = self._shrunk(rest, ONE)
        for frame in frames:
            if ONE not in (frame.company, frame.later) and unfinished(rest) > unfinished(frame.head):
                return None
            rest = self._shrunk(frame.around(self._shrunk(rest, frame.others)), ONE)
        if unfinished(rest) > self._bounds.unfinished:
            self.dropped_states = True
            return None
        return rest

    def _shrunk(self, state: Term, outside: Term) -> Term:
        """Without the loops that run outside it too, and without too many copies."""
        if loops := loops_of(outside):
            state = without(state, loops)
        return with_few_copies(state, self._bounds.copies)

    def _framed(self, atom: Term, rest: Term, way: PendingProof, frames: tuple[Frame, ...]) -> Derivation:
        """The proof for the state that `_outwards` gives."""

        def narrowed(proof: Derivation, rest: Term, outside: Term) -> tuple[Derivation, Term]:
            smaller = self._shrunk(rest, outside)
            return chain(times([atom, widening(smaller, rest)]), proof), smaller

        proof, rest = narrowed(way.prove(), rest, ONE)
        for frame in frames:
            proof, rest = narrowed(proof, rest, frame.others)
            waits = exchange((atom, ONE), (compose(Op.SEQ, (rest, frame.later)), frame.others))
            proof = chain(waits, beside(times([proof, frame.later]), frame.others), frame.proof())
            proof, rest = narrowed(proof, frame.around(rest), ONE)
        return proof

    def _directly(self, atom: Term, part: Term, fuel: Fuel) -> _Search:
        """The rests of a parallel whose threads take part as they stand."""
        if (atom, part) not in self._direct:
            found: Rests = {}
            if atom.nullable and (way := (yield from self._absorbing(atom, part))):
                found[part] = way
            elif atom.op == Op.PAR:
                for halves in _halves(atom) if self._bounds.regroups else islice(_halves(atom), 1):
                    found = (yield from self._dealt(atom, halves, part, fuel)) | found
            if atom is part:
                found.setdefault(ONE, PendingProof(partial(same, atom)))
            self._direct[atom, part] = found
        return self._direct[atom, part]

    def _dealt(self, atom: Term, mine: tuple[Term, Term], part: Term, fuel: Fuel) -> _Search:
        found: Rests = {}
        for theirs in shares_for(mine, part):
            fuel.burn()
            if all(alphabet(one) <= alphabet(other) for one, other in zip(mine, theirs, strict=True)):
                needs = [(one, frozenset([other])) for one, other in zip(mine, theirs, strict=True)]
                firsts = yield from self._share_rests(atom, needs[0])
                seconds = (yield from self._share_rests(atom, needs[1])) if firsts else []
                fuel.burn(len(firsts) * len(seconds))
                for rests in product(firsts, seconds):
                    prove = partial(self._exchanged, mine, rests, theirs, part)
                    found.setdefault(together(*rests), PendingProof(prove, needs))
        return found

    def _share_rests(self, atom: Term, reading: Reading) -> Asking[Reading, list[States], list[Term]]:
        """The largest states that are within all the sets to which some threads of the atom lead."""
        common, *others = yield reading
        if others:
            self._branching.setdefault(atom, reading)
        for target in others:
            common = self._maximal(
                together(*minus(threads_of(one), minus(threads_of(one), threads_of(other))))
                for one in common
                for other in target
                if self._core(one)[0] is self._core(other)[0]
            )
        return ordered(common)

    def _exchanged(
        self, mine: tuple[Term, Term], rests: tuple[Term, Term], theirs: tuple[Term, Term], part: Term
    ) -> Derivation:
        targets = [frozenset([rest]) for rest in rests]
        return chain(exchange(mine, rests), beside(*map(self._whole, mine, targets, theirs)), sharing(part))
