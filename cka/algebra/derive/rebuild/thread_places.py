"""The places at which a state of threads can go on: each action or parallel that is ready, with what is around it."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from cka.algebra.derive.derivation import Derivation, chain, same
from cka.algebra.derive.laws import absorb, exchange
from cka.algebra.derive.rebuild.derivatives import Derivatives
from cka.algebra.derive.rebuild.parallel_laws import beside, within
from cka.algebra.derive.rebuild.thread_states import shares, sharing, threads_of, together
from cka.core.fuel import Fuel
from cka.core.terms import ONE, SEQUENTIAL, Op, Term, compose, minus
from cka.core.terms.recursion import Walk, recurse


class Frame(NamedTuple):
    """A state seen as `(head || company).later || others`.

    There `head.later` is what one thread can do, or a new round of a loop. The company is threads that run beside the
    head, and must then end before `later` starts.
    """

    thread: Term
    move: Derivation  # head.later <= the thread, or the body of the loop
    head: Term
    later: Term
    waiting: Term  # the state without the thread, unless that is a loop
    company: Term
    others: Term

    def around(self, inner: Term) -> Term:
        return together(compose(Op.SEQ, (inner, self.later)), self.others)

    def proof(self) -> Derivation:
        """That the state, seen so, is below the state."""
        proof = chain(
            beside(exchange((self.head, self.company), (self.later, ONE)), self.others),
            beside(self.move, same(self.waiting) if self.company is ONE else sharing(self.waiting)),
        )
        return chain(proof, within(absorb(self.thread), proof.right)) if self.thread.op == Op.PSTAR else proof


class Place(NamedTuple):
    part: Term
    frames: tuple[Frame, ...] = ()  # from the inside out


class Places:
    def __init__(self) -> None:
        self._heads = Derivatives(SEQUENTIAL, opens_atoms=False)
        self._found: dict[tuple[Term, int], list[Place]] = {}

    def of(self, state: Term, joins: int, fuel: Fuel) -> list[Place]:
        """The places in which at most `joins` frames have company."""
        return recurse((state, joins), partial(self._find, fuel), self._found)

    def _find(self, fuel: Fuel, key: tuple[Term, int]) -> Walk[tuple[Term, int], list[Place]]:
        state, joins = key
        places = [Place(state)] if state.op & (Op.PARALLEL | Op.ACTION) else []
        for frame in self._frames(state, joins > 0) if state.args else ():
            inner = yield together(frame.head, frame.company), joins if frame.company is ONE else joins - 1
            fuel.burn(1 + len(inner))
            places += [Place(place.part, (*place.frames, frame)) for place in inner]
        return places

    def _frames(self, state: Term, joining: bool) -> Iterator[Frame]:
        for thread in dict.fromkeys(threads_of(state)):
            is_loop = thread.op == Op.PSTAR
            waiting = state if is_loop else together(*minus(threads_of(state), [thread]))
            for head, moves in self._heads.moves(thread.args[0] if is_loop else thread).items():
                for later, move in moves.items():
                    frame = partial(Frame, thread, move, head, later, waiting)
                    yield frame(ONE, waiting)
                    if joining and head.args and waiting is not ONE:
                        # With nothing to wait for them, all the threads may as well come along.
                        deals = [next(shares(waiting))[::-1]] if later is ONE else shares(waiting)
                        yield from (frame(company, others) for company, others in deals if company is not ONE)
