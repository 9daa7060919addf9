"""Automata that watch a run's word."""

from collections.abc import Callable
from functools import cache

from cka.algebra.automata.subsets import Subsets
from cka.core.terms import Op, Term, flat, operands
from cka.kernel.axioms import Theory
from cka.machines.semantics.runs import Monitor


def _stepping(subsets: Subsets) -> Callable[[int, Term], int]:
    return cache(lambda state, label: subsets.after(state, operands(flat(label), Op.PAR)))


def equal_to(word: Term) -> Monitor:
    """Alert when the run's word is this one. A run that leaves it is dropped."""
    subsets = Subsets(word, "lockstep")
    step = _stepping(subsets)

    def step_or_drop(state: int, label: Term) -> int | None:
        following = step(state, label)
        return following if subsets.rests[following] else None

    return Monitor(step_or_drop, subsets.may_end)


def outside(term: Term, theory: Theory) -> Monitor:
    """Alert when the run's word is not in the term."""
    subsets = Subsets(term, theory)
    return Monitor(_stepping(subsets), lambda state: not subsets.may_end(state))


def prefix_violation_monitor(term: Term, theory: Theory) -> Monitor:
    """Alert when the run's word begins no word of the term."""
    subsets = Subsets(term, theory)
    return Monitor(_stepping(subsets), lambda state: not subsets.begins_a_word(state))
