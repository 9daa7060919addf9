"""Whether terms are too large once their substitutions are carried out, found in far less time than that takes.

A substitution copies at most the parts of its body that mention a replaced name, and these can be counted. Copies
may coincide, so terms with too high a count get a short trial before they are called too large.
"""

from collections.abc import Sequence
from itertools import count

from cka.core.terms.recursion import Walk, recurse
from cka.core.terms.substitution import carried_out, outside_bodies, replaced_by
from cka.kernel.terms.nodes import Term, node
from cka.kernel.terms.operators import Op
from cka.kernel.terms.walk import postorder, rebuild, subterms

_TRIAL_STEPS = 100_000


class _TrialOver(Exception):
    pass


def is_larger(terms: Sequence[Term], limit: int) -> bool:
    """Whether the terms have over `limit` distinct subterms, or cannot be shown in a short time not to."""
    if sum(term.size for term in terms) <= limit:
        return False
    if not any(term.ops & Op.SUBST for term in terms):
        return sum(1 for _ in subterms(*terms)) > limit
    changing, fixed = _changing_parts(terms)
    room = limit - fixed
    return _most_nodes(changing, room) > room and not _fit_in_a_trial(changing, room)


def _changing_parts(terms: Sequence[Term]) -> tuple[tuple[Term, ...], int]:
    """The terms with a mark for each subterm that no substitution can change, and the number of those."""
    everything = list(subterms(*terms))
    replaced = {name for sub in everything if sub.op == Op.SUBST for name in replaced_by(sub)}
    parts: dict[Term, Term] = {}
    fixed: set[Term] = set()
    for sub in everything:
        if sub.op == Op.SUBST or sub in replaced or not fixed.issuperset(sub.args):
            parts[sub] = rebuild(sub, [parts[arg] for arg in sub.args])
        else:
            parts[sub] = node(Op.MARK, (), str(len(fixed)))
            fixed.add(sub)
    return tuple(parts[term] for term in terms), len(fixed)


def _most_nodes(terms: tuple[Term, ...], enough: int) -> int:
    """How many subterms with operands there are if no two copies coincide."""

    def nodes(roots: tuple[Term, ...]) -> Walk[tuple[Term, ...], int]:
        total = 0
        for sub in postorder(roots, outside_bodies):
            if sub.op == Op.SUBST:
                total += yield sub.args[:1]
            elif sub.args:
                total += 1
            if total > enough:
                break
        return total

    return recurse(terms, nodes, {})


def _fit_in_a_trial(terms: Sequence[Term], room: int) -> bool:
    steps = count()
    memo: dict[Term, Term] = {}

    def step() -> None:
        if next(steps) > _TRIAL_STEPS:
            raise _TrialOver

    try:
        results = [carried_out(term, memo, step) for term in terms]
    except _TrialOver:
        return False
    return sum(1 for sub in subterms(*results) if sub.args) <= room
