"""Under exchange, a `z<*>` among the threads of the right side absorbs each part of the left side that is below it.

If `w <= z<*>`, then `C[w] <= C[1] || z<*>`: every run of w moves to a thread of its own, and `z<*> || z<*> = z<*>`.
So `C[1] <= y || z<*>` implies `C[w] <= y || z<*>`, and if w is a star the converse holds too.
"""

from collections.abc import Callable
from typing import TypeVar

from cka.algebra.automata.simplify import product, simplify
from cka.core.terms import ONE, Op, Term, alphabet, operands, postorder, rebuild
from cka.core.terms.recursion import Asking

K = TypeVar("K")


def without_absorbed(left: Term, right: Term, question: Callable[[Term, Term], K]) -> Asking[K, bool, Term]:
    """The left side with 1 for each star inside it that is absorbed, innermost first. Asks whether inclusions are proved."""
    absorbing = product(Op.PAR, [thread for thread in operands(right, Op.PAR) if thread.op == Op.PSTAR])
    if absorbing is ONE:
        return left
    smaller: dict[Term, Term] = {}
    for sub in postorder([left], lambda sub: sub.args if sub.ops & Op.STARS else ()):
        new = simplify(rebuild(sub, [smaller.get(arg, arg) for arg in sub.args]))
        may_be_absorbed = sub is not left and sub.op & Op.STARS and alphabet(new) <= alphabet(absorbing)
        smaller[sub] = ONE if may_be_absorbed and (yield question(new, absorbing)) else new
    return smaller[left]
