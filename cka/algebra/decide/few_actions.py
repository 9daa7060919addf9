"""A claim over many actions, cut down to a few of them by putting 0 for the others.

Each side keeps exactly its pomsets over the actions that remain, so a counterexample there is one to the claim.
A claim that is wide or deep because it repeats a pattern usually fails on two neighbouring repetitions.
"""

from collections.abc import Iterator

from cka.algebra.automata.simplify import simplify
from cka.core.fuel import Fuel
from cka.core.terms import ZERO, Op, Term, actions, fold, substitute

_MANY = 8  # actions; with no more, the claim is its own small case
_WINDOW = 4  # neighbouring actions that are kept


def small_cases(left: Term, right: Term, fuel: Fuel) -> Iterator[tuple[Term, Term]]:
    """Each keeps some neighbouring actions, and enough others that the left side still has a pomset."""
    letters = actions(left)
    if len(letters) <= _MANY or (left.ops | right.ops) & ~Op.CORE:
        return
    needed = fold(left, _actions_of_a_pomset)
    if len(needed) + _WINDOW >= len(letters):
        return
    every = actions(left, right)
    for start in range(0, len(letters), _WINDOW // 2):
        kept = needed.union(letters[start : start + _WINDOW])
        zeros = {letter: ZERO for letter in every if letter not in kept}
        fuel.burn(left.size + right.size)
        yield simplify(substitute(left, zeros)), simplify(substitute(right, zeros))


def _actions_of_a_pomset(term: Term, parts: list[frozenset[Term]]) -> frozenset[Term]:
    """The actions of one small pomset."""
    if term.nullable:
        return frozenset()
    if term.op == Op.ACTION:
        return frozenset([term])
    return min(parts, key=len) if term.op == Op.SUM else frozenset().union(*parts)
