"""Splits a claim in `lockstep` or `interleaving` by its first step.

What remains of each side is a term again. A law may relate the two where no bound on the threads would do, as in
`(a.b.c)<*> <= a<*>.(b.c)<*>` in `lockstep`.
"""

from collections.abc import Callable
from typing import TypeVar

from cka.algebra.automata.simplify import choice
from cka.algebra.automata.step_derivatives import StepDerivatives
from cka.algebra.decide.replication.lockstep import Derivatives, Move
from cka.core.fuel import Fuel
from cka.core.terms import Term, alphabet
from cka.core.terms.recursion import Asking

K = TypeVar("K")


def first_moves(left: Term, right: Term, in_step: bool, fuel: Fuel) -> tuple[list[Move], list[Move]]:
    """Moves that give at least the left side's words that are not empty, and at most the right side's."""
    if in_step:
        return Derivatives(1, True, fuel).moves(left), Derivatives(1, False, fuel).moves(right)
    derivatives = StepDerivatives("interleaving", fuel)
    rests: dict[Term, list[Term]] = {}
    for (letter,), rest in derivatives.moves(right):
        rests.setdefault(letter, []).append(rest)
    mine = [(letter, rest) for (letter,), rest in derivatives.moves(left)]
    return mine, [(letter, choice(each)) for letter, each in rests.items()]


def are_matched(
    mine: list[Move], theirs: list[Move], question: Callable[[Term, Term], K]
) -> Asking[K, bool, bool]:
    """Whether each step of my moves is in one of theirs that leaves at least as much. Asks whether inclusions are proved."""
    for steps, rest in mine:
        matching = []
        for other_steps, other_rest in theirs:
            if not alphabet(steps).isdisjoint(alphabet(other_steps)) and (yield question(rest, other_rest)):
                matching.append(other_steps)
        if not (yield question(steps, choice(matching))):
            return False
    return True
