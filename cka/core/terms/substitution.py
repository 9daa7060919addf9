"""Substitutions that wait in a term as `SUBST` nodes, since carrying each one out alone can be quadratic.

They are carried out from the top down. The values of a substitution are finished first, and its body is then
walked once, with those values in force. So a chain of n substitutions takes n steps.
"""

from collections.abc import Callable, Mapping, Sequence

from cka.core.terms.recursion import Walk, answer
from cka.kernel.terms.nodes import Term, action, node
from cka.kernel.terms.operators import Op
from cka.kernel.terms.walk import postorder, rebuild

_FEW = 32  # with more values in force than this, finding an earlier walk with the same ones costs too much


def postponed(body: Term, values: Mapping[Term, Term]) -> Term:
    """`body[a := x, ...]`, not yet carried out."""
    return node(Op.SUBST, (body, *values.values()), " ".join(name.label for name in values))


def replaced_by(substitution: Term) -> list[Term]:
    return [action(name) for name in substitution.label.split()]


def outside_bodies(term: Term) -> Sequence[Term]:
    return term.args[1:] if term.op == Op.SUBST else term.args


def carried_out(
    term: Term, memo: dict[Term, Term] | None = None, at_each_step: Callable[[], None] = lambda: None
) -> Term:
    """The term without `SUBST` nodes."""
    if not term.ops & Op.SUBST:
        return term
    in_force: dict[Term, Term] = {}
    walks: dict[frozenset[tuple[Term, Term]], dict[Term, Term]] = {}

    def done_with_these_values() -> dict[Term, Term]:
        return walks.setdefault(frozenset(in_force.items()), {}) if len(in_force) <= _FEW else {}

    def walk(root: Term, done: dict[Term, Term]) -> Walk[Term, Term]:
        for sub in postorder([root], outside_bodies, done):
            at_each_step()
            parts = [done[arg] for arg in outside_bodies(sub)]
            if sub.op != Op.SUBST:
                done[sub] = in_force.get(sub) or rebuild(sub, parts)
                continue
            names = replaced_by(sub)
            outer = {name: in_force.pop(name) for name in names if name in in_force}
            in_force.update(zip(names, parts, strict=True))
            done[sub] = yield sub.args[0]
            for name in names:
                del in_force[name]
            in_force.update(outer)
        return done[root]

    return answer(walk(term, {} if memo is None else memo), lambda body: walk(body, done_with_these_values()))
