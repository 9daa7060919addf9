"""Substitutions that wait in a term as `SUBST` nodes, since carrying each one out alone can be quadratic.

They are carried out from the top down. The values of a substitution are finished first, and its body is then
walked once, with those values in force. So a chain of n substitutions takes n steps.
"""

from collections.abc import Mapping, Sequence

from cka.terms.core import Term, action, node
from cka.terms.operators import Op
from cka.terms.recursion import Walk, answer, recurse
from cka.terms.walk import postorder, rebuild


def postponed(body: Term, values: Mapping[Term, Term]) -> Term:
    """`body[a := x, ...]`, not yet carried out."""
    return node(Op.SUBST, (body, *values.values()), " ".join(name.label for name in values))


def _outside_bodies(term: Term) -> Sequence[Term]:
    return term.args[1:] if term.op == Op.SUBST else term.args


def carried_out(term: Term, memo: dict[Term, Term] | None = None) -> Term:
    """The term without `SUBST` nodes."""
    in_force: dict[Term, Term] = {}

    def walk(root: Term, done: dict[Term, Term]) -> Walk[Term, Term]:
        for sub in postorder([root], _outside_bodies, done):
            parts = [done[arg] for arg in _outside_bodies(sub)]
            if sub.op != Op.SUBST:
                done[sub] = in_force.get(sub) or rebuild(sub, parts)
                continue
            names = [action(name) for name in sub.label.split()]
            outer = {name: in_force.get(name, name) for name in names}
            in_force.update(zip(names, parts, strict=True))
            done[sub] = yield sub.args[0]
            in_force.update(outer)
        return done[root]

    if not term.ops & Op.SUBST:
        return term
    return answer(walk(term, {} if memo is None else memo), lambda body: walk(body, {}))


def is_larger(terms: Sequence[Term], limit: int) -> bool:
    """Whether the terms have over `limit` distinct subterms, where each waiting substitution copies its body."""

    def count(roots: tuple[Term, ...]) -> Walk[tuple[Term, ...], int]:
        total = 0
        for sub in postorder(roots, _outside_bodies):
            total += (yield sub.args[:1]) if sub.op == Op.SUBST else 1
            if total > limit:
                break
        return total

    return sum(term.size for term in terms) > limit and recurse(tuple(terms), count, {}) > limit
