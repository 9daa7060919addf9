"""Inclusion under exchange, by the subset construction over the states of the right side's threads.

The left side is read as in `subsets`, with `left.rest <= state` at each step. What differs is how it is read:

- An action is performed by any one thread, while the others wait.
- For `x || y` the threads are dealt out, and x and y are each read from their share. Exchange joins the two rests.
- A star whose body is below the loops that are ready is absorbed, and leaves the state as it was.

Each `<*>` can start threads without end, so states with too many unfinished threads are dropped. That can only lose
proofs, and the bound is raised until one is found. The sets that were reached are then the invariants of the stars.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import count, product
from typing import NamedTuple

from cka.algebra.derive.derivation import Derivation, chain, grow, inside, same
from cka.algebra.derive.laws import absorb, distribute, exchange, times
from cka.algebra.derive.rebuild.derivatives import Derivatives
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
from cka.algebra.derive.rebuild.thread_states import (
    absorption,
    below_loops,
    loops_of,
    ready_loops,
    shares,
    sharing,
    threads_of,
    together,
    unfinished,
    widening,
    width,
    with_few_copies,
    with_plain_loops,
    without,
)
from cka.core.fuel import Fuel
from cka.core.terms import ONE, SEQUENTIAL, Op, Term, add, alphabet, compose, minus
from cka.core.terms.recursion import Asking, Walk, recurse, values_of

Rests = dict[Term, PendingProof]
_Search = Asking[Reading, list[States], Rests]


class _Frame(NamedTuple):
    """A state seen as `(head || company).later || others`, where `head.later` is a thread or a new round of a loop."""

    state: Term
    thread: Term
    move: Derivation  # head.later <= the thread, or the body of the loop
    head: Term
    later: Term
    company: Term
    others: Term

    def around(self, inner: Term) -> Term:
        return together(compose(Op.SEQ, (inner, self.later)), self.others)

    def proof(self) -> Derivation:
        """That the state, seen so, is below the state."""
        proof = beside(exchange((self.head, self.company), (self.later, ONE)), self.others)
        waiting = together(
            *minus(threads_of(self.state), [] if self.thread.op == Op.PSTAR else [self.thread])
        )
        joined = same(waiting) if self.company is ONE else sharing(waiting)
        proof = chain(proof, beside(self.move, joined))
        return chain(proof, within(absorb(self.thread), proof.right)) if self.thread.op == Op.PSTAR else proof


class _Place(NamedTuple):
    """An action or a parallel that is ready to run, and the frames around it from the inside out."""

    part: Term
    frames: tuple[_Frame, ...] = ()


class Interleaving:
    def __init__(self) -> None:
        self._searches: dict[tuple[int, int], _Bounded] = {}
        self._heads = Derivatives(SEQUENTIAL, opens_atoms=False)

    def prove(self, left: Term, right: Term, fuel: Fuel) -> Derivation | None:
        plain = with_plain_loops(right)
        for level in count(1):
            fuel.burn(10 * level * level)
            if (bounds := (level, level * width(plain.left))) not in self._searches:
                self._searches[bounds] = _Bounded(self._heads, *bounds)
            search = self._searches[bounds]
            if proof := search.prove(left, plain.left, fuel):
                return chain(proof, plain)
            if level > 1 and not search.was_cut:
                return None
        return None


class _Bounded(Subsets):
    def __init__(self, heads: Derivatives, level: int, most_unfinished: int) -> None:
        super().__init__(SEQUENTIAL, lambda _one, _other: None)
        self._derivatives = heads
        self._level = level
        self._most_unfinished = most_unfinished
        self._places: dict[tuple[Term, int], list[_Place]] = {}
        self._direct: dict[tuple[Term, Term], Rests] = {}
        self._absorbed: dict[Reading, list[PendingProof]] = {}
        self._parts: dict[Term, tuple[Term, tuple[Term, ...]]] = {}
        self._included: dict[tuple[States, States], bool] = {}
        self.was_cut = False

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
        found: Rests = {}
        key = state, self._level if atom.args else 0
        for part, frames in recurse(key, partial(self._find_places, fuel), self._places):
            fuel.burn()
            if part is atom or (atom.args and part.args and alphabet(atom) <= alphabet(part)):
                for inner, way in (yield from self._directly(atom, part, fuel)).items():
                    fuel.burn(1 + len(frames))
                    rest = self._shrunk(inner, ONE)
                    for frame in frames:
                        rest = self._shrunk(frame.around(self._shrunk(rest, frame.others)), ONE)
                    if unfinished(rest) > self._most_unfinished:
                        self.was_cut = True
                    elif rest not in found:
                        found[rest] = PendingProof(partial(self._framed, atom, inner, way, frames), way.needs)
        return found

    def _shrunk(self, state: Term, outside: Term) -> Term:
        """Without the loops that run outside it too, and without too many copies."""
        if loops := loops_of(outside):
            state = without(state, loops)
        return with_few_copies(state, self._level)

    def _framed(self, atom: Term, rest: Term, way: PendingProof, frames: tuple[_Frame, ...]) -> Derivation:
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

    def _find_places(self, fuel: Fuel, key: tuple[Term, int]) -> Walk[tuple[Term, int], list[_Place]]:
        """Where a state can go on. So many times on the way in, other threads may come along."""
        state, joins = key
        places = [_Place(state)] if state.op & (Op.PARALLEL | Op.ACTION) else []
        for frame in self._frames(state, joins > 0) if state.args else ():
            part = together(frame.head, frame.company)
            inner = yield part, joins if frame.company is ONE else joins - 1
            fuel.burn(1 + len(inner))
            places += [_Place(place.part, (*place.frames, frame)) for place in inner]
        return places

    def _frames(self, state: Term, joining: bool) -> Iterator[_Frame]:
        for thread in dict.fromkeys(threads_of(state)):
            is_loop = thread.op == Op.PSTAR
            waiting = state if is_loop else together(*minus(threads_of(state), [thread]))
            for head, moves in self._derivatives.moves(thread.args[0] if is_loop else thread).items():
                for later, move in moves.items():
                    yield _Frame(state, thread, move, head, later, ONE, waiting)
                    if joining and head.args:
                        for company, others in shares(waiting):
                            if company is not ONE and (later is not ONE or company is waiting):
                                yield _Frame(state, thread, move, head, later, company, others)

    def _directly(self, atom: Term, part: Term, fuel: Fuel) -> _Search:
        """The rests of a parallel whose threads take part as they stand."""
        if (atom, part) not in self._direct:
            found: Rests = {}
            if atom.nullable and (way := (yield from self._absorbing(atom, part))):
                found[part] = way
            elif atom.op == Op.PAR:
                found = yield from self._dealt(atom, part, fuel)
            if atom is part:
                found.setdefault(ONE, PendingProof(partial(same, atom)))
            self._direct[atom, part] = found
        return self._direct[atom, part]

    def _dealt(self, atom: Term, part: Term, fuel: Fuel) -> _Search:
        found: Rests = {}
        mine = atom.args[0], together(*atom.args[1:])
        for theirs in shares(part):
            fuel.burn()
            if all(alphabet(one) <= alphabet(other) for one, other in zip(mine, theirs, strict=True)):
                needs = [(one, frozenset([other])) for one, other in zip(mine, theirs, strict=True)]
                firsts = self._common((yield needs[0]))
                seconds = self._common((yield needs[1])) if firsts else []
                fuel.burn(len(firsts) * len(seconds))
                for rests in product(firsts, seconds):
                    prove = partial(self._exchanged, mine, rests, theirs, part)
                    found.setdefault(together(*rests), PendingProof(prove, needs))
        return found

    def _common(self, targets: list[States]) -> list[Term]:
        """The largest states that are within all the sets."""
        common, *others = targets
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
