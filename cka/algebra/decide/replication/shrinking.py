"""Keeps the states of a right side with `<*>` finite, in a theory with exchange, by giving up some of its runs.

The threads that a `z<*>` has started stand beside it. A state with more than k there that cannot end yet is dropped,
and of each thread that can end at most k copies are kept. What is left accepts no more than the state did: a copy that
is dropped could have stayed idle, and the copy that is kept has its colour.
"""

from collections.abc import Iterable
from itertools import groupby, islice

from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, Op, Term, compose
from cka.core.terms.recursion import Walk, recurse, values_of


def replicates(thread: Term) -> bool:
    """Whether the thread is a `<*>`, with or without a colour."""
    return (thread.args[0] if thread.op == Op.THREAD else thread).op == Op.PSTAR


class Shrinker:
    """For the states of `Threads`, and for derivatives in `interleaving`."""

    def __init__(self, bound: int, fuel: Fuel) -> None:
        self._bound = bound
        self._fuel = fuel
        self._shrunk: dict[Term, Term] = {}
        self._wholes: dict[Term, Term] = {}

    def shrunk(self, states: Iterable[Term]) -> frozenset[Term]:
        return frozenset([self._wholes.get(state) or self._whole(state) for state in states]) - {ZERO}

    def _whole(self, state: Term) -> Term:
        """The outermost threads never join, so the colours of those that have ended do not matter."""
        shrunk = recurse(state, self._shrink, self._shrunk)
        if shrunk.op == Op.PAR:
            running = [each for each in shrunk.args if each.op != Op.THREAD or each.args[0] is not ONE]
            shrunk = compose(Op.PAR, running or shrunk.args)
        self._wholes[state] = shrunk
        return shrunk

    def _shrink(self, state: Term) -> Walk[Term, Term]:
        if not state.ops & Op.PSTAR or not state.op & (Op.SEQ | Op.PAR):
            return state
        self._fuel.burn()
        if state.op == Op.SEQ:
            first = yield state.args[0]
            return ZERO if first is ZERO else compose(Op.SEQ, (first, *state.args[1:]))
        threads: list[Term] = yield from values_of(state.args)
        if ZERO in threads:
            return ZERO
        if any(map(replicates, threads)):
            if sum(not thread.nullable for thread in threads) > self._bound:
                return ZERO
            copies = groupby(compose(Op.PAR, threads).args)
            threads = [thread for _, alike in copies for thread in islice(alike, self._bound)]
        return compose(Op.PAR, threads)
